# Every way of being diverted, and a goal at which people stay.
duration: 12
area: {box: [0, 0, 32, 12]}
goals:
  east: {area: {box: [30, 0, 32, 12]}}
  north: {area: {box: [8, 10, 24, 12]}, stay: true}
  south: {area: {box: [8, 0, 24, 2]}}
diversions:
  - {area: {box: [8, 0, 9, 12]}, route: [north], chance: 0.3}
  - {area: {box: [14, 2, 15, 10]}, route: [south, east], take: one, chance: [1, 3]}
  - {area: {box: [20, 2, 21, 10]}, route: [north, south], take: each, chance: [0.5, 0.5]}
  - {area: {circle: [26, 6], radius: 1}, leave: true}
crowds: [{area: {box: [0, 2, 28, 10]}, count: 150, route: [east]}]
