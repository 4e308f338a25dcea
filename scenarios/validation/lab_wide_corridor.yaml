# A one-way corridor 5 m wide, as in the run UNI_CORR_500_01 of the Pedestrian Dynamics Data Archive.
throng: 1
duration: 150
area: {box: [-10, 0, 9, 5]}
goals:
  east: {area: {box: [8.5, 0, 9, 5]}}
crowds:
  - {area: {box: [-10, 0.3, -8, 4.7]}, count: 148, rate: 2.14, route: [east]}
measure:
  line: {line: "LINESTRING (0 -0.1, 0 5.1)"}
  area: {area: {box: [-1, 0, 1, 5]}}
