# RiMEA 1: one person keeps the given speed over 40 m.
throng: 1
duration: 60
area: {box: [-2, 0, 42, 2]}
goals:
  end: {area: {box: [41, 0, 42, 2]}}
crowds:
  - {at: [[-1, 1]], speed: 1.33, route: [end]}
measure:
  start: {line: "LINESTRING (0 0, 0 2)"}
  end: {line: "LINESTRING (40 0, 40 2)"}
