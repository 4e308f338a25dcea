# Two crowds swap rooms through one door of 0.8 m.
throng: 1
duration: 200
area: POLYGON ((0 0, 5 0, 5 2, 5.1 2, 5.1 0, 10 0, 10 5, 5.1 5, 5.1 2.8, 5 2.8, 5 5, 0 5, 0 0))
goals:
  east: {at: [9, 2.4]}
  west: {at: [1, 2.4]}
crowds:
  - {area: {box: [1.5, 0.3, 4.7, 4.7]}, count: 20, speed: 1.34, route: [east]}
  - {area: {box: [5.4, 0.3, 8.6, 4.7]}, count: 20, speed: 1.34, route: [west]}
measure:
  door: {line: "LINESTRING (5.05 1.9, 5.05 2.9)"}
