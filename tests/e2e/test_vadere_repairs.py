"""What Vadere runs, runs here and means the same, and what is lost or repaired is named."""

import json

import numpy as np
import pytest
from support import ROOT, refusal, run, throng, trajectory, write
from test_vadere import box, scenario

CASES = ROOT / "tests" / "cases" / "foreign"
GROUPS = {"AttributesOSM": {"submodels": ["groups.cgm.CentroidGroupModel"]}}
EXIT = {"id": 1, "shape": box(18, 1, 1, 3), "absorbing": True}
WALL = {"shape": box(10, 0, 1, 12)}


def polygon(*points):
    return {"type": "POLYGON", "points": [{"x": x, "y": y} for x, y in points]}


def source(**keys):
    return {"id": 3, "shape": box(1, 1, 3, 10), "targetIds": [1], "spawnNumber": 2} | keys


def person(x, y, **keys):
    return {"position": {"x": x, "y": y}, "targetIds": [1], "freeFlowSpeed": 1} | keys


def outcome(folder, *options, models=None, **topography):
    """The summary and the warnings."""
    whole = json.loads(scenario(**{"targets": [EXIT], "sources": [source()]} | topography))
    whole["scenario"] |= {"attributesSimulation": {"finishTime": 40}, "attributesModel": models}
    return result_of(write(folder / "a.scenario", json.dumps(whole, indent=1)), folder, *options)


def result_of(path, folder, *options):
    warnings = throng("run", path, "--summary", folder / "s.json", *options).stderr
    return json.loads((folder / "s.json").read_text()), warnings


def test_the_spawn_number_counts_groups():
    summary = run(CASES / "group_count.scenario")
    assert summary["created"] == summary["finished"] == 20


@pytest.mark.parametrize(
    ("models", "keys", "people"),
    [
        (GROUPS, {"endTime": 2}, 15),
        (GROUPS, {"endTime": 2, "maxSpawnNumberTotal": 6}, 6),
        (None, {"endTime": 2}, 6),
    ],
)
def test_groups_need_their_submodel(tmp_path, models, keys, people):
    sources = [source(groupSizeDistribution=[0, 0.5, 0.5], **keys)]
    summary, warnings = outcome(tmp_path, models=models, sources=sources)
    assert summary["created"] == people
    assert ("walk alone" in warnings) == (models is None)


def test_targets_with_one_id_are_one_goal(tmp_path):
    summary = run(CASES / "shared_target_id.scenario")
    assert (summary["finished"], summary["sim_time"]) == (10, pytest.approx(6, abs=2))
    disc = {"type": "CIRCLE", "center": {"x": 6, "y": 6}, "radius": 1}
    summary, warnings = outcome(tmp_path, targets=[EXIT, EXIT | {"shape": disc, "nextSpeed": 1}])
    assert summary["sim_time"] < 7
    assert "whose settings differ" in warnings


@pytest.mark.sanitize
@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("crossed_measurement_area", "area 3 has an outline that crosses itself"),
        ("unused_target_outside", "target 9 lies outside"),
    ],
)
def test_a_harmless_slip_is_a_warning(tmp_path, name, warning):
    summary, warnings = result_of(CASES / f"{name}.scenario", tmp_path)
    assert (summary["finished"], warning in warnings) == (10, True)
    throng("import", CASES / f"{name}.scenario", "-o", tmp_path / "s.yaml")
    assert run(tmp_path / "s.yaml")["state_hash"] == summary["state_hash"]


BOW = polygon((8, 2), (12, 4), (12, 2), (8, 4))
CHANGER = {"shape": box(0, 0, 5, 12), "nextTarget": 1, "probabilityToChangeTarget": 1}
POCKET = [{"shape": box(0, 5, 5, 0.3)}, {"shape": box(5, 5, 0.3, 7)}]
IN_WALL = EXIT | {"shape": box(19.6, 1, 0.3, 3), "deletionDistance": 1}


@pytest.mark.sanitize
@pytest.mark.parametrize(
    ("topography", "people", "warning"),
    [
        ({"obstacles": [{"shape": BOW}]}, 2, "crosses itself"),
        ({"targets": [EXIT | {"shape": BOW}]}, 2, "crosses itself"),
        ({"sources": [source(shape=BOW)]}, 2, "crosses itself"),
        ({"absorbingAreas": [{"shape": BOW}]}, 2, "crosses itself"),
        ({"obstacles": [{"shape": polygon((8, 2), (9, 3), (10, 4))}]}, 2, "has no size"),
        ({"obstacles": [{"shape": polygon((8, 2), (9, 3))}]}, 2, "has no size"),
        ({"measurementAreas": [{"shape": box(5, 5, 0, 2)}]}, 2, "has no size"),
        ({"measurementAreas": [{"shape": box(11.8, 5.8, 0.4, 0.4)}]}, 2, "lies in an obstacle"),
        ({"targets": [IN_WALL]}, 2, "is widened"),
        ({"sources": [source(), source(shape=box(30, 1, 2, 2))]}, 2, "has no room"),
        ({"sources": [source(shape=box(2, 2, 0, 0))]}, 2, "one by one at (2, 2)"),
        ({"sources": [source(shape=box(0, 2, 0.6, 1))]}, 2, "too near a wall"),
        ({"obstacles": POCKET}, 2, "partly walled off"),
        ({"sources": [source(), source(dynamicElementType="CAR")]}, 2, "no pedestrians"),
        ({"sources": [source(), source(startTime=50, endTime=50)]}, 2, "after finishTime"),
        ({"sources": [source(startTime=5, endTime=0)]}, 2, "ends before it starts"),
        ({"dynamicElements": [person(0.2, 5)]}, 3, "is moved to (0.7, 5)"),
        ({"dynamicElements": [person(12.5, 6)]}, 3, "in an obstacle, and is moved"),
        ({"dynamicElements": [person(40, 5)]}, 2, "is left out"),
        ({"dynamicElements": [person(6, 5)] * 3}, 5, "on the same point"),
        ({"targetChangers": [CHANGER | {"nextTarget": [-1]}]}, 2, "a target that is not there"),
        ({"targetChangers": [CHANGER], "sources": [source(targetIds=[])]}, 2, "no target but"),
    ],
)
def test_what_is_misdrawn_or_misplaced_runs(tmp_path, topography, people, warning):
    summary, warnings = outcome(tmp_path, **topography)
    assert summary["created"] == summary["finished"] == people
    assert summary["sim_time"] > 2
    assert warning in warnings


@pytest.mark.parametrize(
    "topography", [{"obstacles": [WALL]}, {"targets": [EXIT | {"shape": box(30, 1, 1, 1)}]}]
)
def test_people_with_no_way_to_their_target_never_finish(tmp_path, topography):
    summary, warnings = outcome(tmp_path, "-d", 20, **topography)
    assert (summary["created"], summary["finished"], summary["ended"]) == (2, 0, "limit")
    assert "has no way to target 1" in warnings


def test_people_with_no_way_to_a_later_target_never_finish(tmp_path):
    first = {"id": 2, "shape": box(7, 1, 2, 3), "absorbing": False}
    plan = {"obstacles": [WALL], "targets": [EXIT, first], "sources": [source(targetIds=[2, 1])]}
    summary, warnings = outcome(tmp_path, "-d", 20, "-o", tmp_path / "a.h5", **plan)
    assert (summary["created"], summary["finished"], summary["ended"]) == (2, 0, "limit")
    assert "has no way to target 1" in warnings
    assert trajectory(tmp_path / "a.h5")["x"][-1] > 6.9


def test_waiting_as_release_2_3_writes_it(tmp_path):
    keys = {"waitingTimeDistribution": "constant", "distributionParameters": {"updateFrequency": 9}}
    times = [
        outcome(tmp_path, sources=[], dynamicElements=[person(15, 2)], targets=[target])[0][
            "sim_time"
        ]
        for target in (
            EXIT | keys | {"waitingBehaviour": way} for way in ("INDIVIDUAL", "NO_WAITING")
        )
    ]
    assert times[0] - times[1] == pytest.approx(9, abs=0.2)


def test_a_speed_without_spread_is_not_limited(tmp_path):
    body = {"speedDistributionMean": 0.25, "speedDistributionStandardDeviation": 0}
    outcome(tmp_path, "-d", 8, "-o", tmp_path / "a.h5", "--fps", 1, attributesPedestrian=body)
    rows = trajectory(tmp_path / "a.h5")
    assert np.hypot(*(rows[axis][6] - rows[axis][5] for axis in "xy")) == pytest.approx(0.25, 0.05)


def test_a_person_goes_on_from_their_place_in_the_route(tmp_path):
    far = {"id": 2, "shape": box(1, 1, 1, 1), "absorbing": False}
    walker = person(
        15, 2, targetIds=[2, 1], nextTargetListIndex=1, velocity={"x": "NaN", "y": "NaN"}
    )
    summary, _ = outcome(tmp_path, sources=[], dynamicElements=[walker], targets=[EXIT, far])
    assert summary["sim_time"] < 5


def constant(gap):
    return {"type": "AttributesConstantDistribution", "updateFrequency": gap}


@pytest.mark.parametrize(
    ("kind", "parameters", "people"),
    [
        ("mixed", {"switchpoints": [10], "distributions": [constant(1), constant(5)]}, 2 * 13),
        ("linearInterpolation", {"spawnFrequency": 5, "xValues": [0, 20], "yValues": [0, 4]}, 10),
    ],
)
def test_a_rate_that_changes(tmp_path, kind, parameters, people):
    keys = {"interSpawnTimeDistribution": kind, "distributionParameters": parameters}
    assert outcome(tmp_path, sources=[source(endTime=20, **keys)])[0]["finished"] == people


def test_the_oldest_sources_have_a_delay(tmp_path):
    assert outcome(tmp_path, sources=[source(endTime=9, spawnDelay=3)])[0]["created"] == 8


@pytest.mark.parametrize(
    ("topography", "warning"),
    [
        (
            {"sources": [source(endTme=9)]},
            "'endTme' is not known, and is not used; did you mean 'endTime'",
        ),
        ({"obstacle": [WALL]}, "did you mean 'obstacles'"),
        (
            {"attributesPedestrian": {"densityDependentSpeed": True}},
            "'densityDependentSpeed' is not",
        ),
        ({"dynamicElements": [person(6, 5, groupIds=[1])]}, "'groupIds' is not carried over"),
        ({"models": {"AttributesOSM": {"submodels": ["a.AirModel"]}}}, "the submodel AirModel"),
    ],
)
def test_a_key_without_effect_is_named(tmp_path, topography, warning):
    assert warning in outcome(tmp_path, "--steps", 1, **topography)[1]


def test_comments_are_skipped(tmp_path):
    text = scenario().replace('"targets"', '/* "two"\n*/ // exits\n"targets"')
    text = text.replace('"name": "', '"name": "\\" // ')
    throng("check", write(tmp_path / "a.scenario", text))


def test_a_person_whose_target_does_not_exist_stands(tmp_path):
    summary, warnings = outcome(tmp_path, "-d", 25, dynamicElements=[person(6, 10, targetIds=[7])])
    assert (summary["created"], summary["finished"]) == (3, 2)
    assert "has no way to target 7" in warnings


@pytest.mark.sanitize
def test_a_huge_coordinate_is_refused(tmp_path):
    shape = polygon((8, 2), (1e308, 4), (12, 2), (8, 4))
    path = write(tmp_path / "a.scenario", scenario(measurementAreas=[{"shape": shape}]))
    assert "within the limit" in refusal("check", path)
