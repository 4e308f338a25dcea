# A corner 2.4 m wide, as in the runs eo-240 of the Pedestrian Dynamics Data Archive.
throng: 1
duration: 150
area: POLYGON ((8 -2.4, -2.4 -2.4, -2.4 5, 0 5, 0 0, 8 0, 8 -2.4))
goals:
  out: {area: {box: [-2.4, 4.5, 0, 5]}}
crowds:
  - {area: {box: [4, -2.4, 8, 0]}, count: 161, rate: 3.8, route: [out]}
measure:
  line: {line: "LINESTRING (1 -2.5, 1 0.1)"}
  area: {area: {box: [0, -2.4, 2, 0]}}
