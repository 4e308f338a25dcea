# Visitors drift from booth to booth. A booth takes six at a time and the cafe thirty; whoever finds
# no room gives up after a while. A talk draws a third of those who are free, and at closing time
# everybody makes for the exit.
throng: 1
title: Trade show
duration: 900
area: POLYGON ((0 0, 48 0, 48 32, 0 32, 0 0))
obstacles:
  - {box: [8, 7, 16, 11]}
  - {box: [21, 7, 29, 11]}
  - {box: [8, 21, 16, 25]}
  - {box: [21, 21, 29, 25]}
  - {box: [45, 16, 48, 32]}
profiles:
  visitor: {speed: {normal: [1.1, 0.2], min: 0.6, max: 1.6}}
goals:
  a1: {area: {box: [10.5, 5.5, 13.5, 7]}, capacity: 6}
  a2: {area: {box: [10.5, 11, 13.5, 12.5]}, capacity: 6, weight: 3}
  b1: {area: {box: [23.5, 5.5, 26.5, 7]}, capacity: 6}
  b2: {area: {box: [23.5, 11, 26.5, 12.5]}, capacity: 6, weight: 3}
  c1: {area: {box: [10.5, 19.5, 13.5, 21]}, capacity: 6, weight: 3}
  c2: {area: {box: [10.5, 25, 13.5, 26.5]}, capacity: 6}
  d1: {area: {box: [23.5, 19.5, 26.5, 21]}, capacity: 6, weight: 3}
  d2: {area: {box: [23.5, 25, 26.5, 26.5]}, capacity: 6}
  cafe: {area: {box: [37, 1, 47, 11]}, capacity: 30}
  stage: {area: {box: [38, 19, 44, 31]}}
  exit: {area: {box: [0, 2, 0.8, 8]}}
states:
  ToBooth:
    goal: {weighted: [a1, a2, b1, b2, c1, c2, d1, d2]}
    transitions:
      - {when: arrived, to: AtBooth}
      - {while_waiting: true, when: {timer: 5}, to: ToCafe}
  AtBooth:
    goal: same
    planner: stand
    transitions:
      - when: {timer: {uniform: [10, 40]}}
        target: {random: {states: [ToBooth, ToCafe], weights: [5, 1]}}
  ToCafe:
    goal: {goal: cafe}
    transitions:
      - {when: arrived, to: Resting}
      - {while_waiting: true, when: {timer: 5}, to: ToBooth}
  Resting:
    goal: same
    planner: {direction: [1, -0.3]}
    actions: {set: {property: speed, value: 0.1}}
    transitions: {when: {timer: {uniform: [20, 50]}}, to: ToBooth}
  ToTalk:
    goal: {goal: stage}
    transitions:
      - {when: {happened: talk_ends}, to: ToBooth}
      - {when: {inside: {box: [38, 19, 44, 31]}}, to: Listening}
  Listening:
    planner: {direction: [1, 0]}
    actions: {set: {property: speed, value: 0.1}}
    transitions: {when: {happened: talk_ends}, to: ToBooth}
events:
  talk:
    when: {time: 150}
    who: {all: [{in_state: [ToBooth, AtBooth]}, {chance: 0.33}]}
    do: {change_state: ToTalk}
  talk_ends: {when: {after: {event: talk, delay: 90}}}
  closing: {when: {time: 300}, do: {route: [exit]}}
crowds:
  - {area: {box: [0, 13, 2, 19]}, count: 75, rate: 0.8, poisson: true, profile: visitor, state: ToBooth}
