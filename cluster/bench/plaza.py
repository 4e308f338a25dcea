"""A square crowd of any size, and running it; for the benchmarks of scale and storage."""

import json
import math
import os
import subprocess
from pathlib import Path
from typing import Any

THRONG = os.environ.get("THRONG", str(Path(__file__).resolve().parents[2] / "build" / "throng"))


def write_plaza(folder: Path, people: int) -> Path:
    """About that many people at one per square metre, each bound for the opposite point."""
    side = round(math.sqrt(people))
    grid = {"anchor": [-side / 2, -side / 2], "columns": side, "rows": side}
    scenario = {
        "model": "social_force",
        "planner": "straight",
        "dt": 0.02,
        "states": {"Walk": {"goal": {"mirror": {"x": True, "y": True}}}},
        "crowds": [{"place": {"grid": {**grid, "noise": {"uniform": [0, 0.25]}}}, "state": "Walk"}],
    }
    path = folder / "plaza.yaml"
    path.write_text(json.dumps(scenario))
    return path


def run(scenario: Path, *options: object) -> Any:
    """The run's summary."""
    summary = scenario.with_suffix(".json")
    words = [THRONG, "run", scenario, "--quiet", "--summary", summary, *options]
    subprocess.run(list(map(str, words)), check=True)
    return json.loads(summary.read_text())
