# A regional aircraft boards window seats first, from the back. Each passenger blocks the aisle
# while stowing a bag. Replace `farthest` by `random` or `nearest` to compare other orders.
throng: 1
title: Aircraft boarding
duration: 600
area: POLYGON ((0.5 -8, 1.7 -8, 1.7 -1.4, 9.2 -1.4, 9.2 1.4, 0.5 1.4, 0.5 -8))
obstacles:  # the seat backs
  - MULTILINESTRING ((2 -1.4, 2 -0.3), (2.9 -1.4, 2.9 -0.3), (3.8 -1.4, 3.8 -0.3), (4.7 -1.4, 4.7 -0.3), (5.6 -1.4, 5.6 -0.3), (6.5 -1.4, 6.5 -0.3), (7.4 -1.4, 7.4 -0.3), (8.3 -1.4, 8.3 -0.3))
  - MULTILINESTRING ((2 0.3, 2 1.4), (2.9 0.3, 2.9 1.4), (3.8 0.3, 3.8 1.4), (4.7 0.3, 4.7 1.4), (5.6 0.3, 5.6 1.4), (6.5 0.3, 6.5 1.4), (7.4 0.3, 7.4 1.4), (8.3 0.3, 8.3 1.4))
goals:
  1A: {at: [2.45, -1.1], capacity: 1}
  1B: {at: [2.45, -0.6], capacity: 1}
  1C: {at: [2.45, 0.6], capacity: 1}
  1D: {at: [2.45, 1.1], capacity: 1}
  2A: {at: [3.35, -1.1], capacity: 1}
  2B: {at: [3.35, -0.6], capacity: 1}
  2C: {at: [3.35, 0.6], capacity: 1}
  2D: {at: [3.35, 1.1], capacity: 1}
  3A: {at: [4.25, -1.1], capacity: 1}
  3B: {at: [4.25, -0.6], capacity: 1}
  3C: {at: [4.25, 0.6], capacity: 1}
  3D: {at: [4.25, 1.1], capacity: 1}
  4A: {at: [5.15, -1.1], capacity: 1}
  4B: {at: [5.15, -0.6], capacity: 1}
  4C: {at: [5.15, 0.6], capacity: 1}
  4D: {at: [5.15, 1.1], capacity: 1}
  5A: {at: [6.05, -1.1], capacity: 1}
  5B: {at: [6.05, -0.6], capacity: 1}
  5C: {at: [6.05, 0.6], capacity: 1}
  5D: {at: [6.05, 1.1], capacity: 1}
  6A: {at: [6.95, -1.1], capacity: 1}
  6B: {at: [6.95, -0.6], capacity: 1}
  6C: {at: [6.95, 0.6], capacity: 1}
  6D: {at: [6.95, 1.1], capacity: 1}
  7A: {at: [7.85, -1.1], capacity: 1}
  7B: {at: [7.85, -0.6], capacity: 1}
  7C: {at: [7.85, 0.6], capacity: 1}
  7D: {at: [7.85, 1.1], capacity: 1}
  8A: {at: [8.75, -1.1], capacity: 1}
  8B: {at: [8.75, -0.6], capacity: 1}
  8C: {at: [8.75, 0.6], capacity: 1}
  8D: {at: [8.75, 1.1], capacity: 1}
profiles:
  passenger: {radius: 0.2, speed: {uniform: [0.6, 0.9]}}
states:
  ToWindow:
    goal: {farthest: [1A, 1D, 2A, 2D, 3A, 3D, 4A, 4D, 5A, 5D, 6A, 6D, 7A, 7D, 8A, 8D]}
    transitions: [{when: {reached: 1.15}, to: Stow}]
  ToAisle:
    goal: {farthest: [1B, 1C, 2B, 2C, 3B, 3C, 4B, 4C, 5B, 5C, 6B, 6C, 7B, 7C, 8B, 8C]}
    transitions: [{when: {reached: 0.7}, to: Stow}]
  Stow:
    goal: same
    planner: stand
    transitions: [{when: {timer: {uniform: [3, 9]}}, to: SitDown}]
  SitDown:
    goal: same
    transitions: [{when: {reached: 0.15}, to: Seated}]
  Seated: {goal: same, final: true}
crowds:
  - {area: {box: [0.5, -8, 1.7, -7]}, count: 16, rate: 0.25, profile: passenger, state: ToWindow}
  - {area: {box: [0.5, -8, 1.7, -7]}, count: 16, rate: 0.25, start: 64, profile: passenger, state: ToAisle}
