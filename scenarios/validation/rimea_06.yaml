# RiMEA 6: twenty people round a corner.
throng: 1
duration: 100
area: POLYGON ((0 0, 12 0, 12 12, 10 12, 10 2, 0 2, 0 0))
goals:
  exit: {area: {box: [10, 11.5, 12, 12]}}
crowds:
  - {area: {box: [0, 0, 6, 2]}, count: 20, route: [exit]}
