"""Timing each program on a scene. All say how far their crowd moved, so that no idle run counts."""

import json
import re
import shlex
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from cluster.bench.runs import run, write_scene
from cluster.bench.scenes import RADIUS, SPEED, Scene

TIME_STEPS = {"social_force": 0.02, "orca": 0.1}


@dataclass
class Timing:
    step_ms: float
    dt: float
    moved: float  # mean metres between the start and the last timed step
    start_s: float = float("nan")  # all of the process's time but the steps
    peak_mb: float = float("nan")
    yardstick_ms: float = float("nan")  # L, measured just before
    speed_up: float = float("nan")  # of a variant, over the plain run beside it


def write_scenario(folder: Path, scene: Scene, model: str) -> Path:
    """Social force and ORCA get the parameters that Menge has on these scenes."""
    crowd: dict[str, Any] = {"file": "people.csv", "radius": RADIUS, "speed": SPEED, "max_speed": 2}
    scenario: dict[str, Any] = {
        "crowds": [crowd],
        "obstacles": [{"box": box} for box in scene.obstacles],
    }
    rows = [f"{x:.4f},{y:.4f}" for x, y in scene.starts]
    if model != "default":
        scenario["model"] = model
    if model in TIME_STEPS:
        scenario |= {"dt": TIME_STEPS[model], "walls_hide": False, "unstick": False}
        crowd |= {"max_accel": 5, "time_horizon": 3, "wall_horizon": 0.15}
    if scene.area:
        goals = {name: {"area": {"box": box}} for name, box in zip("we", scene.exits, strict=True)}
        scenario |= {"area": {"box": scene.area}, "goals": goals}
        rows = ["x,y,goal", *(f"{row},{'we'[row.startswith('-')]}" for row in rows)]
    else:
        mirror = {"mirror": {"x": scene.mirror[0] < 0, "y": scene.mirror[1] < 0}}
        walk = {"goal": mirror, "transitions": [{"when": {"reached": 0.25}, "to": "stop"}]}
        scenario |= {"planner": "straight", "states": {"walk": walk, "stop": {"final": True}}}
        crowd["state"] = "walk"
        rows = ["x,y", *rows]
    (folder / "people.csv").write_text("\n".join(rows))
    return write_scene(folder, json.dumps(scenario))


def mean_displacement(result: Path) -> float:
    with h5py.File(result) as file:
        rows = file["trajectory"][:]
    first, last = rows[rows["frame"] == 0], rows[rows["frame"] == rows["frame"].max()]
    _, before, after = np.intersect1d(first["id"], last["id"], return_indices=True)
    offsets = [last[axis][after] - first[axis][before] for axis in "xy"]
    return float(np.hypot(*offsets).mean())


@dataclass
class Throng:
    """One scenario, checked once and then timed as often as wanted."""

    scenario: Path
    steps: int
    warm_up: int = 0

    def __post_init__(self) -> None:
        folder = self.scenario.parent
        self.last_step = self.warm_up + self.steps
        self.dt = float(run(self.scenario, "--steps", 0)["dt"])
        frames = ["-o", folder / "check.h5", "--fps", 1 / (self.last_step * self.dt)]
        self.state_hash = run(self.scenario, "--steps", self.last_step, *frames)["state_hash"]
        self.moved = mean_displacement(folder / "check.h5")

    def time(self, *options: object, output: bool = False) -> Timing:
        if output:
            options += ("-o", self.scenario.with_suffix(".h5"), "--fps", 0.1 / self.dt)
        summary = (
            self.resumed(options)
            if self.warm_up
            else run(self.scenario, "--steps", self.steps, *options)
        )
        if summary["state_hash"] != self.state_hash:
            raise RuntimeError(f"{self.scenario}: {options} changed the result")
        start_s = summary["wall_s"] - self.steps * summary["step_ms"] / 1000
        return Timing(summary["step_ms"], self.dt, self.moved, start_s, summary["peak_rss_mb"])

    def time_two_copies(self) -> Timing:
        """Half the slower one's time: the best that two ranks could do on this machine."""
        with ThreadPoolExecutor(2) as pool:
            both = [pool.submit(self.time) for _ in range(2)]
            slower = max((copy.result() for copy in both), key=lambda timing: timing.step_ms)
        return replace(slower, step_ms=slower.step_ms / 2)

    def resumed(self, options: tuple[object, ...]) -> Any:
        warm, copy = self.scenario.parent / "warm", self.scenario.parent / "checkpoints"
        if not warm.exists():
            run(self.scenario, "--steps", self.warm_up, "--checkpoint", warm)
        shutil.rmtree(copy, ignore_errors=True)
        shutil.copytree(warm, copy)
        return run(
            self.scenario, "--steps", self.last_step, "--checkpoint", copy, "--resume", *options
        )


def time_command(command: str, folder: Path, scene: Scene, steps: int, warm_up_s: float) -> Timing:
    """Another program. It gets the path of a JSON job, and prints a line of JSON last."""
    job = {
        "starts": scene.starts.tolist(),
        "goals": (scene.starts * scene.mirror).tolist(),
        "obstacles": scene.obstacles,
        "area": scene.area,
        "exits": scene.exits,
        "radius": RADIUS,
        "speed": SPEED,
        "warm_up_s": warm_up_s,
        "steps": steps,
    }
    (folder / "job.json").write_text(json.dumps(job))
    output = subprocess.check_output([*shlex.split(command), str(folder / "job.json")], text=True)
    result = json.loads(output.splitlines()[-1])
    moved = np.linalg.norm(np.array(result["positions"]) - scene.starts, axis=1).mean()
    return Timing(result["step_ms"], result["dt"], float(moved))


# The social force's repulsion alone, 2000 N exp((0.4 m - d) / 0.08 m), among 99,856 discs.
LAMMPS_INPUT = """
units lj
dimension 2
lattice sq 1
region plaza block 0 316 0 316 -0.1 0.1
create_box 1 plaza
create_atoms 1 box
displace_atoms all random 0.2 0.2 0 1 units box
mass 1 80
velocity all create 70 1
pair_style buck 1.25
pair_coeff 1 1 23746 0.08 0
neighbor 0.5 bin
neigh_modify delay 0 every 1 check yes
timestep 0.02
fix move all nve
fix flat all enforce2d
compute moved all msd
thermo_style custom step c_moved[4]
run 200
"""


def time_lammps() -> Timing:
    output = subprocess.check_output(["lmp", "-log", "none"], input=LAMMPS_INPUT, text=True)
    found = re.search(r"200\s+(\S+)\s+Loop time of (\S+)", output)
    if not found or float(found[1]) < 1:
        raise RuntimeError(f"LAMMPS gave no time, or did not move its discs:\n{output}")
    return Timing(1000 * float(found[2]) / 200, 0.02, float(found[1]) ** 0.5)
