"""Maps, the force cache, and the minds."""

import csv
import json
import os
import signal
import subprocess
import time
from pathlib import Path

import maps
import numpy as np
import pytest
from support import ROOT, THRONG, external, refusal, run, throng, trajectory, write

VALLEY = ROOT / "scenarios" / "valley.yaml"
needs_gdal = pytest.mark.skipif(
    not Path(THRONG).with_name("throng-import-map").exists(), reason="built without GDAL"
)


def used_links(result):
    throng("export", result, result.with_suffix(".geojson"))
    return json.loads(result.with_suffix(".geojson").read_text())


@needs_gdal
def test_a_map_becomes_a_scenario_that_runs(tmp_path):
    scenario, result = tmp_path / "out.yaml", tmp_path / "out.h5"
    sources = (
        write(tmp_path / "map.osm", maps.xml(ways_first=True)),
        maps.write_asc(tmp_path / "h.asc"),
    )
    report = throng("import", *sources, "-o", scenario).stdout
    assert "0.7 km of trails, 1 lifts, 2 places, 1 patches of land cover, in EPSG:32632" in report
    assert "from hôtel_post_1 to horn" in report
    assert "opens: 3600\n    closes: 30600" in scenario.read_text()
    trails = json.loads((tmp_path / "out.trails.geojson").read_text())["features"]
    assert [trail["properties"] for trail in trails] == [
        {"name": "=Dorfweg", "width": 2.5, "difficulty": 1},
        {"name": "way_2", "width": 1.5, "difficulty": 4},
    ]

    assert run(scenario, "-o", result)["ended"] == "finished"
    track = trajectory(result)
    assert (track["x"][0], track["y"][0]) == pytest.approx((384902.8, 5150696.3), abs=1)
    assert (track["z"][0], track["z"][-1]) == pytest.approx((1000, 1100), abs=4)
    assert np.diff(track["z"]).min() > -0.5  # no void is left
    usage = used_links(result)
    assert usage["crs"]["properties"]["name"] == "EPSG:32632"
    links = [feature["properties"] for feature in usage["features"]]
    assert {link["name"] for link in links if link["along"]} == {"=Dorfweg", "way_2"}


@needs_gdal
def test_every_format_gives_the_same_scenario(tmp_path):
    (tmp_path / "map.osm.pbf").write_bytes(maps.pbf())
    (tmp_path / "map.osm").write_text(maps.xml(), "utf-16")
    pairs = [
        ("map.osm.pbf", maps.write_hgt(tmp_path)),
        ("map.osm", maps.write_geotiff(tmp_path / "h.tif")),
    ]
    found = []
    for source, elevation in pairs:
        throng("import", tmp_path / source, elevation, "-o", tmp_path / "out.yaml", "--cell", 30)
        texts = [
            (tmp_path / f"out.{end}").read_text()
            for end in ("yaml", "trails.geojson", "cover.geojson")
        ]
        found.append((texts, run(tmp_path / "out.yaml")["sim_time"]))
    assert found[0][0] == found[1][0]
    assert found[0][1] == pytest.approx(found[1][1], rel=0.01)


@needs_gdal
def test_bad_maps_are_refused(tmp_path):
    good, out = write(tmp_path / "map.osm", maps.xml()), ["-o", tmp_path / "out.yaml"]
    cut = write(tmp_path / "cut.osm", maps.xml()[:400])
    last_line = len(cut.read_text().splitlines())
    assert f"cut.osm:{last_line}: this is not well-formed" in refusal("import", cut, *out)
    (tmp_path / "cut.pbf").write_bytes(maps.pbf()[:-20])
    assert "not sound OpenStreetMap data" in refusal("import", tmp_path / "cut.pbf", *out)
    elsewhere = maps.write_asc(tmp_path / "h.asc", west=9)
    assert "not where the map is" in refusal("import", good, elsewhere, *out)
    assert "does not keep lengths true" in refusal("import", good, "--crs", "EPSG:3857", *out)
    assert not list(tmp_path.glob("out.*"))


@needs_gdal
def test_arinsal_to_comapedrosa_takes_what_naismith_says(tmp_path):
    import shapely

    sources = external("geo/andorra_comapedrosa.osm"), external("geo/andorra_comapedrosa.asc")
    assert (
        "from arinsal to pic_de_comapedrosa"
        in throng("import", *sources, "-o", tmp_path / "a.yaml").stdout
    )
    summary = run(tmp_path / "a.yaml", "-o", tmp_path / "a.h5")
    track = trajectory(tmp_path / "a.h5")
    walked = [
        link for link in used_links(tmp_path / "a.h5")["features"] if link["properties"]["passages"]
    ]
    assert sum(link["properties"]["length"] for link in walked) == pytest.approx(7700, abs=100)
    assert track["z"][-1] - track["z"][0] == pytest.approx(1450, abs=30)
    assert summary["sim_time"] / 3600 == pytest.approx(7.7 / 5 + 1450 / 600, rel=0.15)
    trails = json.loads((tmp_path / "a.trails.geojson").read_text())["features"]
    ground = shapely.union_all(
        [shapely.geometry.shape(t["geometry"]).buffer(t["properties"]["width"] / 2) for t in trails]
    )
    assert shapely.contains_xy(ground, track["x"], track["y"]).mean() > 0.998


@pytest.mark.sanitize
def test_the_state_of_the_cache_never_changes_a_result(tmp_path):
    crowd = "crowds.0={at: [[800, 100], [801, 101], [799, 102]], takes_lifts: 0, route: [peak]}"
    narrow = "--duration", 700, "--set", crowd, "--set", "trails.zigzag.width=0.6"

    def attempt(*options, ranks=1):
        summary = run(VALLEY, *narrow, *options, ranks=ranks)
        hashes.add(summary["state_hash"])
        return summary["force_cache"]

    hashes, cache = set(), tmp_path / "cache"
    cold = attempt("--cache", cache)
    assert cold["tiles_computed"] > 100 and cold["blocks_saved"] >= 3
    assert attempt("--cache", cache)["tiles_computed"] == 0
    assert attempt("--cache-memory", 0)["peak_mb"] == 0
    assert attempt("--cache", cache, "--cache-memory", 0.01)["blocks_dropped"] > 0

    flipped, cut, swapped, *_ = sorted(cache.iterdir())
    data = bytearray(flipped.read_bytes())
    swapped.write_bytes(data)
    data[-9] ^= 0x20
    flipped.write_bytes(data)
    cut.write_bytes(cut.read_bytes()[:50])
    assert attempt("--cache", cache)["blocks_damaged"] == 3
    assert attempt("--cache", cache, ranks=3)["blocks_damaged"] == 0
    assert len(hashes) == 1

    assert attempt("--cache", cache, "--set", "trails.zigzag.width=1")["blocks_loaded"] == 0


# Two ways of about 200 m from the inn to the top, and a lift.
HILL = """
throng: 1
duration: 2000
model: social_force
dt: 0.25
planner: trail
terrain: {hills: [{at: [0, 180], height: 10, radius: 150}]}
trails:
  drive: {line: "LINESTRING (0 0, 0 60)"}
  east: {line: "LINESTRING (0 60, 20 120, 0 180)"}
  west: {line: "LINESTRING (0 60, -30 120, 0 180)"}
  to_pond: {line: "LINESTRING (0 0, 50 0)"}
goals:
  inn: {at: [0, 0], within: 3, kind: hotel}
  top: {at: [0, 180], within: 3, kind: peak, wait: 30}
  pond: {at: [50, 0], within: 3}
minds: {people: 40, day: [peak], depart: {uniform: [0, 300]}, solitude: 3, flex: 0, explore: 0.4}
"""


def learn(tmp_path, name, iterations, *options, scenario=None):
    """Returns the rows of scores.csv, and per iteration the passages of each named trail."""
    scenario = scenario or write(tmp_path / "hill.yaml", HILL)
    turns = [] if scenario == VALLEY else ["--turn-every", 15]
    throng(
        "learn",
        scenario,
        "-o",
        tmp_path / name,
        "--iterations",
        iterations,
        *turns,
        *options,
        timeout=3000,
    )
    usage = [{} for _ in range(iterations)]
    for row in csv.DictReader((tmp_path / name / "links.csv").read_text().splitlines()):
        day, passages = usage[int(row["iteration"])], int(row["along"]) + int(row["against"])
        day[row["name"]] = max(day.get(row["name"], 0), passages)
    return list(csv.DictReader((tmp_path / name / "scores.csv").read_text().splitlines())), usage


def test_learning_is_the_same_however_it_is_run(tmp_path):
    scores, usage = whole = learn(tmp_path, "whole", 4)
    assert (usage[0]["east"], usage[0]["west"]) == (80, 0) and usage[3]["west"] > 10
    assert float(scores[3]["encounters"]) < 0.9 * float(scores[0]["encounters"])
    assert float(scores[3]["score"]) > float(scores[0]["score"])
    assert {day["finished"] for day in scores} == {"40"}

    learn(tmp_path, "parts", 2, "-n", 3, "--views", 2)
    with (tmp_path / "parts" / "scores.csv").open("a") as table:
        table.write("2,a row that a kill cut sho")
    assert "has results already" in refusal(
        "learn", tmp_path / "hill.yaml", "-o", tmp_path / "parts"
    )
    assert learn(tmp_path, "parts", 4, "--resume") == whole


@pytest.mark.sanitize
def test_people_replan_when_a_link_closes(tmp_path):
    (day,), (usage,) = learn(tmp_path, "out", 1, "--set", "closures=[{trail: east, from: 200}]")
    assert usage["west"] > usage["east"] > 0 and usage["west"] + usage["east"] == 80
    assert day["finished"] == "40" and int(day["replanned"]) > 20


def test_people_turn_back_in_a_storm(tmp_path):
    storm = "weather.storm={from: 1, severity: 0.5, speed: 0.8}"
    (day,), (usage,) = learn(tmp_path, "out", 1, "--set", storm)
    assert day["finished"] == "40" and 10 < int(day["replanned"]) < 30
    assert usage["east"] + usage["west"] == 2 * (40 - int(day["replanned"]))


def test_people_avoid_a_long_queue(tmp_path):
    lift = "lifts.chair={line: 'LINESTRING (0 60, 0 180)', capacity: 120}"
    (patient,), (waiting,) = learn(tmp_path, "a", 1, "--set", lift, "--set", "minds.patience=1e6")
    (hasty,), (walking,) = learn(tmp_path, "b", 1, "--set", lift, "--set", "minds.patience=60")
    assert waiting["chair"] == 80 and walking["chair"] < 50
    assert float(hasty["minutes"]) < 0.6 * float(patient["minutes"])


def test_people_and_their_days_come_from_files(tmp_path):
    people = write(tmp_path / "people.csv", "Home;Speed;Fitness\ninn;1,5;9\n;0,75;9\npond;;\n")
    days = write(
        tmp_path / "days.csv", "person,place,stay\n0,pond,20\n1,pond,\n2,inn,5\n2,peak,5\n"
    )
    files = "--set", f"minds.file={people}", "--set", f"minds.activities={days}"
    (day,), (usage,) = learn(tmp_path, "out", 1, *files)
    assert (day["finished"], usage["to_pond"], usage["east"]) == ("3", 6, 2)
    quick, slow, _ = csv.DictReader((tmp_path / "out" / "last_day.csv").read_text().splitlines())
    assert float(slow["minutes"]) == pytest.approx(2 * float(quick["minutes"]), rel=0.15)

    write(days, "person,place\n0,pond\n7,pond\n")
    assert "days.csv:3: there is no person 7" in refusal("check", tmp_path / "hill.yaml", *files)


def children_of(process):
    pids = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
    return {int(pid): Path(f"/proc/{pid}/cmdline").read_text().split("\0") for pid in pids}


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


@pytest.mark.parametrize(
    ("victim", "blow", "message"),
    [
        ("router", signal.SIGKILL, "the mind 'router' died of signal 9"),
        ("view", signal.SIGSTOP, "'view' has not finished its turn"),
        ("learn", signal.SIGINT, "interrupted in iteration"),
        ("learn", signal.SIGKILL, ""),
    ],
)
def test_a_failure_is_named_and_leaves_nothing_running(tmp_path, victim, blow, message):
    hill = write(tmp_path / "hill.yaml", HILL)
    timeout = "5" if blow == signal.SIGSTOP else "60"
    words = [
        THRONG,
        "learn",
        hill,
        "-o",
        tmp_path / "out",
        "--iterations",
        "9999",
        "--timeout",
        timeout,
    ]
    with subprocess.Popen(
        words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as learning:
        try:
            assert [learning.stdout.readline() for _ in range(3)][2].split()[0] == "0"
            children = children_of(learning)
            pids = [pid for pid, line in children.items() if line[1:3] == ["mind", victim]]
            os.kill(pids[0] if victim != "learn" else learning.pid, blow)
            complaint = learning.communicate(timeout=60)[1]
        finally:
            learning.kill()
    assert message in complaint and len(complaint.splitlines()) == bool(message)
    assert learning.returncode == (1 if message else -9)
    deadline = time.monotonic() + 10
    while any(map(is_alive, children)):
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_a_mind_can_be_replaced(tmp_path):
    script = write(tmp_path / "mine.sh", 'echo "no router for $2 $3" >&2; exit 3')
    hill = write(tmp_path / "hill.yaml", HILL)
    result = throng("learn", hill, "-o", tmp_path / "a", "--mind", f"router=sh {script}", status=1)
    assert (
        "'router' ended with status 3 in iteration 0: no router for --name router" in result.stderr
    )
    assert (
        learn(tmp_path, "b", 1, "--mind", f"router={THRONG} mind router")[0][0]["finished"] == "40"
    )


@pytest.mark.long
def test_the_valley_learns_and_answers_what_if(tmp_path):
    scores, usage = learn(tmp_path, "base", 50, scenario=VALLEY)
    assert {name for name, passages in usage[0].items() if passages} == {"zigzag"}
    assert float(scores[-1]["encounters"]) < 0.5 * float(scores[0]["encounters"])
    assert float(scores[-1]["score"]) > float(scores[0]["score"])
    assert learn(tmp_path, "ranks", 5, "-n", 3, scenario=VALLEY) == (scores[:5], usage[:5])

    _, no_lift = learn(tmp_path, "lift", 15, "--set", "lifts.chair.closed=true", scenario=VALLEY)
    assert usage[14]["chair"] > 100 and no_lift[14]["chair"] == 0
    assert no_lift[14]["west_ridge"] > usage[14]["west_ridge"]
    forest = "land_cover.plantation={kind: forest, area: {box: [130, 250, 620, 1120]}}"
    _, planted = learn(tmp_path, "forest", 15, "--set", forest, scenario=VALLEY)
    assert planted[14]["west_ridge"] < 0.8 * usage[14]["west_ridge"]
