"""What planners cost: at the start on a large site, and in each step against walking straight."""

import json
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import shapely

ROOT = Path(__file__).resolve().parents[2]
THRONG = os.environ.get("THRONG", str(ROOT / "build" / "throng"))
DATA = Path(os.environ.get("THRONG_EXTERNAL_DATA", ROOT.parent / "shared" / "data"))
SITE = DATA / "wkt" / "SiB2023_entrance_jupedsim.wkt"
GOALS = 20
HALL_PEOPLE = 20000
HALL = f"""
area: {{box: [0, 0, 200, 200]}}
obstacles: [{{box: [100, 20, 101, 180]}}, {{box: [40, 40, 60, 60]}}]
goals: {{out: {{area: "POLYGON ((199 90, 200 90, 200 110, 199 110, 199 90))"}}}}
crowds: [{{area: {{box: [0, 0, 190, 200]}}, count: {HALL_PEOPLE}, route: [out]}}]
"""


def run(text: str, *options: str) -> dict[str, Any]:
    """The summary of a run of that scenario, with the process's CPU seconds."""
    with tempfile.TemporaryDirectory() as folder:
        scenario, summary = Path(folder, "scene.yaml"), Path(folder, "summary.json")
        scenario.write_text(text)
        spent = -sum(os.times()[2:4])
        subprocess.run(
            [THRONG, "run", scenario, "--quiet", "--summary", summary, *options], check=True
        )
        spent += sum(os.times()[2:4])
        return {**json.loads(summary.read_text()), "cpu_s": spent}


def site_with_goals() -> str:
    """2,000 people all over the site, and goals evenly spread along its edge."""
    rim = shapely.get_parts(shapely.from_wkt(SITE.read_text()))[0].buffer(-3).boundary
    places = [rim.interpolate(i / GOALS, normalized=True) for i in range(GOALS)]
    goals = "".join(f"  g{i}: {{at: [{p.x}, {p.y}]}}\n" for i, p in enumerate(places))
    crowds = "".join(f"  - {{area: *site, count: 100, route: [g{i}]}}\n" for i in range(GOALS))
    return f"area: &site {{file: {SITE}}}\ngoals:\n{goals}crowds:\n{crowds}"


def main() -> None:
    if SITE.exists():
        start = run(site_with_goals(), "--steps", "1")
        print(
            f"{SITE.name}, {GOALS} goals, 2,000 people: starts in {start['cpu_s']:.1f} s "
            f"and {start['peak_rss_mb']} MB"
        )
    times = {
        planner: run(HALL, "--steps", "200", "--set", f"planner={planner}")["step_ms"]
        for planner in ("straight", "flow_field", "road_map", "nav_mesh")
    }
    for planner, step_ms in times.items():
        print(
            f"hall, {HALL_PEOPLE} people, {planner}: {step_ms / times['straight']:.2f} x straight"
        )


if __name__ == "__main__":
    main()
