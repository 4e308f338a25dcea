"""Every density is per square metre on which people can stand."""

import csv
import gzip
import json
import math

import pytest
from support import ROOT, refusal, run, throng, write

L_SHAPE = ROOT / "tests" / "cases" / "run" / "density_l_shape.yaml"
BOX = {"box": [0, 0, 10, 10]}
PILLARS = [{"box": [2, 2, 4, 4]}, {"box": [3, 3, 5, 5]}, {"box": [9, 9, 12, 12]}]  # 8 m2 in the box
FLOORS = {
    "floors": {
        "ground": {"height": 0, "area": BOX, "obstacles": PILLARS},
        "upper": {"height": 3, "area": BOX},
    },
    "stairs": {"s": {"area": {"box": [2, 6, 8, 8]}, "up": [1, 0], "from": "ground", "to": "upper"}},
}


def standing(folder, crowds, **keys):
    crowds = [{"state": "Stand", **crowd} for crowd in crowds]
    scenario = {"duration": 2, "states": {"Stand": {"planner": "stand"}}, "crowds": crowds, **keys}
    return write(folder / "plan.yaml", json.dumps(scenario))


def reported(folder, *options):
    throng(
        "report", folder / "run.h5", "-o", folder / "r.html", "--tables", folder / "csv", *options
    )
    with (folder / "csv" / "areas.csv").open(encoding="utf-8-sig") as file:
        return {row["area"]: float(row["density_per_m2"]) for row in csv.DictReader(file)}


def test_a_crowd_fills_only_the_walkable_part():
    assert run(L_SHAPE, "--steps", 0)["created"] == 175
    outside = "crowds.0.area={box: [10, 10, 20, 20]}"
    assert "outside the walkable area" in refusal("check", L_SHAPE, "--set", outside)


@pytest.mark.parametrize(
    ("keys", "region", "size"),
    [
        ({"area": BOX, "obstacles": PILLARS}, BOX, 92),
        ({"obstacles": PILLARS}, BOX, 92),
        ({"area": BOX}, {"circle": [0, 0], "radius": 10}, 25 * math.pi),
        ({"area": "POLYGON ((0 0, 20 0, 0 13, 0 0))"}, BOX, 100 - 0.5 * 3.5 * 3.5 / 0.65),
        (FLOORS, BOX, 92 - 12),
    ],
)
def test_obstacles_outlines_and_stairs_are_left_out(tmp_path, keys, region, size):
    path = standing(tmp_path, [{"area": region, "density": 2}], **keys)
    assert run(path, "--steps", 0)["created"] == round(2 * size)


def test_a_run_and_its_report_measure_alike(tmp_path):
    crowds = [{"area": BOX, "count": 46}]
    path = standing(
        tmp_path,
        crowds,
        area=BOX,
        obstacles=PILLARS,
        measure={"all": {"area": {"box": [-5, -5, 15, 15]}}},
    )
    assert run(path, "-o", tmp_path / "run.h5")["measure"]["all"]["density"] == 0.5
    assert reported(tmp_path)["all"] == pytest.approx(0.5)
    assert reported(tmp_path, "--area", "wide=-9,-9,30,30")["wide"] == pytest.approx(0.5)


def test_an_area_on_all_floors_has_the_ground_of_all(tmp_path):
    crowds = [{"area": BOX, "count": 45, "floor": floor} for floor in ("ground", "upper")]
    measure = {"all": {"area": BOX}, "upper": {"area": BOX, "floor": "upper"}}
    summary = run(standing(tmp_path, crowds, measure=measure, **FLOORS), "-o", tmp_path / "run.h5")
    # A floor's measure sees the flight for 1 m of its 3 m.
    expected = {"all": 90 / (80 + 88 + 12), "upper": 45 / (88 + 4)}
    measured = {name: reading["density"] for name, reading in summary["measure"].items()}
    assert measured == pytest.approx(expected, abs=1e-3)
    assert reported(tmp_path) == pytest.approx(expected, abs=0.01)


def test_a_checkpoint_goes_on_with_the_people_that_it_began_with(tmp_path):
    sample = ROOT / "tests/samples/density-1"
    name = "checkpoint-0000000040.h5"
    (tmp_path / name).write_bytes(gzip.decompress((sample / f"{name}.gz").read_bytes()))
    resume = [sample / "scenario.yaml", "--checkpoint", tmp_path, "--resume"]
    assert "goes on with its 20 people" in throng("run", *resume, "--steps", 80).stderr
    summary = run(*resume, ranks=2)
    assert (summary["created"], summary["state_hash"]) == (28, "f6187798f2c32140")

    anew = [sample / "scenario.yaml", "--checkpoint", tmp_path / "anew"]
    run(*anew, "--steps", 40)
    summary = run(*anew, "--resume")
    assert (summary["created"], summary["state_hash"]) == (22, run(anew[0])["state_hash"])
