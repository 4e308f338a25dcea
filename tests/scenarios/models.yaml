# Every continuous model in one hall, with ranks of priority, a leader and social groups.
throng: 1
duration: 10
dt: 0.05
model: orca
area: {box: [0, 0, 40, 14]}
obstacles:
  - {box: [20, 0, 20.2, 5]}
  - {box: [20, 8, 20.2, 14]}
  - LINESTRING (8 6, 13 8)
profiles:
  ranked: {priority: {one_of: [0, 0.5, 1]}, turning_bias: {one_of: [1, 2]}}
goals:
  west: {area: {box: [0, 0, 1, 14]}}
  east: {area: {box: [39, 0, 40, 14]}}
crowds:
  - {area: {box: [2, 0, 19, 14]}, count: 20, model: {steering: {leader: 3, cohesion: 0.5, alignment: 1}}, route: [east]}
  - {area: {box: [2, 0, 19, 14]}, count: 50, max_neighbors: {one_of: [3, 10, 16]}, route: [east]}
  - {area: {box: [2, 0, 19, 14]}, count: 30, model: pedvo, profile: ranked, route: [east]}
  - {area: {box: [2, 0, 19, 14]}, count: 30, model: johansson, group_size: {one_of: [1, 2, 5]}, route: [east]}
  - {area: {box: [21, 0, 38, 14]}, count: 25, model: karamouzas, route: [west]}
  - {area: {box: [21, 0, 38, 14]}, count: 25, model: zanlungo, profile: ranked, route: [west]}
  - {area: {box: [21, 0, 38, 14]}, count: 25, model: gcf, route: [west]}
  - {area: {box: [21, 0, 38, 14]}, count: 5, model: {dummy: 0.02}, route: [west]}
  - {area: {box: [30, 2, 38, 12]}, count: 24, rate: 4, burst: 3, group_size: 3, model: collision_free_speed, route: [west]}
