"""Send everybody to the exit by which they will be out soonest, queue included.

throng run scenarios/two_exits.yaml --planner exits &
python net/python/examples/exits.py [ADDRESS]
"""

import sys

import numpy as np
import throng

SPEED = 1.3  # m/s
FLOW = 1.9  # persons per second through one exit
LOYALTY = 3.0  # seconds that another exit must save

address = sys.argv[1] if len(sys.argv) > 1 else throng.DEFAULT_ADDRESS
sent_to: dict[int, int] = {}
with throng.Client(address, name="exits") as bus:
    for turn in bus.turns():
        people, exits = turn.people, list(bus.geometry.goals.values())
        walk = np.array([np.hypot(people.x - e.x, people.y - e.y) for e in exits]).T / SPEED
        free_at = np.zeros(len(exits))
        orders: list[list[int]] = [[] for _ in exits]
        for row in np.argsort(walk.min(axis=1), kind="stable"):  # the front of each queue first
            person, out_at = int(people.id[row]), np.maximum(walk[row], free_at)
            choice = int(
                np.argmin(out_at - LOYALTY * (np.arange(len(exits)) == sent_to.get(person)))
            )
            free_at[choice] = out_at[choice] + 1 / FLOW
            if sent_to.get(person) != choice:
                sent_to[person] = choice
                orders[choice].append(person)
        for goal, ids in zip(exits, orders, strict=True):
            if ids:
                bus.set_route(ids, [goal.name])
