# The automaton in counterflow through a door, with conflicts and swaps on the borders of blocks.
throng: 1
duration: 12
model: {cellular: {patience: 1}}
area: {box: [-16, -5, 16, 5]}
obstacles:
  - {box: [-0.1, -5, 0.1, -0.8]}
  - {box: [-0.1, 0.8, 0.1, 5]}
goals:
  west: {area: {box: [-16, -5, -15, 5]}}
  east: {area: {box: [15, -5, 16, 5]}}
  kiosk: {at: [-8, 4], wait: 2}
crowds:
  - {area: {box: [-14, -5, -1, 5]}, count: 150, route: [east]}
  - {area: {box: [1, -5, 14, 5]}, count: 100, route: [west]}
  - {area: {box: [-14, 0, -10, 5]}, count: 15, rate: 3, model: {cellular: euclidean}, route: [kiosk, west]}
