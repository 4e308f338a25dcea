# A gate 0.5 m wide, as in the entrance experiment of Wuppertal, 2018 (doi:10.34735/ped.2018.1).
throng: 1
duration: 200
area: POLYGON ((-2.8 6.7, -2.8 0, -0.4 0, -0.25 -0.15, -0.25 -1.1, -2.8 -1.1, -2.8 -3, 2.8 -3,
  2.8 -1.1, 0.25 -1.1, 0.25 -0.15, 0.4 0, 2.8 0, 2.8 6.7, -2.8 6.7))
goals:
  out: {area: {box: [-2.8, -3, 2.8, -2.2]}}
crowds:
  - {area: {box: [-2.6, 0.3, 2.6, 5.5]}, count: 75, route: [out]}
measure:
  line: {line: "LINESTRING (-0.5 0, 0.5 0)"}
  area: {area: {box: [-0.4, 0.5, 0.4, 1.3]}}
