# A mesh and a road map made from the area, own points and a moving goal, side by side.
throng: 1
duration: 14
area: {box: [-20, -8, 20, 8]}
obstacles:
  - {box: [-10, -8, -9, 4]}
  - {box: [-1, -4, 1, 6]}
  - {circle: [10, 0], radius: 3}
doors:
  gate: {line: "LINESTRING (0 6, 0 8)", shuts: 4}
goals:
  east: {area: {box: [18, -8, 20, 8]}}
  west: {at: [-18, 0]}
  cart: {at: [0, 0], path: [[15, -6], [15, 6]], speed: 0.8}
states:
  Mesh: {goal: {farthest_on_mesh: [east, west]}, planner: nav_mesh}
  Roads: {goal: {goal: west}, planner: road_map}
  Across: {goal: {mirror: {x: true}}}
  Chase: {goal: {goal: cart}}
crowds:
  - {area: {box: [-18, -8, 18, 8]}, count: 30, state: Mesh}
  - {area: {box: [-8, -8, 18, 8]}, count: 30, state: Roads}
  - {area: {box: [2, -7, 6, 7]}, count: 15, state: Across}
  - {area: {box: [-8, -7, -2, 7]}, count: 15, state: Chase}
