# Couples, friends and families stroll through a street, against commuters who walk alone.
throng: 1
title: Groups in a street
duration: 300
area: POLYGON ((0 0, 60 0, 60 10, 0 10, 0 0))
obstacles:
  - {circle: [30, 5], radius: 1.5}
goals:
  west: {area: {box: [0, 0, 1, 10]}}
  east: {area: {box: [59, 0, 60, 10]}}
crowds:
  - name: strollers
    area: {box: [1, 0, 20, 10]}
    count: 45
    group_size: {one_of: [2, 2, 3, 4]}
    speed: {normal: [1.2, 0.25], min: 0.7, max: 1.8}
    route: [east]
  - {name: commuters, area: {box: [57, 0, 59, 10]}, rate: 1, count: 40, route: [west]}
