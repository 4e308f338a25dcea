# The default model, with people who join a crowd at a point and make room in a waiting area.
duration: 12
area: {box: [0, 0, 36, 14]}
goals:
  kiosk: {at: [8, 7], wait: 3}
  hall: {area: {box: [28, 2, 35, 12]}, stay: true}
crowds:
  - {area: {box: [1, 1, 16, 13]}, count: 90, route: [kiosk, hall]}
  - {area: {box: [20, 1, 28, 13]}, count: 90, route: [hall]}
