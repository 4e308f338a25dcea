# A two-way corridor 4 m wide, as in the run bi_corr_400_b_03 of the Pedestrian Dynamics Data Archive.
throng: 1
duration: 250
area: {box: [-10, 0, 10, 4]}
goals:
  east: {area: {box: [9.5, 0, 10, 4]}}
  west: {area: {box: [-10, 0, -9.5, 4]}}
crowds:
  - {area: {box: [-9.5, 0.2, -7.5, 3.8]}, count: 231, rate: 1.96, route: [east]}
  - {area: {box: [7.5, 0.2, 9.5, 3.8]}, count: 249, rate: 2.12, route: [west]}
measure:
  line: {line: "LINESTRING (0 -0.1, 0 4.1)"}
  area: {area: {box: [-1, 0, 1, 4]}}
