# Two-way flow at 1 person per m2, from a mixed start, in a corridor whose ends are joined.
throng: 1
duration: 90
area: {box: [-5, 0, 25, 4]}
periodic: {x: [0, 20]}
states:
  East: {planner: {direction: [1, 0]}}
  West: {planner: {direction: [-1, 0]}}
crowds:
  - {area: {box: [0, 0, 20, 4]}, count: 40, state: East}
  - {area: {box: [0, 0, 20, 4]}, count: 40, state: West}
measure:
  area: {area: {box: [0, 0, 20, 4]}, from: 30}
