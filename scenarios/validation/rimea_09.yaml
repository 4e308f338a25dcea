# RiMEA 9: 1000 people leave a room by four doors of 1 m. The test then leaves them the two in the south.
throng: 1
duration: 900
area: {box: [0, -2.2, 30, 22.2]}
obstacles:
  - {box: [0, -0.2, 4, 0]}
  - {box: [5, -0.2, 25, 0]}
  - {box: [26, -0.2, 30, 0]}
  - {box: [0, 20, 4, 20.2]}
  - {box: [5, 20, 25, 20.2]}
  - {box: [26, 20, 30, 20.2]}
goals:
  south: {area: {box: [0, -2.2, 30, -1.5]}}
  north: {area: {box: [0, 21.5, 30, 22.2]}}
crowds:
  - {area: {box: [2, 2, 28, 18]}, count: 1000, route: [{closest: [south, north]}]}
