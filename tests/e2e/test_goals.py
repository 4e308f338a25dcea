"""A goal is entered only where it is open, whatever sends people there and finds their way."""

import json

import h5py
import pytest
from support import ROOT, refusal, run, throng, write

CASES = ROOT / "tests" / "cases" / "run"
PLANNERS = ["flow_field", "road_map", "nav_mesh"]
LEFT = 1

# A wall at x = 10 whose door is at the far end. The walker starts 3 m before it, 16 m by the door.
THIN, THICK = "LINESTRING (10 0, 10 8)", {"box": [10, 0, 10.2, 8]}
BEHIND = {
    "touching": {"area": {"box": [10, 0, 12, 2]}},
    "within": {"area": {"box": [10, 0, 12, 2]}, "within": 2},
    "circle": {"area": {"circle": [11, 1], "radius": 1}},
    "line": {"area": "LINESTRING (10 1, 12 1)"},
    "point": {"at": [10.25, 1], "within": 1},
    "moving": {"at": [0, 0], "path": [[10.25, 0.5], [10.25, 1.5]], "speed": 0.1},
}


def scenario(folder, **keys):
    return write(folder / "plan.yaml", json.dumps({"duration": 60, **keys}))


def hall(folder, goal, crowd=None, **keys):
    keys = {"area": {"box": [0, 0, 20, 10]}, "obstacles": [THIN], **keys}
    crowds = [{"at": [[7, 1]], "speed": 1, **(crowd or {"route": ["g"]})}]
    return scenario(folder, goals={"g": goal}, crowds=crowds, **keys)


def states(when, goal=None):
    go = {"goal": goal or {"goal": "g"}, "transitions": {"when": when, "to": "Gone"}}
    return {"Go": go, "Gone": {"goal": "same", "leave": True}}


def leavings(path, folder, *options):
    run(path, "-o", folder / "out.h5", *options)
    with h5py.File(folder / "out.h5") as file:
        events = file["events"][:]
    return events[events["kind"] == LEFT]


@pytest.mark.parametrize("planner", ["flow_field", "road_map"])
def test_all_use_the_door_to_a_goal_that_touches_the_wall(tmp_path, planner):
    options = ["--set", f"planner={planner}", "--model", "headway"]
    left = leavings(CASES / "goal_behind_thin_wall.yaml", tmp_path, *options)
    assert len(left) == 100 and 25 < left["time"].max() < 35
    assert left["x"].min() >= 10 and left["y"].min() > 4.5 and left["y"].max() < 5.5


@pytest.mark.parametrize("planner", PLANNERS)
@pytest.mark.parametrize("goal", BEHIND)
def test_a_goal_close_behind_a_wall_is_reached_by_the_door(tmp_path, planner, goal):
    wall = THICK if planner == "nav_mesh" else THIN
    (left,) = leavings(hall(tmp_path, BEHIND[goal], planner=planner, obstacles=[wall]), tmp_path)
    assert left["x"] > 10 and 11 < left["time"] < 18


@pytest.mark.parametrize("goal", BEHIND)
@pytest.mark.parametrize("barrier", ["wall", "fence", "door", "one_way"])
def test_nothing_is_reached_through_a_barrier(tmp_path, barrier, goal):
    line = "LINESTRING (10 0, 10 10)"
    pickets = [f"LINESTRING (10 {y / 2}, 10 {y / 2 + 0.4})" for y in range(20)]
    keys = {
        "wall": {"obstacles": [line]},
        "fence": {"obstacles": pickets},
        "door": {"obstacles": [], "doors": {"d": {"line": line, "shut": True}}},
        "one_way": {"obstacles": [], "one_way": [{"line": line, "direction": [-1, 0]}]},
    }[barrier]
    keys |= {"planner": "straight", "states": states({"any": ["arrived", {"reached": 3}]})}
    if "area" in BEHIND[goal]:
        keys["diversions"] = [{"area": BEHIND[goal]["area"], "within": 1, "leave": True}]
    assert run(hall(tmp_path, BEHIND[goal], {"state": "Go"}, **keys), "-d", 10)["finished"] == 0


def test_under_menges_rules_reached_ignores_walls(tmp_path):
    keys = {"planner": "straight", "walls_hide": False, "unstick": False}
    path = hall(tmp_path, BEHIND["point"], {"state": "Go"}, states=states({"reached": 1}), **keys)
    assert run(path)["sim_time"] < 3


@pytest.mark.parametrize("planner", PLANNERS)
@pytest.mark.parametrize("place", ["LINESTRING (0 0.5, 0 2)", {"box": [-1, 0.5, 0, 2]}])
def test_an_exit_on_or_outside_the_wall_waits_for_its_door(tmp_path, planner, place):
    doors = {"d": {"line": "LINESTRING (0 0.5, 0 2)", "shut": True, "opens": 20}}
    keys = {"planner": planner, "obstacles": []}
    assert 6 < run(hall(tmp_path, {"area": place}, **keys))["sim_time"] < 7.5
    assert 20 <= run(hall(tmp_path, {"area": place}, doors=doors, **keys))["sim_time"] < 22


def test_a_room_that_is_walled_all_round_is_refused(tmp_path):
    path = hall(
        tmp_path, {"area": {"box": [10, 0, 20, 10]}}, obstacles=["LINESTRING (10 0, 10 10)"]
    )
    assert "goal 'g' is unreachable" in refusal("check", path)


@pytest.mark.parametrize("planner", PLANNERS)
def test_people_take_the_part_with_the_shorter_walk(tmp_path, planner):
    (left,) = leavings(CASES / "two_exit_goal.yaml", tmp_path, "--set", f"planner={planner}")
    assert left["x"] < -1.9 and left["time"] == pytest.approx(13, abs=0.5)


def two_floors(folder, goal, **keys):
    area = {"box": [0, 0, 16, 10]}
    return scenario(
        folder,
        floors={"ground": {"height": 0, "area": area}, "upper": {"height": 3, "area": area}},
        stairs={
            "s": {"area": {"box": [6, 4, 12, 5.5]}, "up": [1, 0], "from": "ground", "to": "upper"}
        },
        goals={"g": {"floor": "ground", **goal}},
        crowds=[{"at": [[14, 5]], "floor": "upper", "speed": 1, "route": ["g"]}],
        **keys,
    )


@pytest.mark.parametrize(
    "goal", [{"at": [14, 5], "within": 4}, {"at": [0, 0], "path": [[14, 4], [14, 6]], "speed": 0.1}]
)
def test_a_goal_right_below_is_reached_by_the_stairs(tmp_path, goal):
    summary = run(two_floors(tmp_path, goal))
    assert summary["ended"] == "finished" and 15 < summary["sim_time"] < 25


def test_a_diversion_keeps_to_its_floor(tmp_path):
    drain = {"area": {"box": [13, 0, 16, 10]}, "leave": True}
    path = two_floors(tmp_path, {"at": [1, 1]}, diversions=[drain])
    assert "acts on all floors" in throng("check", path).stderr
    assert run(path, "--set", "diversions.0.floor=ground")["sim_time"] > 15


def test_a_goal_that_moves_outside_is_refused(tmp_path):
    path = CASES / "moving_goal_outside.yaml"
    assert "outside.yaml:4: goal 'guide' starts at (6, 14)" in refusal("check", path)
    assert run(path, "--set", "goals.guide.path=[[3, 7], [3, -4]]")["finished"] == 1
    upstairs = two_floors(tmp_path, {"at": [3, 7], "path": [[3, 7], [12, 7]], "speed": 1})
    assert "goal 'g' is unreachable" in refusal("check", upstairs)


@pytest.mark.parametrize("planner", PLANNERS)
@pytest.mark.parametrize("selector", ["closest", "quickest", "nearest_on_mesh"])
@pytest.mark.parametrize("sender", ["route", "state", "event"])
def test_people_choose_again_when_a_door_shuts(tmp_path, planner, selector, sender):
    choice = {selector: ["east", "west"]}
    changes = {
        "route": {"crowds.0.route": [choice]},
        "state": {
            "states": states("arrived", choice),
            "crowds": [{"at": [[14, 2]], "state": "Go"}],
        },
        "event": {
            "crowds.0.route": ["east"],
            "events": {"go": {"when": {"time": 0}, "do": {"route": [choice]}}},
        },
    }[sender] | {"planner": planner, "crowds.0.speed": 1.3}
    options = [
        word for key, new in changes.items() for word in ("--set", f"{key}={json.dumps(new)}")
    ]
    (left,) = leavings(CASES / "closest_exit_shuts.yaml", tmp_path, *options)
    assert left["x"] < -1.9 and left["time"] == pytest.approx(1 + 17.3 / 1.3, abs=1)


@pytest.mark.parametrize("capacity", [0, 1])
def test_people_choose_again_when_a_door_opens(tmp_path, capacity):
    door = "doors.east_door={line: 'LINESTRING (20 0, 20 4)', shut: true, opens: 1}"
    options = ["--set", door, "--set", f"goals.east.capacity={capacity}"]
    (left,) = leavings(CASES / "closest_exit_shuts.yaml", tmp_path, *options)
    assert left["x"] > 21.9 and left["time"] < 10


def test_routes_of_events_and_diversions_take_choices(tmp_path):
    path = CASES / "event_route_choice.yaml"
    start = ["--set", "crowds.0.at=[[2, 2]]"]
    assert leavings(path, tmp_path, *start)["x"] < 1.1
    diversion = "diversions=[{area: {box: [3, 0, 4, 4]}, route: [{closest: [east, west]}]}]"
    assert leavings(path, tmp_path, *start, "--set", "events={}", "--set", diversion)["x"] < 1.1


@pytest.mark.parametrize("planner", ["straight", *PLANNERS])
def test_people_come_to_rest_at_their_point(planner):
    summary = run(CASES / "orbit.yaml", "--set", f"planner={planner}")
    assert summary["measure"]["late"]["speed"] < 0.001


@pytest.mark.parametrize("radius", [2, 2.5, 3.5, 4, 4.5, 5])
def test_people_come_to_rest_on_a_portal_of_the_mesh(radius):
    options = ["--set", "planner=nav_mesh", "--set", f"crowds.0.place.ring.radius={radius}"]
    assert run(CASES / "orbit.yaml", *options)["measure"]["late"]["speed"] < 0.001
