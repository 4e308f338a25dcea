# Floors, stairs, seating, doors by time and by event, a one-way line, and the closest exit.
throng: 1
duration: 14
floors:
  ground: {height: 0, area: {box: [0, 0, 40, 12]}, obstacles: [{box: [20, 2, 20.3, 10]}]}
  gallery: {height: 3, area: {box: [10, 0, 34, 12]}}
stairs:
  west: {area: {box: [6, 4, 10, 7]}, up: [1, 0], from: ground, to: gallery}
  steps: {area: {box: [30, 0, 32, 12]}, up: [1, 0]}
doors:
  south: {line: "LINESTRING (20 0, 20 2)", shuts: 3, opens: 6, every: 7}
  north: {line: "LINESTRING (20 10, 20 12)", shut: true, wait: true}
one_way: [{line: "LINESTRING (25 0, 25 6)", direction: [1, 0]}]
events:
  release: {when: {time: {at: 5}}, do: [{open: north}]}
goals:
  east: {area: {box: [39, 0, 40, 12]}}
  west: {area: {box: [0, 0, 1, 12]}}
crowds:
  - {area: {box: [11, 0, 30, 12]}, count: 60, radius: {uniform: [0.18, 0.25]}, route: [east]}
  - {area: {box: [21, 0, 38, 12]}, count: 30, route: [{closest: [east, west]}, west]}
  - {place: {seating: {front: [15, 6], rows: 3, seats: 5, blocks: 2}}, floor: gallery, route: [west]}
