# RiMEA 16: single file, in a lane whose ends are joined. The test varies the head count.
throng: 1
duration: 90
area: {box: [-5, 0, 35, 0.5]}
periodic: {x: [0, 30]}
states:
  East: {planner: {direction: [1, 0]}}
crowds:
  - {place: {grid: {anchor: [0.1, 0.25], columns: 30, spacing: [1, 1]}}, state: East}
measure:
  lane: {area: {box: [0, 0, 30, 0.5]}, from: 30}
