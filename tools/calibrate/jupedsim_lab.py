"""Measure JuPedSim's default model on the laboratory cases of `throng validate`.

usage: .venv/bin/python tools/calibrate/jupedsim_lab.py

Throng runs each case first. JuPedSim then gets the same walls, and the same people at the same
places and times, with its own default speed, radius and time gap. PedPy measures the tracks.
"""

import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import jupedsim
import numpy as np
import pandas
import pedpy
import shapely

ROOT = Path(__file__).resolve().parents[2]
THRONG = os.environ.get("THRONG", str(ROOT / "build" / "throng"))
FPS = 20
STEPS_PER_FRAME = 5
PATIENCE = 60 * FPS  # frames in which nobody leaves, after which a run counts as locked up

Box = tuple[float, float, float, float]


class Layout(NamedTuple):
    scenario: str
    exits: list[Box]  # a person takes the one nearest to where Throng's track ends
    line: Box
    area: Box


ENTRANCE = Layout("lab_entrance", [(-2.8, -3, 2.8, -2.2)], (-0.5, 0, 0.5, 0), (-0.4, 0.5, 0.4, 1.3))
DOOR = Layout("lab_wide_door", [(-9, 5.5, 10.8, 6.5)], (-0.7, 0, 2.5, 0), (-0.5, -2.6, 2.3, -0.6))
CORRIDOR = Layout("lab_corridor", [(-1, -6.5, 2.8, -6)], (0, 0, 1.8, 0), (0, -2, 1.8, 0))
EXIT = CORRIDOR._replace(line=(0, -4, 1.8, -4))
WIDE = Layout("lab_wide_corridor", [(8.5, 0, 9, 5)], (0, 0, 0, 5), (-1, 0, 1, 5))
TWO_WAY = Layout("lab_two_way", [(9.5, 0, 10, 4), (-10, 0, -9.5, 4)], (0, 0, 0, 4), (-1, 0, 1, 4))
CORNER = Layout("lab_corner", [(-2.4, 4.5, 0, 5)], (1, -2.4, 1, 0), (0, -2.4, 2, 0))


def fed(count: int, rate: float) -> list[str]:
    return [f"crowds.0.count={count}", f"crowds.0.rate={rate}"]


def narrowed(width: float) -> str:
    left, right = 0.9 - width / 2, 0.9 + width / 2
    return f"obstacles=[{{box: [-1, -4.2, {left}, -4]}}, {{box: [{right}, -4.2, 2.8, -4]}}]"


CASES = {
    "0.5 m": (ENTRANCE, []),
    "0.7 m": (EXIT, [*fed(148, 2.95), narrowed(0.7)]),
    "0.95 m": (EXIT, [*fed(159, 2.71), narrowed(0.95)]),
    "3 m": (DOOR, []),
    "corridor 0.30": (WIDE, []),
    "corridor 0.50": (CORRIDOR, fed(61, 1.25)),
    "corridor 0.55": (CORRIDOR, fed(66, 1.36)),
    "corridor 1.14": (CORRIDOR, fed(121, 2.47)),
    "corridor 1.68": (CORRIDOR, fed(220, 3.16)),
    "two-way 0.99": (TWO_WAY, []),
    "corner 0.36": (CORNER, fed(64, 1.23)),
    "corner 2.07": (CORNER, []),
}


def run_throng(layout: Layout, changes: list[str]) -> tuple[str, pandas.DataFrame]:
    scenario = ROOT / "scenarios" / "validation" / f"{layout.scenario}.yaml"
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "run.h5")
        options = [word for change in changes for word in ("--set", change)]
        command = [THRONG, "run", str(scenario), "-q", "-o", str(output), "--fps", str(FPS)]
        subprocess.run([*command, *options], check=True)
        with h5py.File(output) as file:
            return file.attrs["wkt_geometry"], pandas.DataFrame(file["trajectory"][:])


def entrants(simulation: Any, layout: Layout, tracks: pandas.DataFrame) -> list[tuple[int, Any]]:
    """Each person's first frame and parameters."""
    exits = [shapely.box(*box) for box in layout.exits]
    stages = [simulation.add_exit_stage(polygon) for polygon in exits]
    journeys = [simulation.add_journey(jupedsim.JourneyDescription([stage])) for stage in stages]
    people = []
    for _, track in tracks.sort_values("frame").groupby("id"):
        first, last = track.iloc[0], track.iloc[-1]
        way = int(np.argmin(shapely.distance(exits, shapely.Point(last.x, last.y))))
        parameters = jupedsim.CollisionFreeSpeedModelAgentParameters(
            position=(first.x, first.y), journey_id=journeys[way], stage_id=stages[way]
        )
        people.append((int(first.frame), parameters))
    return people


def enters(simulation: Any, parameters: Any) -> bool:
    try:
        simulation.add_agent(parameters)
    except RuntimeError:  # somebody stands there
        return False
    return True


def run_jupedsim(layout: Layout, changes: list[str]) -> tuple[pedpy.TrajectoryData, int]:
    """The tracks, and how many people never left."""
    geometry, tracks = run_throng(layout, changes)
    simulation = jupedsim.Simulation(model=jupedsim.CollisionFreeSpeedModel(), geometry=geometry)
    waiting = entrants(simulation, layout, tracks)
    rows: list[tuple[float, ...]] = []
    frame, last_change, left = 0, 0, len(waiting)
    while left and frame < last_change + PATIENCE:
        waiting = [one for one in waiting if one[0] > frame or not enters(simulation, one[1])]
        rows += [(agent.id, frame, *agent.position) for agent in simulation.agents()]
        simulation.iterate(STEPS_PER_FRAME)
        frame += 1
        if len(waiting) + simulation.agent_count() < left:
            last_change, left = frame, len(waiting) + simulation.agent_count()
    return pedpy.TrajectoryData(
        pandas.DataFrame(rows, columns=["id", "frame", "x", "y"]), FPS
    ), left


def measure(layout: Layout, tracks: pedpy.TrajectoryData) -> str:
    line = pedpy.MeasurementLine([layout.line[:2], layout.line[2:]])
    frames = np.sort(pedpy.compute_n_t(traj_data=tracks, measurement_line=line)[1].frame)
    if len(frames) < 10:
        return f"only {len(frames)} crossed"
    early, late = round(0.1 * len(frames)), round(0.9 * len(frames))
    start, end = frames[early - 1], frames[late - 1]
    speeds = pedpy.compute_individual_speed(
        traj_data=tracks, frame_step=5, speed_calculation=pedpy.SpeedCalculation.BORDER_SINGLE_SIDED
    )
    rows = tracks.data.merge(speeds, on=["id", "frame"])
    area = shapely.box(*layout.area)
    inside = rows[rows.frame.between(start, end) & shapely.contains_xy(area, rows.x, rows.y)]
    flow = (late - early) * FPS / (end - start)
    density = len(inside) / (end - start + 1) / area.area
    return f"flow {flow:.2f}, density {density:.2f}, speed {inside.speed.mean():.2f}"


def main() -> None:
    for name, (layout, changes) in CASES.items():
        tracks, left = run_jupedsim(layout, changes)
        locked = f"; locked up with {left} people left" if left else ""
        print(f"{name}: {measure(layout, tracks)}{locked}", flush=True)


if __name__ == "__main__":
    main()
