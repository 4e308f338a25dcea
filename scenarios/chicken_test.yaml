# The goal lies straight ahead, behind a U that opens toward the crowd. Whoever only walks toward
# the goal ends up trapped in it: try --set planner=straight.
throng: 1
title: Chicken test
duration: 120
area: {box: [0, 0, 30, 20]}
obstacles:
  - POLYGON ((12 5, 19 5, 19 15, 12 15, 12 14.5, 18.5 14.5, 18.5 5.5, 12 5.5, 12 5))
goals:
  feed: {area: {box: [27, 8, 29, 12]}}
crowds:
  - {area: {box: [1, 6, 6, 14]}, count: 40, route: [feed]}
  - {area: {box: [15, 7, 18, 13]}, count: 10, route: [feed]}
