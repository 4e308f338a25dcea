# RiMEA 12: 150 people pass from one room to the next, and out of that. The test varies the passage
# (the first two obstacles) and the goal.
throng: 1
duration: 400
area: {box: [0, 0, 28, 10]}
obstacles:
  - {box: [10, 0, 15, 4.5]}
  - {box: [10, 5.5, 15, 10]}
  - {box: [25, 0, 25.2, 4.5]}
  - {box: [25, 5.5, 25.2, 10]}
goals:
  out: {area: {box: [27, 0, 28, 10]}}
crowds:
  - {area: {box: [0, 0, 5, 10]}, count: 150, route: [out]}
measure:
  first: {line: "LINESTRING (10.1 4, 10.1 6)"}
  second: {line: "LINESTRING (25.1 4, 25.1 6)"}
  before first: {area: {box: [8, 4, 10, 6]}}
  before second: {area: {box: [23, 4, 25, 6]}}
