# throng run promenade.yaml --plugin fatigue.so -n 3
throng: 1
title: A promenade, walked both ways by people who tire
duration: 200
model: {courteous: {berth: 0.5}}
area: POLYGON ((0 0, 60 0, 60 8, 0 8, 0 0))
goals:
  west: {area: {box: [0, 0, 1, 8]}}
  east: {area: {box: [59, 0, 60, 8]}}
crowds:
  - {area: {box: [2, 0, 20, 8]}, count: 40, speed: 1.3, stamina: {uniform: [20, 60]}, route: [east]}
  - {area: {box: [40, 0, 58, 8]}, count: 40, speed: 1.3, stamina: 500, route: [west]}
