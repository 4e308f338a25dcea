area: POLYGON ((0 0, 12 0, 12 4, 4 4, 4 12, 0 12, 0 0))
goals: {exit: {area: {box: [11, 0, 12, 4]}}}
crowds:
  - {area: {box: [0, 0, 8, 10]}, density: 0.25, route: [exit]}
  - {area: {box: [0, 10, 4, 12]}, count: 8, rate: 1, route: [exit]}
