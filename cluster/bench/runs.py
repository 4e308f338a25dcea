"""What the benchmarks share: running Throng, and a square crowd of any size."""

import json
import math
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
THRONG = os.environ.get("THRONG", str(ROOT / "build" / "throng"))
DATA = Path(os.environ.get("THRONG_EXTERNAL_DATA", ROOT.parent / "shared" / "data"))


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
    return write_scene(folder, json.dumps(scenario))


def write_scene(folder: Path, text: str) -> Path:
    (folder / "scene.yaml").write_text(text)
    return folder / "scene.yaml"


def run(scenario: Path, *options: object) -> dict[str, Any]:
    """The run's summary, with the whole process's `cpu_s` and `wall_s` added."""
    with tempfile.NamedTemporaryFile(suffix=".json") as summary:
        words = [THRONG, "run", scenario, "--quiet", "--summary", summary.name, *options]
        before = os.times()
        subprocess.run(list(map(str, words)), check=True)
        after = os.times()
        return {
            **json.loads(Path(summary.name).read_text()),
            "cpu_s": sum(after[2:4]) - sum(before[2:4]),
            "wall_s": after.elapsed - before.elapsed,
        }
