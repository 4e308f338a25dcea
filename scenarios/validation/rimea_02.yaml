# RiMEA 2 and 3: one person on a stair 10 m long (8 m in plan). Test 3 turns the person round.
throng: 1
duration: 60
floors:
  lower: {height: 0, area: {box: [-3, 0, 0, 2]}}
  upper: {height: 6, area: {box: [8, 0, 11, 2]}}
stairs:
  flight: {area: {box: [0, 0, 8, 2]}, up: [1, 0], from: lower, to: upper}
goals:
  top: {area: {box: [10, 0, 11, 2]}, floor: upper}
  bottom: {area: {box: [-3, 0, -2, 2]}, floor: lower}
crowds:
  - {at: [[-1.5, 1]], floor: lower, stair_speed_up: 0.5, stair_speed_down: 0.65, route: [top]}
measure:
  foot: {line: "LINESTRING (0 0, 0 2)"}
  head: {line: "LINESTRING (8 0, 8 2)"}
