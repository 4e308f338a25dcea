# RiMEA 13: 100 people leave a room by a corridor with a stair 5 m long in it, here going up.
throng: 1
duration: 400
floors:
  room: {height: 0, area: "POLYGON ((0 0, 10 0, 10 4, 12 4, 12 6, 10 6, 10 10, 0 10, 0 0))"}
  beyond: {height: 3, area: {box: [17, 4, 19, 6]}}
stairs:
  flight: {area: {box: [12, 4, 17, 6]}, up: [1, 0], from: room, to: beyond}
goals:
  exit: {area: {box: [18.5, 4, 19, 6]}, floor: beyond}
crowds:
  - {area: {box: [0, 0, 10, 10]}, floor: room, count: 100, route: [exit]}
measure:
  stair: {area: {box: [12.5, 4, 16.5, 6]}}
  approach: {area: {box: [10, 4, 12, 6]}}
