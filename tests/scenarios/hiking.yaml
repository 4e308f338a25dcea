# Trails over a hill: both directions, a hairpin, a rest, a lift's queue, a closure and rain.
throng: 1
duration: 45
model: social_force
dt: 0.15
planner: trail
terrain: {base: 900, cell: 4, hills: [{at: [20, 30], height: 6, radius: 20}]}
land_cover:
  barn: {kind: building, area: {box: [6, 0.9, 12, 6]}}
trails:
  road: {line: "LINESTRING (-15 0, 20 0, 45 3)", width: 3}
  bends: {line: "LINESTRING (20 0, 30 8, 16 12, 28 18, 20 30)", width: 1.2, difficulty: 2}
  span: {line: "LINESTRING (45 3, 40 25, 20 30)", bridge: true}
lifts:
  chair: {line: "LINESTRING (0 2, 18 30)", capacity: 1500, speed: 4, opens: 3, closes: 35}
closures: [{trail: span, from: 8, until: 25}]
weather:
  rain: {from: 20, speed: 0.8}
goals:
  west: {at: [-15, 0], within: 2}
  bench: {at: [20, 0], within: 2, wait: {uniform: [2, 8]}}
  top: {at: [20, 30], within: 2}
crowds:
  - {area: {box: [-14, -3, -4, 3]}, count: 25, takes_lifts: 0.7, route: [top, west]}
  - {area: {circle: [20, 30], radius: 5}, count: 15, fitness: {uniform: [0.6, 2]}, takes_lifts: 0.3, route: [bench, west]}
  - {area: {circle: [45, 3], radius: 2}, count: 20, rate: 0.7, route: [top]}
