# Social force in UTM coordinates: walls, a fence, a crush, priorities, a source, routes, waiting.
model: social_force
dt: 0.02
duration: 6
area: {box: [499980, 4999990, 500020, 5000010]}
obstacles:
  - {box: [499999.9, 4999989, 500000.1, 4999999.4]}
  - {box: [499999.9, 5000000.6, 500000.1, 5000011]}
  - LINESTRING (500008 4999995, 500008 5000005)
goals:
  kiosk: {at: [499992, 5000003], wait: {uniform: [0.2, 1]}}
  east: {area: {box: [500003, 4999990, 500005, 5000010]}}
crowds:
  - {area: {box: [499994, 4999995, 500000, 5000005]}, count: 200, speed: 3, route: [east]}
  - {area: {box: [499980, 4999990, 499995, 5000010]}, count: 150, priority: {uniform: [0, 1]}, route: [kiosk, east]}
  - {area: {box: [500006, 4999990, 500020, 5000010]}, count: 100, radius: {uniform: [0.15, 0.3]}, route: [east]}
  - {area: {box: [500007, 4999999, 500009, 5000001]}, count: 40, rate: 20, poisson: true, route: [east]}
