"""Hikers in very large areas: speed against real time, and memory against the area."""

import json
import random
import re
import subprocess
import tempfile
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

import numpy as np

from cluster.bench.runs import DATA, THRONG, run

GEO = DATA / "geo"

Point = tuple[float, float]


def connected_points(trails: Path, start: Point) -> list[Point]:
    neighbours = defaultdict(list)
    for feature in json.loads(trails.read_text())["features"]:
        line = [(x, y) for x, y in feature["geometry"]["coordinates"]]
        for a, b in pairwise(line):
            neighbours[a].append(b)
            neighbours[b].append(a)
    waiting = [min(neighbours, key=lambda p: abs(p[0] - start[0]) + abs(p[1] - start[1]))]
    reached = set(waiting)
    while waiting:
        new = set(neighbours[waiting.pop()]) - reached
        reached |= new
        waiting += new
    return sorted(reached)


def andorra_scenario(folder: Path) -> Path:
    """500 hikers, all under way all the time, from anywhere on the trails to three far places."""
    scenario = folder / "andorra.yaml"
    sources = [GEO / "andorra_comapedrosa.osm", GEO / "andorra_comapedrosa.asc"]
    subprocess.run([THRONG, "import", *sources, "-o", scenario], check=True, capture_output=True)
    text = scenario.read_text().partition("crowds:")[0]
    (start,) = re.findall(r" arinsal: \{at: \[([\d.]+), ([\d.]+)\]", text)
    points = connected_points(folder / "andorra.trails.geojson", (float(start[0]), float(start[1])))
    places = ["pic_de_comapedrosa", "ordino", "el_serrat", "arinsal", "refugi_de_l_angonella"]
    draw = random.Random(1)
    crowds = [
        f"  - {{at: [{list(point)}], route: [{', '.join(draw.sample(places, 3))}]}}\n"
        for point in draw.sample(points, 500)
    ]
    scenario.write_text(text + "crowds:\n" + "".join(crowds))
    return scenario


def andorra(folder: Path) -> None:
    if not GEO.exists():
        print("Andorra: skipped, since the data is absent")
        return
    result = run(andorra_scenario(folder), "--duration", 3600)
    print(
        f"Andorra, {result['created'] - result['finished']} hikers, steps of {result['dt']} s: "
        f"{1000 * result['dt'] / result['step_ms']:.0f} x real time "
        f"({result['sim_time'] / result['cpu_s']:.0f} x by CPU time, with start-up), "
        f"{result['peak_rss_mb']} MB; the targets are 1000 x and 150 MB"
    )


def write_country(folder: Path, kilometres: int) -> list[Point]:
    """Hills, and winding trails between junctions 500 m apart. Returns the trails' points.

    The trails are so narrow that everybody needs the force cache in every step.
    """
    across = np.arange(0, 1000 * kilometres + 1, 50)
    heights = 1500 + 250 * np.sin(across / 1300)[:, None] * np.cos(across / 1700)
    header = f"ncols {len(across)}\nnrows {len(across)}\nxllcenter 0\nyllcenter 0\ncellsize 50"
    np.savetxt(folder / "country.asc", heights, "%.1f", header=header, comments="")
    draw = random.Random(1)
    side = 2 * kilometres
    features, points = [], []
    for i, j, east in np.ndindex(side + 1, side, 2):
        line = [
            (500.0 * i + (0 < k < 10) * draw.randint(-20, 20), 500.0 * j + 50 * k)
            for k in range(11)
        ]
        line = [(y, x) for x, y in line] if east else line
        geometry = {"type": "LineString", "coordinates": line}
        features.append({"properties": {"width": 0.8}, "geometry": geometry})
        points += line[1:-1]
    (folder / "country.geojson").write_text(json.dumps({"features": features}))
    return points


def country_scenario(folder: Path, starts: list[Point], kilometres: int) -> Path:
    """Each hiker makes for one of the huts, which stand 5 km apart."""
    huts = range(2500, 1000 * kilometres, 5000)
    goals = {f"hut_{x}_{y}": {"at": [x, y], "within": 3} for x in huts for y in huts}
    draw = random.Random(2)
    names = list(goals)
    rows = "".join(f"{x},{y},{draw.choice(names)}\n" for x, y in starts)
    (folder / "hikers.csv").write_text("x,y,goal\n" + rows)
    scenario = folder / "country.yaml"
    scenario.write_text(
        "throng: 1\nmodel: social_force\ndt: 0.1\nplanner: trail\nterrain: country.asc\n"
        f"trails: {{all: {{file: country.geojson}}}}\ngoals: {json.dumps(goals)}\n"
        "crowds: [{file: hikers.csv}]\n"
    )
    return scenario


def country(folder: Path, seconds: int) -> None:
    points = write_country(folder, 50)
    draw = random.Random(3)
    corner = [(x, y) for x, y in points if max(x, y) < 10000]
    everywhere = draw.sample(points, 100_000)
    cases = [
        ("100,000 hikers everywhere", everywhere, 1),
        ("the same on 4 ranks", everywhere, 4),
        ("4,000 hikers on a 25th of it", draw.sample(corner, 4000), 1),
    ]
    for name, starts, ranks in cases:
        result = run(country_scenario(folder, starts, 50), "--duration", seconds, "-n", ranks)
        print(
            f"50 x 50 km, {name}, {seconds} s: at most {ranks * result['peak_rss_mb']} MB in all, "
            f"of which forces {result['force_cache']['peak_mb']:.0f} MB; "
            f"{1000 * result['dt'] / result['step_ms']:.1f} x real time; the target is 2000 MB"
        )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        andorra(Path(folder))
        country(Path(folder), 60)
