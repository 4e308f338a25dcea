# RiMEA 15: 500 people round a corner 20 m wide. The test compares it with straight corridors as
# long as its inner edge (44 m) and 75.4 m long.
throng: 1
duration: 400
area: POLYGON ((0 -6, 20 -6, 20 34, 30 34, 30 54, 0 54, 0 -6))
goals:
  exit: {area: {box: [29.5, 34, 30, 54]}}
crowds:
  - {area: {box: [0, -6, 20, 0]}, count: 500, route: [exit]}
