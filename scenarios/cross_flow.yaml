# Two streams cross at right angles where two 5 m passages meet. Each uses a model of its own.
throng: 1
title: Cross flow
duration: 200
area: >
  POLYGON ((-15 -2.5, -2.5 -2.5, -2.5 -15, 2.5 -15, 2.5 -2.5, 15 -2.5, 15 2.5, 2.5 2.5, 2.5 15,
  -2.5 15, -2.5 2.5, -15 2.5, -15 -2.5))
goals:
  east: {area: {box: [14, -2.5, 15, 2.5]}}
  north: {area: {box: [-2.5, 14, 2.5, 15]}}
crowds:
  - {area: {box: [-15, -2.5, -13, 2.5]}, rate: 2.5, count: 100, route: [east]}
  - {area: {box: [-2.5, -15, 2.5, -13]}, rate: 2.5, count: 100, route: [north], model: orca}
