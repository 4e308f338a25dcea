# The default model in counterflow and at doors, with exit choice, ages and every kind of measurement.
throng: 1
duration: 14
area: {box: [0, 0, 40, 10]}
obstacles:
  - {box: [30, 0, 30.2, 2]}
  - {box: [30, 3, 30.2, 7]}
  - {box: [30, 8, 30.2, 10]}
  - LINESTRING (12 3, 18 5)
goals:
  south: {area: {box: [32, 2, 33, 3]}}
  north: {area: {box: [32, 7, 33, 8]}}
  west: {area: {box: [0, 0, 1, 10]}}
crowds:
  - {area: {box: [22, 0, 29, 5]}, count: 90, route: [{quickest: {goals: [south, north], loyalty: 2}}]}
  - {area: {box: [2, 0, 12, 10]}, count: 60, age: {uniform: [10, 80]}, impaired: 0.2, route: [north]}
  - {area: {box: [14, 6, 20, 10]}, count: 30, delay: {uniform: [0, 5]}, route: [west]}
  - {area: {box: [34, 1, 36, 4]}, count: 10, rate: 2, radius: 0.25, route: [west]}
measure:
  doors: {line: "LINESTRING (30.1 0, 30.1 5, 30.1 10)"}
  queue: {area: {box: [26, 0, 30, 5]}, from: 2.3, until: 11.1}
  bumps: {collisions: true, overlap: 0.02}
