# A concert hall empties after the show: through three doors into the foyer, past the cloakroom for
# some, and out by two street doors. The balcony comes down a stair at the side of the foyer.
throng: 1
title: Concert hall
duration: 400
area: POLYGON ((0 0, 9 0, 9 -2, 12 -2, 12 0, 28 0, 28 -2, 31 -2, 31 0, 40 0, 40 32, 30 38, 10 38, 0 32, 0 0))
obstacles:
  - {box: [-1, 10, 5, 10.4]}          # the wall between foyer and hall
  - {box: [7, 10, 18.8, 10.4]}
  - {box: [21.2, 10, 33, 10.4]}
  - {box: [35, 10, 41, 10.4]}
  - POLYGON ((10 39, 12 31, 28 31, 30 39, 10 39))    # the stage
  - {box: [17, 15, 23, 17.5]}         # the mixing desk
  - {circle: [10, 21], radius: 0.5}   # pillars
  - {circle: [30, 21], radius: 0.5}
  - {circle: [14.5, 5], radius: 0.4}
  - {circle: [25.5, 5], radius: 0.4}
profiles:
  adult: {}
  elderly: {speed: {normal: [1.05, 0.15], min: 0.6, max: 1.5}}
goals:
  cloakroom: {area: {box: [0, 1, 2.5, 9]}, wait: {uniform: [2, 6]}}
  west: {area: {box: [9, -2, 12, -1]}}
  east: {area: {box: [28, -2, 31, -1]}}
crowds:
  - name: stalls
    area: {box: [1, 12, 39, 30]}
    count: 520
    profile: [adult, elderly]
    shares: [4, 1]
    delay: {uniform: [0, 10]}
    route: [{nearest: [west, east]}]
  - {name: with coats, area: {box: [1, 12, 20, 30]}, count: 40, profile: adult, route: [cloakroom, west]}
  - {name: balcony, area: {box: [38, 3, 40, 6]}, count: 60, rate: 1.5, profile: adult, route: [east]}
