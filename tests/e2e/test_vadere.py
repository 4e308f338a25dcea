"""Vadere scenarios run as they are, and `import` turns them into YAML."""

import json

import numpy as np
import pytest
from support import external, refusal, run, throng, trajectory, write

# How many people each file asks for.
SAMPLES = {
    "rimea_01_pathway_discrete_brute_force": 41,
    "rimea_04_flow_osm1_100_h": 100,
    "rimea_06_corner_v1.15": 22,
    "rimea_09_public_room_4_exits_nelder_mead": 1000,
    "rimea_10_pathfinding": 23,
    "rimea_11_exit_selection_nelder_mead": 1000,
    "rimea_12_evacuation_nelder_mead": 150,
    "rimea_13_stairs_nelder_mead": 150,
    "rimea_14_select_route_nelder_mead": 100,
    "target_changer_half": 40,
}


@pytest.mark.parametrize("name", SAMPLES)
def test_samples_run_and_import(tmp_path, name):
    path = external(f"vadere/{name}.scenario")
    summary = run(path)
    assert summary["ended"] == "finished"
    assert summary["created"] == summary["finished"] == SAMPLES[name]
    throng("import", path, "-o", tmp_path / "s.yaml")
    assert (
        run(tmp_path / "s.yaml", "--steps", 40)["state_hash"]
        == run(path, "--steps", 40)["state_hash"]
    )


def box(x, y, width, height):
    return {"type": "RECTANGLE", "x": x, "y": y, "width": width, "height": height}


def scenario(**topography):
    spawner = {
        "eventElementCount": 4,
        "constraintsTimeStart": 0,
        "constraintsTimeEnd": 48,
        "distribution": {"type": "AttributesConstantDistribution", "updateFrequency": 2},
    }
    ground = {
        "attributes": {"bounds": box(0, 0, 20, 12), "bounded": True, "boundingBoxWidth": 0.5},
        "obstacles": [{"shape": {"type": "CIRCLE", "center": {"x": 12, "y": 6}, "radius": 1}}],
        "targets": [
            {"id": 1, "shape": box(18, 1, 1, 3), "absorber": {"enabled": True}},
            {"id": 2, "shape": box(18, 8, 1, 3), "absorber": {"enabled": True}, "leavingSpeed": 1},
        ],
        "sources": [{"id": 3, "shape": box(1, 1, 2, 10), "targetIds": [1], "spawner": spawner}],
    }
    whole = {"name": "\N{PEDESTRIAN}", "scenario": {"topography": ground | topography}}
    return json.dumps(whole, indent="\t")


@pytest.mark.sanitize
def test_a_target_changer_diverts_its_share_and_losses_are_named(tmp_path):
    changer = {"shape": box(6, 0, 1, 12), "nextTarget": [2], "probabilityToChangeTarget": [0.3]}
    path = write(tmp_path / "a.scenario", scenario(targetChangers=[changer]))
    assert "target 2: its leaving speed is not carried over" in throng("check", path).stderr
    assert throng("run", path, "--steps", 1, "--repeat", 3).stderr.count("leaving speed") == 1
    assert "# " in throng("import", path).stdout.splitlines()[0]
    assert run(path, "-o", tmp_path / "a.h5", "--fps", 2)["finished"] == 100
    rows = trajectory(tmp_path / "a.h5")
    last = rows[np.append(np.diff(rows["id"]) > 0, True)]
    assert 18 <= (last["y"] > 6).sum() <= 42


def test_people_stay_at_a_target_that_does_not_absorb(tmp_path):
    person = {"position": {"x": 2, "y": 2}, "targetIds": [1], "freeFlowSpeed": 1}
    late = {"position": {"x": 2, "y": 10}, "targetIds": [1], "freeFlowSpeed": 0.5}
    targets = [{"id": 1, "shape": box(8, 1, 2, 10)}]
    text = scenario(targets=targets, sources=[], dynamicElements=[person, late])
    assert run(write(tmp_path / "a.scenario", text), "-o", tmp_path / "a.h5")["finished"] == 2
    rows = trajectory(tmp_path / "a.h5")
    assert (rows["frame"] == rows["frame"].max()).sum() == 2


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"CIRCLE"', '"RING"', "has no shape that can be read"),
        ('"radius": 1', '"radius": "wide"', "'radius' is not a number"),
        ('"radius": 1', '"radius": 1 1', "not valid JSON"),
        ('"bounds"', '"limits"', "'x' is missing"),
        ('"id": 1', '"id": 7', "there is no target with the id 1"),
    ],
)
def test_faults_name_the_line(tmp_path, old, new, message):
    text = scenario()
    found = refusal("check", write(tmp_path / "a.scenario", text.replace(old, new)))
    assert message in found
    assert 1 < int(found.split(":")[2]) < len(text.splitlines())
