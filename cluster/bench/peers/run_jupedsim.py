"""JuPedSim's default model, at its default step, on a job that has an area and exits."""

import json
import sys
import time
from pathlib import Path

import jupedsim
import shapely


def main() -> None:
    job = json.loads(Path(sys.argv[1]).read_text())
    walls = shapely.union_all([shapely.box(*box) for box in job["obstacles"]])
    simulation = jupedsim.Simulation(
        model=jupedsim.CollisionFreeSpeedModel(), geometry=shapely.box(*job["area"]) - walls
    )
    stages = [simulation.add_exit_stage(shapely.box(*box)) for box in job["exits"]]
    journeys = [simulation.add_journey(jupedsim.JourneyDescription([stage])) for stage in stages]
    people = [
        simulation.add_agent(
            jupedsim.CollisionFreeSpeedModelAgentParameters(
                position=(x, y),
                journey_id=journeys[x < 0],
                stage_id=stages[x < 0],
                radius=job["radius"],
                desired_speed=job["speed"],
            )
        )
        for x, y in job["starts"]
    ]
    dt = simulation.delta_time()
    simulation.iterate(round(job["warm_up_s"] / dt) + 1)
    began = time.perf_counter()
    simulation.iterate(job["steps"])
    step_ms = 1000 * (time.perf_counter() - began) / job["steps"]
    now = {agent.id: agent.position for agent in simulation.agents()}
    positions = [now.get(person, goal) for person, goal in zip(people, job["goals"], strict=True)]
    print(json.dumps({"step_ms": step_ms, "dt": dt, "positions": positions}))


if __name__ == "__main__":
    main()
