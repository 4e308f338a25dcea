"""A checkpoint and a resume, with 0.25 GB and with 2.5 GB of output behind them (3 GB of disk)."""

import os
import signal
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from cluster.bench.runs import THRONG, run, write_scene

# People who stand still, so that nearly all the work is output: 12 kB a step.
STANDING = """
goals: {far: {at: [100000, 0], within: 1}}
planner: straight
dt: 0.1
crowds: [{area: {box: [0, 0, 60, 60]}, count: 250, speed: 0.001, route: [far]}]
"""
SHORT, LONG = 21_000, 210_000  # steps
REPEATS = 3

Cost = tuple[float, float]  # seconds of processor time, and on the wall clock


def files_in(folder: Path) -> list[str]:
    return ["-o", str(folder / "run.h5"), "--checkpoint", str(folder / "saved")]


def processor_time(pid: int) -> float:
    return int(Path(f"/proc/{pid}/schedstat").read_text().split()[0]) / 1e9


def first_checkpoint(scene: Path, folder: Path, steps: int) -> Cost:
    """From asking a run that has made about that many steps, until the checkpoint is there."""
    words = [THRONG, "run", str(scene), "--quiet", "--duration", "1e6", *files_in(folder)]
    draft = folder / "run.h5.part"
    with subprocess.Popen(words) as job:
        while job.poll() is None and not (draft.exists() and draft.stat().st_size > 12_000 * steps):
            time.sleep(0.01)
        began = processor_time(job.pid), time.monotonic()
        job.send_signal(signal.SIGUSR1)
        while job.poll() is None and not any((folder / "saved").glob("*.h5")):
            time.sleep(0.001)
        cost = processor_time(job.pid) - began[0], time.monotonic() - began[1]
        job.terminate()
    return cost


def resume(scene: Path, folder: Path) -> Cost:
    """A whole process that resumes, makes one step and checkpoints again."""
    step = int(max((folder / "saved").glob("*.h5")).stem.removeprefix("checkpoint-"))
    summary = run(scene, *files_in(folder), "--resume", "--steps", step + 1)
    return summary["cpu_s"], summary["wall_s"]


def median(costs: list[Cost]) -> Cost:
    return statistics.median(cost[0] for cost in costs), statistics.median(
        cost[1] for cost in costs
    )


def measure(steps: int) -> list[float]:
    checkpoints, resumes = [], []
    for _ in range(REPEATS):
        os.sync()
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            scene = write_scene(folder, STANDING)
            checkpoints.append(first_checkpoint(scene, folder, steps))
            resumes += [resume(scene, folder) for _ in range(3)]
            output = (folder / "run.h5").stat().st_size
            saved = max((folder / "saved").glob("*.h5")).stat().st_size
    return [output / 1e6, saved / 1e3, *(1e3 * s for s in median(checkpoints) + median(resumes))]


def main() -> None:
    print(
        "| Output, MB | Checkpoint, kB | Checkpoint, ms of processor | of wall clock "
        "| Resume, ms of processor | of wall clock |\n" + "|---" * 6 + "|"
    )
    short, long = measure(SHORT), measure(LONG)
    for row in (short, long):
        print("| " + " | ".join(f"{figure:.0f}" for figure in row) + " |")
    print("| " + " | ".join(f"x{b / a:.2f}" for a, b in zip(short, long, strict=True)) + " |")
