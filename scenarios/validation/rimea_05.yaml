# RiMEA 5: ten people with pre-movement times between 10 and 100 s.
throng: 1
duration: 150
area: POLYGON ((0 0, 8 0, 8 2, 9 2, 9 3, 8 3, 8 5, 0 5, 0 0))
goals:
  exit: {area: {box: [8.5, 2, 9, 3]}}
crowds:
  - {at: [[1, 1]], delay: 47, route: [exit]}
  - {at: [[1, 2.5]], delay: 10, route: [exit]}
  - {at: [[1, 4]], delay: 83, route: [exit]}
  - {at: [[3, 1.5]], delay: 29, route: [exit]}
  - {at: [[3, 3.5]], delay: 64, route: [exit]}
  - {at: [[4, 2.5]], delay: 100, route: [exit]}
  - {at: [[5, 1]], delay: 18, route: [exit]}
  - {at: [[5, 4]], delay: 56, route: [exit]}
  - {at: [[6.5, 1.5]], delay: 91, route: [exit]}
  - {at: [[6.5, 3.5]], delay: 38, route: [exit]}
