"""RVO2 on a job. Only its own step is timed, and not the Python that sets preferred velocities."""

import json
import sys
import time
from pathlib import Path

import numpy as np
import pyrvo

DT = 0.1


def main() -> None:
    job = json.loads(Path(sys.argv[1]).read_text())
    simulator = pyrvo.RVOSimulator(DT, 5, 10, 3, 0.15, job["radius"], 2)
    people = [simulator.add_agent(tuple(start)) for start in job["starts"]]
    for x0, y0, x1, y1 in job["obstacles"]:
        simulator.add_obstacle([(x0, y0), (x1, y0), (x1, y1), (x0, y1)])
    simulator.process_obstacles()

    def positions() -> list[tuple[float, float]]:
        return [(p.x, p.y) for p in map(simulator.get_agent_position, people)]

    goals, seconds = np.array(job["goals"]), []
    for _ in range(round(job["warm_up_s"] / DT) + job["steps"]):
        ways = goals - positions()
        lengths = np.maximum(np.linalg.norm(ways, axis=1, keepdims=True), job["speed"] * DT)
        for person, velocity in zip(people, (ways / lengths * job["speed"]).tolist(), strict=True):
            simulator.set_agent_pref_velocity(person, tuple(velocity))
        began = time.perf_counter()
        simulator.do_step()
        seconds.append(time.perf_counter() - began)
    step_ms = 1000 * float(np.mean(seconds[-job["steps"] :]))
    print(json.dumps({"step_ms": step_ms, "dt": DT, "positions": positions()}))


if __name__ == "__main__":
    main()
