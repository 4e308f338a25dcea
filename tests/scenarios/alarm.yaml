# Goals behind a thin wall, choices that doors overturn, delays in states and at an alarm, groups
# from a source, and people who stay until they are sent off.
duration: 45
area: {box: [0, 0, 24, 10]}
obstacles: ["LINESTRING (20 0, 20 4)", "LINESTRING (20 6, 20 10)"]
doors:
  gate: {line: "LINESTRING (20 4, 20 6)", shuts: [3, 24], opens: 7}
goals:
  yard: {area: {box: [20, 0, 24, 10]}}
  west: {area: "MULTIPOLYGON (((-1 0, 0 0, 0 2, -1 2, -1 0)), ((-1 8, 0 8, 0 10, -1 10, -1 8)))"}
  desk: {at: [16, 9], capacity: 2}
  pit: {area: {box: [8, 6, 12, 10]}, stay: true}
states:
  Go: {goal: {closest: [yard, west, desk]}, transitions: {when: {reached: 0.6}, to: Gone}}
  Gone: {goal: same, leave: true}
events:
  alarm:
    when: {time: 20}
    do: [{delay: {uniform: [0, 4]}}, {route: [{quickest: [yard, west]}]}]
diversions:
  - {area: {box: [13, 0, 14, 3]}, within: 0.5, route: [{closest: [yard, west]}]}
crowds:
  - {area: {box: [10, 0, 19, 8]}, density: 0.3, delay: {uniform: [0, 6]}, state: Go}
  - {area: {box: [1, 0, 12, 5]}, count: 18, rate: 3, group_size: {integers: [1, 4]}, route: [pit]}
measure:
  hall: {area: {box: [-5, -5, 10, 10]}}
