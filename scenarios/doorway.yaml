# A room empties through one door, 1.2 m wide. Compare the models' flows with --model.
throng: 1
title: Doorway
duration: 400
area: POLYGON ((0 0, 18 0, 18 10, 0 10, 0 0))
obstacles:
  - {box: [12, 0, 12.3, 4.4]}
  - {box: [12, 5.6, 12.3, 10]}
goals:
  outside: {area: {box: [17, 0, 18, 10]}}
crowds:
  - {area: {box: [1, 1, 10, 9]}, count: 120, route: [outside]}
