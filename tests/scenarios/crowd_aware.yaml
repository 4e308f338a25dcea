# Many tiles, a crowd that swerves and meets another, queues that divert it, and a door that shuts.
throng: 1
duration: 16
area: {box: [0, 0, 150, 24]}
obstacles:
  - MULTILINESTRING ((20 0, 20 9), (20 10, 20 14), (20 15.2, 20 24))
  - {circle: [30, 12], radius: 2}
  - {circle: [75, 8], radius: 3}
  - {circle: [120, 14], radius: 3}
doors: {north: {line: "LINESTRING (20 14, 20 15.2)", shuts: 11, opens: 13}}
goals:
  east: {area: {box: [149, 0, 150, 24]}}
  west: {at: [1, 1]}
  guide: {at: [0, 0], path: [[70, 3], [82, 12]], speed: 1}
crowds:
  - {area: {box: [11, 3, 19, 12]}, count: 150, radius: {uniform: [0.18, 0.22]}, route: [east]}
  - {area: {box: [100, 8, 110, 16]}, count: 110, awareness: 0, route: [east]}
  - {area: {box: [124, 8, 134, 16]}, count: 110, awareness: 1000, route: [west]}
  - {area: {box: [60, 0, 66, 24]}, count: 10, route: [guide]}
