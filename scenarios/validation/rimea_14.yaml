# RiMEA 14: a long way round on one floor, or a short one by two stairs and a lower hall.
throng: 1
duration: 400
floors:
  upper:
    height: 3
    area: POLYGON ((0 0, 5 0, 5 15, 25 15, 25 0, 30 0, 30 20, 0 20, 0 0))
  lower: {height: 0, area: {box: [10, 0, 20, 4]}}
stairs:
  west: {area: {box: [5, 1, 10, 3]}, up: [-1, 0], from: lower, to: upper}
  east: {area: {box: [20, 1, 25, 3]}, up: [1, 0], from: lower, to: upper}
goals:
  end: {area: {box: [26, 0, 30, 2]}, floor: upper}
crowds:
  - {area: {box: [0, 0, 4.5, 8]}, floor: upper, count: 100, route: [end]}
measure:
  short: {line: "LINESTRING (15 0, 15 4)"}
  long: {line: "LINESTRING (15 15, 15 20)"}
