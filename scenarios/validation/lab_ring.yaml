# A corridor whose ends are joined, so that it holds a set density.
throng: 1
duration: 50
area: {box: [-5, 0, 21, 1.8]}
periodic: {x: [0, 16]}
states:
  East: {planner: {direction: [1, 0]}}
  West: {planner: {direction: [-1, 0]}}
crowds:
  - {area: {box: [0, 0, 16, 1.8]}, density: 1.68, state: East}
measure:
  area: {area: {box: [0, 0, 16, 1.8]}, from: 15}
