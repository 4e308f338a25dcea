# The Hermes one-way corridor, 1.8 m wide (doi:10.34735/ped.2009.14). People are fed in at the
# measured rate. Two obstacles at y = -4 make the narrowed exits.
throng: 1
duration: 250
area: POLYGON ((2.8 -6.5, 2.8 -4, 1.8 -4, 1.8 4, 2.8 4, 2.8 10, -1 10, -1 4, 0 4, 0 -4, -1 -4,
  -1 -6.5, 2.8 -6.5))
goals:
  out: {area: {box: [-1, -6.5, 2.8, -6]}}
crowds:
  - {area: {box: [-0.5, 6, 2.3, 9.8]}, count: 220, rate: 2.88, route: [out]}
measure:
  line: {line: "LINESTRING (-0.1 0, 1.9 0)"}
  exit: {line: "LINESTRING (-0.1 -4, 1.9 -4)"}
  area: {area: {box: [0, -2, 1.8, 0]}}
