# RiMEA 11: 1000 people choose between a nearer and a farther exit of 1 m.
throng: 1
duration: 900
area: POLYGON ((0 0, 30 0, 30 20, 28 20, 28 21, 27 21, 27 20, 22 20, 22 21, 21 21, 21 20, 0 20, 0 0))
goals:
  near: {area: {box: [21, 20.5, 22, 21]}}
  far: {area: {box: [27, 20.5, 28, 21]}}
crowds:
  - {area: {box: [2, 2, 15, 18]}, count: 1000, route: [{quickest: [near, far]}]}
measure:
  near: {line: "LINESTRING (21 20, 22 20)"}
  far: {line: "LINESTRING (27 20, 28 20)"}
