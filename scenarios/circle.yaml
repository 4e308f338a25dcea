# Everybody walks to the opposite side of a circle, so all meet in the middle: the usual test of a
# model's avoidance. Compare models with --model.
throng: 1
title: Circle
duration: 200
model: orca
area: {circle: [0, 0], radius: 14}
states:
  Cross:
    goal: {mirror: {x: true, y: true}}
    planner: straight
    transitions: [{when: {reached: 0.3}, to: There}]
  There: {goal: same, planner: straight, final: true}
crowds:
  - {place: {ring: {count: 60, radius: 12}}, speed: 1.34, state: Cross}
