"""What planners cost: at the start on a large site, and in each step against walking straight."""

import tempfile
from pathlib import Path
from typing import Any

import shapely

from cluster.bench.runs import DATA, run, write_scene

SITE = DATA / "wkt" / "SiB2023_entrance_jupedsim.wkt"
GOALS = 20
HALL_PEOPLE = 20000
HALL = f"""
area: {{box: [0, 0, 200, 200]}}
obstacles: [{{box: [100, 20, 101, 180]}}, {{box: [40, 40, 60, 60]}}]
goals: {{out: {{area: "POLYGON ((199 90, 200 90, 200 110, 199 110, 199 90))"}}}}
crowds: [{{area: {{box: [0, 0, 190, 200]}}, count: {HALL_PEOPLE}, route: [out]}}]
"""


def run_text(text: str, *options: str) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        return run(write_scene(Path(folder), text), *options)


def site_with_goals() -> str:
    """2,000 people all over the site, and goals evenly spread along its edge."""
    rim = shapely.get_parts(shapely.from_wkt(SITE.read_text()))[0].buffer(-3).boundary
    places = [rim.interpolate(i / GOALS, normalized=True) for i in range(GOALS)]
    goals = "".join(f"  g{i}: {{at: [{p.x}, {p.y}]}}\n" for i, p in enumerate(places))
    crowds = "".join(f"  - {{area: *site, count: 100, route: [g{i}]}}\n" for i in range(GOALS))
    return f"area: &site {{file: {SITE}}}\ngoals:\n{goals}crowds:\n{crowds}"


def main() -> None:
    if SITE.exists():
        start = run_text(site_with_goals(), "--steps", "1")
        print(
            f"{SITE.name}, {GOALS} goals, 2,000 people: starts in {start['cpu_s']:.1f} s "
            f"and {start['peak_rss_mb']} MB"
        )
    times = {
        planner: run_text(HALL, "--steps", "200", "--set", f"planner={planner}")["step_ms"]
        for planner in ("straight", "crowd_aware", "flow_field", "road_map", "nav_mesh")
    }
    for planner, step_ms in times.items():
        print(
            f"hall, {HALL_PEOPLE} people, {planner}: {step_ms / times['straight']:.2f} x straight"
        )
