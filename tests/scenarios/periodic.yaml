# Both axes wrap, and the crowd streams over the corner.
model: social_force
dt: 0.02
duration: 4
periodic: {x: [0, 32], y: [0, 8]}
goals: {far: {at: [900, 600]}}
states: {walk: {goal: {goal: far}, planner: straight}}
crowds: [{area: {box: [0.2, 0.2, 31.8, 7.8]}, density: 2, state: walk}]
