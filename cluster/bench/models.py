"""Every model on the plaza: CPU time per step, and its ratio to the first model named."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
THRONG = os.environ.get("THRONG", str(ROOT / "build" / "throng"))
MODELS = [
    *("social_force", "headway", "orca", "pedvo", "johansson", "karamouzas", "zanlungo", "gcf"),
    *("collision_free_speed", "steering", "cellular", "dummy"),
]
WARM_UP, STEPS = 5, 40

PLAZA = """
planner: straight
states:
  Walk: {goal: {mirror: {x: true, y: true}}, transitions: [{when: {reached: 0.25}, to: Stop}]}
  Stop: {final: true}
crowds:
  - place: {grid: {anchor: [-158, -158], columns: 316, rows: 316, noise: {uniform: [0, 0.25]}}}
    speed: 1.34
    state: Walk
"""


def cpu_seconds(scenario: Path, model: str, steps: int) -> float:
    before = os.times()
    words = [THRONG, "run", str(scenario), "--quiet", "--model", model, "--steps", str(steps)]
    subprocess.run(words, check=True)
    return sum(os.times()[2:4]) - sum(before[2:4])


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        scenario = Path(folder, "plaza.yaml")
        scenario.write_text(PLAZA)
        base = None
        for model in sys.argv[1:] or MODELS:
            whole = cpu_seconds(scenario, model, WARM_UP + STEPS)
            step = (whole - cpu_seconds(scenario, model, WARM_UP)) / STEPS
            base = base or step
            print(f"{model:22}{1000 * step:7.1f} ms{step / base:7.2f} x the first", flush=True)


if __name__ == "__main__":
    main()
