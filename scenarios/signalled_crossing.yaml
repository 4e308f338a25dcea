# Two pavements and a crossing that is green for 20 s in every minute. People gather at the kerb on
# red, and those who are still on the road walk on.
throng: 1
title: Signalled crossing
duration: 400
area: POLYGON ((0 0, 40 0, 40 6, 23 6, 23 16, 40 16, 40 22, 0 22, 0 16, 17 16, 17 6, 0 6, 0 0))
doors:
  signal: {area: {box: [16.9, 6, 23.1, 16]}, shut: true, opens: [30], shuts: [50], every: 60, wait: true}
profiles:
  adult: {speed: {normal: [1.34, 0.26], min: 0.7, max: 2}}
goals:
  station: {area: {box: [39, 16, 40, 22]}}
  shops: {area: {box: [39, 0, 40, 6]}}
crowds:
  - {area: {box: [0, 0, 2, 6]}, rate: 0.5, poisson: true, count: 60, profile: adult, route: [station]}
  - {area: {box: [0, 16, 2, 22]}, rate: 0.4, poisson: true, count: 48, profile: adult, route: [shops]}
