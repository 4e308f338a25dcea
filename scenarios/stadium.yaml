# 70,000 spectators leave their seats on two tiers. They shuffle along their rows to an aisle, go
# down from the upper tier by eight stairs, and leave the grounds through twelve gates.
throng: 1
title: Stadium
duration: 2400
fps: 0.5
floors:
  ground:
    height: 0
    area: {box: [-150, -122, 150, 122]}
    obstacles:
      - {box: [-85, -57, 85, 57]}  # the pitch
      - MULTILINESTRING ((-110 114, -6 114), (6 114, 110 114), (-110 -114, -6 -114), (6 -114, 110 -114))
      - MULTILINESTRING ((142 -80, 142 -6), (142 6, 142 80), (-142 -80, -142 -6), (-142 6, -142 80))
      - MULTILINESTRING ((122 114, 142 114, 142 92), (-122 114, -142 114, -142 92))
      - MULTILINESTRING ((122 -114, 142 -114, 142 -92), (-122 -114, -142 -114, -142 -92))
  upper:
    height: 10
    area: {box: [-138, -110, 138, 110]}
    obstacles: [{box: [-100, -72, 100, 72]}]
stairs:
  north_east: {area: {box: [98, 98, 114, 110]}, up: [-1, 0], from: ground, to: upper}
  north_west: {area: {box: [-114, 98, -98, 110]}, up: [1, 0], from: ground, to: upper}
  south_east: {area: {box: [98, -110, 114, -98]}, up: [-1, 0], from: ground, to: upper}
  south_west: {area: {box: [-114, -110, -98, -98]}, up: [1, 0], from: ground, to: upper}
  east_north: {area: {box: [126, 68, 138, 84]}, up: [0, -1], from: ground, to: upper}
  east_south: {area: {box: [126, -84, 138, -68]}, up: [0, 1], from: ground, to: upper}
  west_north: {area: {box: [-138, 68, -126, 84]}, up: [0, -1], from: ground, to: upper}
  west_south: {area: {box: [-138, -84, -126, -68]}, up: [0, 1], from: ground, to: upper}
profiles:
  fan: {speed: {normal: [1.34, 0.26], min: 0.7, max: 2}, delay: {uniform: [0, 10]}}
goals:
  streets:
    area: POLYGON ((-150 -122, 150 -122, 150 122, -150 122, -150 -122), (-147 -119, 147 -119, 147 119, -147 119, -147 -119))
crowds:
  - {profile: fan, route: [streets], place: {seating: {front: [0, 57], angle: 90, rows: 35, seats: 25, blocks: 12, aisle: 1.6}}}
  - {profile: fan, route: [streets], place: {seating: {front: [0, -57], angle: 270, rows: 35, seats: 25, blocks: 12, aisle: 1.6}}}
  - {profile: fan, route: [streets], place: {seating: {front: [85, 0], angle: 0, rows: 35, seats: 25, blocks: 8, aisle: 1.6}}}
  - {profile: fan, route: [streets], place: {seating: {front: [-85, 0], angle: 180, rows: 35, seats: 25, blocks: 8, aisle: 1.6}}}
  - {profile: fan, route: [streets], floor: upper, place: {seating: {front: [0, 72], angle: 90, rows: 35, seats: 25, blocks: 12, aisle: 1.6}}}
  - {profile: fan, route: [streets], floor: upper, place: {seating: {front: [0, -72], angle: 270, rows: 35, seats: 25, blocks: 12, aisle: 1.6}}}
  - {profile: fan, route: [streets], floor: upper, place: {seating: {front: [100, 0], angle: 0, rows: 35, seats: 25, blocks: 8, aisle: 1.6}}}
  - {profile: fan, route: [streets], floor: upper, place: {seating: {front: [-100, 0], angle: 180, rows: 35, seats: 25, blocks: 8, aisle: 1.6}}}
