# Fifteen people march in a wedge past a fire. Those who pass near it are stressed, and hurry. Once
# five are badly stressed the wedge breaks up and all run; beyond the pillars they calm down, form
# up again and march on.
throng: 1
title: Formation under stress
duration: 200
model: orca
area: POLYGON ((0 0, 80 0, 80 24, 0 24, 0 0))
obstacles:
  - {circle: [30, 19], radius: 1.5}
  - {circle: [40, 10.5], radius: 0.6}
  - {circle: [42, 14], radius: 0.6}
goals:
  safety: {area: {box: [52, 4, 58, 20]}}
  camp: {area: {box: [72, 0, 80, 24]}}
states:
  FormUp:
    planner: stand
    modifiers: &wedge
      formation:
        - [2.67, 0]
        - [1.67, -0.6]
        - [1.67, 0.6]
        - [0.67, -1.2]
        - [0.67, 0]
        - [0.67, 1.2]
        - [-0.33, -1.8]
        - [-0.33, -0.6]
        - [-0.33, 0.6]
        - [-0.33, 1.8]
        - [-1.33, -2.4]
        - [-1.33, -1.2]
        - [-1.33, 0]
        - [-1.33, 1.2]
        - [-1.33, 2.4]
    transitions: {when: {timer: 10}, to: March}
  March:
    goal: {goal: camp}
    modifiers: *wedge
    actions:
      distance_stress: {source: {circle: [30, 19], radius: 1.5}, inner: 3, outer: 10, speed: 1,
                        cool_time: 15, after: continue}
    transitions: {when: {happened: arrival}, to: Done}
  Flee:
    goal: {goal: safety}
    actions: {timed_stress: {rise_time: {uniform: [1, 4]}, speed: 1, radius: 0.15, cool_time: 8}}
    transitions: {when: {reached: 0}, to: Recover}
  Recover:
    planner: stand
    transitions: {when: {happened: all_calm}, to: FormUp}
  Done: {planner: stand, final: true}
events:
  panic:
    when: {count: {of: {property: {name: stress, min: 0.7}}, threshold: 5}}
    once: true
    do: {change_state: Flee}
  all_calm:
    when: {count: {of: {all: [{in_state: Recover}, {property: {name: stress, max: 0}}]}, threshold: 15}}
  arrival:
    when: {count: {of: {inside: {box: [72, 0, 80, 24]}}, threshold: 3}}
crowds:
  - {area: {box: [2, 8, 9, 16]}, count: 15, speed: 1.3, state: FormUp}
