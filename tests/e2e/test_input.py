"""Files as people really save them give the result of a clean one."""

import json

import matplotlib.image
import numpy as np
import pytest
from support import refusal, run, throng, wall_crossings, write

PLAN = "POLYGON ((0 0, 12 0, 12 6, 0 6, 0 0), (5 2, 6.5 2, 6.5 4, 5 4, 5 2))"
SCENARIO = """\
area: {file: plan.wkt}
goals:
  Süd: {at: [11, 1]}
  north: {at: [11, 5]}
crowds:
  - file: people.csv
    radius: 0.21
    route: [north]
"""
PEOPLE = "x,y,speed,goal\n1.5,1.25,1.1,Süd\n2,4.5,,\n"


def state_hash(folder, encoding="utf-8", newline="\n", **files):
    texts = {"yaml": SCENARIO, "wkt": PLAN, "csv": PEOPLE} | files
    for name in "s.yaml", "plan.wkt", "people.csv":
        text = texts[name.split(".")[1]]
        (folder / name).write_bytes(text.replace("\n", newline).encode(encoding))
    return run(folder / "s.yaml", "--steps", 5)["state_hash"]


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return state_hash(tmp_path_factory.mktemp("clean"))


RINGS = [[[0, 0], [12, 0], [12, 6], [0, 6], [0, 0]], [[5, 2], [6.5, 2], [6.5, 4], [5, 4], [5, 2]]]
GEOMETRY = {"type": "Polygon", "coordinates": [[[*p, 7] for p in ring] for ring in RINGS]}
FEATURES = {"type": "FeatureCollection", "features": [{"type": "Feature", "geometry": GEOMETRY}]}


@pytest.mark.sanitize
@pytest.mark.parametrize(
    "variant",
    [
        {"encoding": "utf-8-sig", "newline": "\r\n"},
        {"encoding": "utf-16", "newline": "\r\n"},
        {"encoding": "utf-16-be"},
        {"encoding": "utf-32"},
        {"encoding": "cp1252", "newline": "\r"},
        {"csv": "People, May\n\nX;Y;Speed;Goal;\n1,5;1,250;1,1;Süd;\n;;;\n2;4,5\n"},
        {"csv": 'sep=,\n"PosX","PosY",speed , goal\n"1,5", 1.25 ,1.1,"süd"\n2.0,4.5,,'},
        {"csv": "goal\tx\ty\tspeed\nSüd\t1.5\t1.25\t1.1\n\t2\t4.5\t\n"},
        {"csv": PEOPLE.replace("Süd", "SU\N{COMBINING DIAERESIS}D") + "# the end\n"},
        {"yaml": SCENARIO.replace("crowds", "Crowds").replace("radius: 0.21", "RADIUS: 0,21")},
        {"yaml": "---\n" + SCENARIO.replace("- file", "- <<: {radius: 9}\n    file") + "...\n"},
        {"wkt": f"# the hall\nSRID=32632;GEOMETRYCOLLECTION (\n{PLAN.lower()})\n"},
        {"wkt": json.dumps(FEATURES)},
    ],
)
def test_variants_give_the_clean_result(tmp_path, clean, variant):
    assert state_hash(tmp_path, **variant) == clean


def test_the_hash_sees_the_files(tmp_path, clean):
    assert state_hash(tmp_path, csv=PEOPLE.replace("1.1", "1.2")) != clean
    assert state_hash(tmp_path, csv=PEOPLE.replace("Süd", "north")) != clean


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("people.csv", "x;y\n1,250;2\n", "people.csv:2: '1,250' in column 'x' could have"),
        ("people.csv", "x,y\n1,5,2,5\n", "people.csv:2: the row has 4 cells"),
        ("people.csv", "x,y\n1,1\n5.5,3\n", "people.csv:3: person 1 at (5.5, 3) is outside"),
        ("people.csv", "x,y\n1,1\n#N/A,2\n", "people.csv:3: '#N/A' in column 'x' is not a number"),
        ("people.csv", "1,1\n2,2\n", "people.csv:1: no header row"),
        ("plan.wkt", PLAN + "\nPOLYGON ((0 0, 1 1", "plan.wkt:2: invalid WKT"),
        ("plan.wkt", '{"type":\n oops}', "plan.wkt:2: not valid JSON"),
        (
            "plan.wkt",
            '{"type": "Polygon", "coordinates": [[[8, 47], [8.01, 47], [8, 47.01], [8, 47]]]}',
            "degrees of longitude",
        ),
    ],
)
def test_what_is_ambiguous_or_wrong_is_named(tmp_path, name, text, message):
    state_hash(tmp_path)
    write(tmp_path / name, text)
    assert message in refusal("check", tmp_path / "s.yaml")


def test_a_person_without_a_goal_is_refused(tmp_path):
    state_hash(tmp_path)
    message = refusal("check", tmp_path / "s.yaml", "--set", "crowds.0.route=[]")
    assert "people.csv:3: this person has no goal" in message


def test_a_picture_keeps_its_thin_walls_and_its_way_up(tmp_path):
    pixels = np.ones((40, 80, 4))
    pixels[10:, 40, :3] = 0  # a wall one pixel thick, with a gap at the top
    pixels[:5, :5] = 0  # transparent black is floor
    matplotlib.image.imsave(tmp_path / "plan.png", pixels)
    scenario = write(
        tmp_path / "s.yaml",
        "area: {file: plan.png, scale: 0.1, origin: [100, 0]}\n"
        "goals: {out: {at: [107, 0.5]}}\ncrowds: [{at: [101, 0.5], speed: 1, route: out}]",
    )
    assert ", 32 m2" in throng("check", scenario).stdout
    summary = run(scenario, "-o", tmp_path / "run.h5")
    assert summary["finished"] == 1
    assert 7.5 < summary["sim_time"] < 10.5
    assert wall_crossings(tmp_path / "run.h5") == 0
    assert "needs its size" in refusal("check", scenario, "--set", "area={file: plan.png}")
