# States, capacity, memory, teleports and events, across the borders of ranks.
duration: 25
dt: 0.1
model: orca
planner: straight
walls:
  - {points: [[18, 8], [20, 8], [20, 12], [18, 12]], classes: 2}
profiles:
  slow: {speed: 1, class: 1, modifiers: [density_speed]}
  quick: {speed: {uniform: [1.8, 2.4]}, class: 2, modifiers: [{scale_speed: 0.9}, {sidestep: 1}]}
goals:
  a: {area: {circle: [4, 4], radius: 2}, capacity: 6}
  b: {area: {circle: [36, 4], radius: 2}, capacity: 6, weight: 3}
  c: {area: {box: [18, 26, 22, 30]}, capacity: 9}
  cart: {at: [0, 0], path: [[5, 15], [35, 15]], speed: 1}
states:
  Pick:
    goal: {weighted: [a, b, c]}
    actions: [{scale: {property: speed, value: 1.5}}, {remove_walls: 2}]
    transitions:
      - {when: {reached: 0.5}, to: Pause}
      - {while_waiting: true, when: {timer: {uniform: [1, 3]}}, target: {random: [Roam, Chase, Home]}}
  Pause:
    planner: stand
    transitions: {when: {timer: {uniform: [0.5, 2]}}, to: Jump}
  Jump:
    actions: {teleport: {box: [0, 0, 40, 30]}}
    transitions: {when: always, to: Pick}
  Roam:
    goal: {offset: {circle: [0, 0], radius: 8}}
    transitions:
      - {when: {not: {clear: {area: {box: [0.2, -0.3, 19, 0.3]}, relative: true, class: 1}}}, to: Yield}
      - {when: {any: [{reached: 0.3}, {timer: 4}]}, to: Pick}
  Yield:
    planner: {direction: [0, 1]}
    transitions: {when: {common_timer: {uniform: [0.5, 1]}}, target: back}
  Chase:
    goal: {goal: cart}
    actions: {set_by_position: {property: priority, value: 1, gradient: [0.1, 0]}}
    transitions: {when: {clear: {circle: [20, 15], radius: 1}}, to: Roam}
  Home:
    goal: {farthest: [a, b, c]}
    remember: home
    transitions: {when: {timer: 3}, to: Roam}
events:
  crowded:
    when: {count: {of: {inside: {box: [10, 5, 30, 25]}}, test: rises}}
    who: {all: [{profile: slow}, {chance: 0.5}]}
    do: {add: {property: speed, value: {uniform: [0, 0.02]}}}
  recall: {when: {time: {at: 5, every: 7}}, who: {in_state: Yield}, do: {change_state: Pick}}
  thinning: {when: {after: {event: recall, delay: 1}}, who: {chance: 0.05}, do: leave}
crowds:
  - {place: {lattice: {anchor: [20, 14], count: 60, density: 0.15, width: 36, noise: 0.3}},
     profile: [slow, quick], state: Pick}
  - {place: {points: {at: [[1, 1], [39, 1], [10, 2]], noise: 0.5}}, profile: quick, state: Roam}
