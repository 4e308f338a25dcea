# RiMEA 4: speed against density in a corridor of 1000 x 10 m, here at the highest density. The
# ends are joined, so the density holds everywhere.
throng: 1
duration: 70
area: {box: [-5, 0, 1005, 10]}
periodic: {x: [0, 1000]}
states:
  East: {planner: {direction: [1, 0]}}
crowds:
  - {area: {box: [0, 0, 1000, 10]}, density: 6, state: East}
measure:
  main: {area: {box: [499, 4, 501, 6]}, from: 10}
  before: {area: {box: [449, 4, 451, 6]}, from: 10}
  beside: {area: {box: [499, 1, 501, 3]}, from: 10}
