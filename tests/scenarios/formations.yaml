# Two formations that gather from far apart and cross, one of them under stress.
duration: 20
dt: 0.1
model: pedvo
planner: straight
states:
  East:
    planner: {direction: [1, 0]}
    modifiers: {formation: [[-6, -6], [6, -6], [6, 6], [-6, 6], [0, 0, 3], [0, 9], [0, -9]]}
    actions: {distance_stress: {source: [10, 0], outer: {uniform: [8, 12]}, radius: 0.1}}
    transitions: {when: {all: [{time: 8}, {ids: [0, 5]}]}, to: North}
  North:
    planner: {velocity: [0, 0.8]}
    modifiers: {formation: [[-15, 0], [-9, 0], [-3, 0], [3, 0], [9, 0], [15, 0], [0, 2], [0, -2]]}
events:
  fright: {when: {time: 12}, who: {in_state: North}, do: {timed_stress: {rise_time: 5, time_horizon: -0.5}}}
crowds:
  - {place: {grid: {anchor: [-15, -10], spacing: [12, 20], columns: 3, rows: 2}}, state: East}
  - {place: {grid: {anchor: [-18, -4], spacing: [8, 1], columns: 6}}, state: North}
