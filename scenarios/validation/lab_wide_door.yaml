# A door 3 m wide in a hall, as in the Hermes bottleneck experiment (doi:10.34735/ped.2009.6).
throng: 1
duration: 150
area: POLYGON ((-9.1 -10, 10.9 -10, 10.9 -0.53, 2.4 -0.53, 2.4 0.53, 10.9 0.53, 10.9 6.5, -9.1 6.5,
  -9.1 0.53, -0.6 0.53, -0.6 -0.53, -9.1 -0.53, -9.1 -10))
goals:
  out: {area: {box: [-9.1, 5.5, 10.9, 6.5]}}
crowds:
  - area: POLYGON ((-7.7 -0.8, -6.6 -4.9, -3.4 -8.1, 0.9 -9.2, 5.2 -8.1, 8.4 -4.9, 9.5 -0.8, -7.7 -0.8))
    count: 348
    route: [out]
measure:
  line: {line: "LINESTRING (-0.7 0, 2.5 0)"}
  area: {area: {box: [-0.5, -2.6, 2.3, -0.6]}}
