# A train of 120 m empties by six doors, and everybody makes for one end of the platform.
area: {box: [0, 0, 130, 9]}
obstacles:
  - {box: [120, 0, 130, 3]}
  - MULTILINESTRING ((0 3, 9.3 3), (10.7 3, 29.3 3), (30.7 3, 49.3 3), (50.7 3, 69.3 3),
    (70.7 3, 89.3 3), (90.7 3, 109.3 3), (110.7 3, 120 3))
goals: {out: {area: {box: [129, 3, 130, 9]}}}
crowds: [{area: {box: [0, 0, 120, 3]}, count: 600, route: [out]}]
