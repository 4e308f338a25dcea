"""Throng's Python package beside JuPedSim's: 50 people, of whom one is steered in every step.

Times are processor times. Both have their default model and time step, and nobody leaves.
"""

import math
import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

import jupedsim
import shapely

from cluster.bench.runs import ROOT

sys.path.insert(0, str(ROOT / "python"))
import throng

AREA, PILLAR, EXIT = (
    shapely.box(0, 0, 40, 20),
    shapely.box(12, 8, 14, 12),
    shapely.box(39, 9, 40, 11),
)
STARTS = [(1 + 0.9 * (i % 10), 6.0 + 2 * (i // 10)) for i in range(50)]
STEERED = 0  # who starts with nobody to the south, and is sent that way
SECONDS = 10  # of an episode
ROUNDS = 7


def heading(seconds: float) -> tuple[float, float]:
    return math.cos(0.05 * seconds - 0.6), math.sin(0.05 * seconds - 0.6)


class Throng:
    def __init__(self) -> None:
        crowd = {"at": STARTS, "route": ["exit"]}
        goals = {"exit": {"area": EXIT}}
        self.simulation = throng.Simulation(
            {"area": AREA, "obstacles": [PILLAR], "goals": goals, "crowds": [crowd]}
        )
        self.dt = self.simulation.dt

    def reset(self) -> None:
        self.simulation.reset()

    def step(self, seconds: float) -> None:
        self.simulation.set_velocity(STEERED, *heading(seconds))
        self.simulation.step()

    def steered(self) -> tuple[float, float]:
        people = self.simulation.people
        return people.x[STEERED], people.y[STEERED]

    def everybody(self) -> Any:
        people = self.simulation.people
        return people.x, people.y


class JuPedSim:
    """It has no reset, so it is built anew; and no preferred velocity, so it gets a target."""

    def __init__(self) -> None:
        self.floor = AREA - PILLAR
        self.reset()
        self.dt = self.simulation.delta_time()

    def reset(self) -> None:
        model = jupedsim.CollisionFreeSpeedModel()
        self.simulation = simulation = jupedsim.Simulation(model=model, geometry=self.floor)
        stages = [simulation.add_exit_stage(EXIT), simulation.add_direct_steering_stage()]
        journeys = [simulation.add_journey(jupedsim.JourneyDescription([s])) for s in stages]
        ids = [
            simulation.add_agent(
                jupedsim.CollisionFreeSpeedModelAgentParameters(
                    position=start, journey_id=journeys[i == STEERED], stage_id=stages[i == STEERED]
                )
            )
            for i, start in enumerate(STARTS)
        ]
        self.id = ids[STEERED]

    def step(self, seconds: float) -> None:
        person, (dx, dy) = self.simulation.agent(self.id), heading(seconds)
        x, y = person.position
        person.target = (x + dx, y + dy)
        self.simulation.iterate()

    def steered(self) -> Any:
        return self.simulation.agent(self.id).position

    def everybody(self) -> Any:
        return [person.position for person in self.simulation.agents()]


def milliseconds(work: Callable[[], object], times: int) -> float:
    began = time.process_time()
    for _ in range(times):
        work()
    return 1000 * (time.process_time() - began) / times


def episode(program: Throng | JuPedSim, read: Callable[[], object]) -> float:
    """Milliseconds per step."""
    program.reset()
    steps = round(SECONDS / program.dt)
    began = time.process_time()
    for step in range(steps):
        program.step(step * program.dt)
        read()
    spent = time.process_time() - began
    x, y = program.steered()
    if x < STARTS[STEERED][0] + 5 or y > STARTS[STEERED][1] - 2:
        raise RuntimeError(f"{type(program).__name__} has not steered its person: {x}, {y}")
    return 1000 * spent / steps


def measure(program: Throng | JuPedSim) -> dict[str, float]:
    def reset_and_step() -> None:
        program.reset()
        program.step(0)

    return {
        "Steer and step": episode(program, lambda: None),
        "Steer, step and read all positions": episode(program, program.everybody),
        "Reset": milliseconds(program.reset, 10),
        "Reset and the first step": milliseconds(reset_and_step, 10),
    }


def main() -> None:
    programs = Throng(), JuPedSim()
    rounds = [[measure(program) for program in programs] for _ in range(ROUNDS)]
    print("\n| | Throng (ms) | JuPedSim (ms) | Times as fast |\n|---|---|---|---|")
    for task in rounds[0][0]:
        ours, theirs = (statistics.median(pair[k][task] for pair in rounds) for k in (0, 1))
        print(f"| {task} | {ours:.3g} | {theirs:.3g} | {theirs / ours:.1f} |")


if __name__ == "__main__":
    main()
