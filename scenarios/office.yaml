# An office of three storeys empties down a dog-leg stair at its east end. Each landing is a small
# floor of its own.
throng: 1
title: Office with stairs
duration: 400
floors:
  ground:
    height: 0
    area: POLYGON ((0 0, 24 0, 24 4.5, 26 4.5, 26 7.5, 24 7.5, 24 12, 0 12, 0 7, -3 7, -3 5, 0 5, 0 0))
    obstacles: &partitions
      - MULTILINESTRING ((0 5, 4 5), (5 5, 10 5), (11 5, 16 5), (17 5, 22 5), (23 5, 24 5))
      - MULTILINESTRING ((0 7, 4 7), (5 7, 10 7), (11 7, 16 7), (17 7, 22 7), (23 7, 24 7))
      - MULTILINESTRING ((6 0, 6 5), (12 0, 12 5), (18 0, 18 5), (24 4.5, 24 5))
      - MULTILINESTRING ((6 7, 6 12), (12 7, 12 12), (18 7, 18 12), (24 7, 24 7.5))
  lower_landing: {height: 1.75, area: &landing {box: [29, 4.5, 30.5, 7.5]}}
  first:
    height: 3.5
    area: &storey POLYGON ((0 0, 24 0, 24 4.5, 26 4.5, 26 7.5, 24 7.5, 24 12, 0 12, 0 0))
    obstacles: *partitions
  upper_landing: {height: 5.25, area: *landing}
  second: {height: 7, area: *storey, obstacles: *partitions}
stairs:
  a: {area: &south {box: [26, 4.5, 29, 5.9]}, up: [1, 0], from: ground, to: lower_landing}
  b: {area: &north {box: [26, 6.1, 29, 7.5]}, up: [-1, 0], from: lower_landing, to: first}
  c: {area: *south, up: [1, 0], from: first, to: upper_landing}
  d: {area: *north, up: [-1, 0], from: upper_landing, to: second}
profiles:
  staff:
    speed: {normal: [1.34, 0.26], min: 0.7, max: 2}
    stair_speed_down: {uniform: [0.55, 0.76]}
    delay: {uniform: [0, 20]}
goals:
  street: {area: {box: [-3, 5, -2, 7]}, floor: ground}
crowds:
  - {area: &rooms {box: [0, 0, 24, 12]}, floor: ground, count: 30, profile: staff, route: [street]}
  - {area: *rooms, floor: first, count: 40, profile: staff, route: [street]}
  - {area: *rooms, floor: second, count: 40, profile: staff, route: [street]}
