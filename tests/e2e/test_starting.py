"""When people set off, and for how long a run waits for that."""

import csv
import json

import h5py
import numpy as np
import pytest
from bus_support import summary_of
from support import ROOT, run, throng, write
from throng import Client, Newcomer

CASES = ROOT / "tests" / "cases" / "run"
CREATED = 0
WALK = 5  # s from the start to the goal, in `corridor`

STATES = {
    "Idle": {"final": True},
    "Go": {"goal": {"goal": "out"}, "transitions": {"when": "arrived", "to": "Gone"}},
    "Look": {"transitions": {"when": {"timer": 2}, "to": "Go"}},
    "Gone": {"goal": "same", "leave": True},
}


def corridor(folder, crowd, states=None, **keys):
    scenario = {
        "duration": 100,
        "area": {"box": [0, 0, 10, 4]},
        "goals": {"out": {"area": {"box": [6, 0, 10, 4]}}},
        "states": STATES | (states or {}),
        "crowds": [{"at": [[1, 2]], "speed": 1, **crowd}],
    }
    return write(folder / "plan.yaml", json.dumps(scenario | keys))


def assert_ends_at(summary, seconds):
    assert summary["ended"] == "finished"
    assert seconds <= summary["sim_time"] < seconds + 0.6


def test_a_delay_holds_for_routes_and_states_alike():
    exits = run(CASES / "delay_ignored.yaml")["evacuation"]["exits"]
    assert [exits[name]["last"] for name in ("out", "out2")] == pytest.approx([73, 73], abs=1)


@pytest.mark.parametrize(
    ("crowd", "seconds"),
    [({"state": "Go"}, 10), ({"state": "Look"}, 12), ({"state": "Go", "start": 4}, 14)],
)
def test_timers_and_sources_add_to_a_delay(tmp_path, crowd, seconds):
    assert_ends_at(run(corridor(tmp_path, crowd | {"delay": 10})), seconds + WALK)


@pytest.mark.parametrize("start", [{"route": ["out"]}, {"state": "Idle"}])
@pytest.mark.parametrize("order", [{"route": ["out"]}, {"change_state": "Go"}])
@pytest.mark.parametrize(
    ("more", "seconds"),
    [
        ([], 10),
        ([{"delay": 2}], 10),
        ([{"delay": 20}], 23),
        ([{"set": {"property": "delay", "value": 1}}], 4),
    ],
)
def test_a_delay_outlasts_an_event_which_may_bring_its_own(tmp_path, start, order, more, seconds):
    for effects in ([order, *more], [*more, order]):
        events = {"alarm": {"when": {"time": 3}, "do": effects}}
        summary = run(corridor(tmp_path, start | {"delay": 10}, events=events))
        assert_ends_at(summary, seconds + WALK)


@pytest.mark.parametrize(
    ("route", "seconds"),
    [
        ({"goals": ["out"], "delay": 20}, 23),
        ({"goals": {"closest": ["out"]}, "delay": {"uniform": [7, 7]}}, 10),
        ({"closest": ["out"]}, 3),
        ("out", 3),
    ],
)
def test_a_new_route_takes_its_delay_by_name(tmp_path, route, seconds):
    events = {"alarm": {"when": {"time": 3}, "do": {"route": route}}}
    start = {"route": ["out"], "delay": 3}
    assert_ends_at(run(corridor(tmp_path, start, events=events)), seconds + WALK)


def test_a_state_may_begin_with_a_delay(tmp_path):
    slow = {"Go": STATES["Go"] | {"actions": {"delay": 7}}}
    assert_ends_at(run(corridor(tmp_path, {"state": "Look"}, slow)), 2 + 7 + WALK)


def test_a_diversion_waits_for_the_delay(tmp_path):
    drain = [{"area": {"box": [0, 0, 2, 4]}, "leave": True}]
    assert_ends_at(run(corridor(tmp_path, {"route": ["out"], "delay": 10}, diversions=drain)), 10)


@pytest.mark.parametrize(
    ("command", "seconds"),
    [
        (lambda bus: bus.set_route(0, ["out"]), 10),
        (lambda bus: bus.set_state(0, "Go"), 10),
        (lambda bus: bus.set_property(0, "delay", 2), 2),
        (
            lambda bus: bus.spawn(
                Newcomer((1, 1), state="Go", properties={"delay": 20, "speed": 1})
            ),
            20,
        ),
    ],
)
def test_delays_and_commands(tmp_path, processes, command, seconds):
    path = corridor(tmp_path, {"route": ["out"], "delay": 10})
    live = processes.run(path, "--planner", "test", "--planner-every", 1000)
    with Client(live.address, name="test") as bus:
        for _ in bus.turns():
            command(bus)
    assert_ends_at(summary_of(live), seconds + WALK)


def test_those_who_stay_are_sent_off_and_count_where_they_leave(tmp_path):
    output = tmp_path / "run.h5"
    summary = run(CASES / "stay_skips_event.yaml", "--set", "measure={}", "-o", output)
    evacuation = summary["evacuation"]
    assert summary["ended"] == "finished" and 105 < summary["sim_time"] < 120
    assert evacuation["first"] > 105 and evacuation["exits"]["out"]["count"] == 10
    throng("report", output, "-o", tmp_path / "report.html", "--tables", tmp_path / "tables")
    with (tmp_path / "tables" / "exits.csv").open(encoding="utf-8-sig") as file:
        assert [row[2] for row in csv.reader(file) if row[1] == "exit"] == ["out"]


SEND = {"route": ["out"]}
IDLE = {"in_state": ["Idle"]}


@pytest.mark.parametrize(
    ("events", "seconds"),
    [
        (
            {
                "a": {"when": {"time": 9}},
                "b": {"when": {"after": {"event": "a", "delay": 3}}, "do": SEND},
            },
            17,
        ),
        (
            {
                "a": {
                    "when": {"time": {"at": 9, "every": 9}},
                    "who": IDLE,
                    "do": {"change_state": "Go"},
                }
            },
            14,
        ),
        ({"a": {"when": {"time": 9}, "do": "leave"}}, 9),
        ({"a": {"when": {"time": {"at": 0, "every": 9}}, "who": {"not": IDLE}, "do": SEND}}, 0),
        ({"a": {"when": {"time": 9}, "do": {"set": {"property": "speed", "value": 2}}}}, 0),
        ({"a": {"when": {"after": {"event": "a"}}, "do": SEND}, "b": {"do": SEND}}, 0),
    ],
)
def test_a_run_waits_only_for_events_that_can_send_somebody(tmp_path, events, seconds):
    assert_ends_at(run(corridor(tmp_path, {"state": "Idle"}, events=events)), seconds)


@pytest.mark.parametrize("when", [{"happened": "a"}, {"time": 9}])
def test_a_run_waits_for_the_transitions_of_a_final_state(tmp_path, when):
    idle = {"Idle": {"final": True, "transitions": {"when": when, "to": "Go"}}}
    events = {"events": {"a": {"when": {"time": 9}}}} if "happened" in when else {}
    assert_ends_at(run(corridor(tmp_path, {"state": "Idle"}, idle, **events)), 9 + WALK)


def test_a_run_waits_for_the_count_of_those_who_have_just_finished(tmp_path):
    look = {"Look": {"transitions": {"when": {"timer": 2}, "to": "Idle"}}}
    events = {"all_there": {"when": {"count": {"of": IDLE, "threshold": 1}}, "do": SEND}}
    assert_ends_at(run(corridor(tmp_path, {"state": "Look"}, look, events=events)), 2 + WALK)


@pytest.mark.parametrize(
    "change",
    ["burst=3", "burst=1", "rate=1000", "poisson=true", "area={box: [1, 1.9, 30, 2.1]}"],
)
def test_a_group_appears_side_by_side(tmp_path, change):
    output = tmp_path / "run.h5"
    run(CASES / "groups_from_source.yaml", "--set", f"crowds.0.{change}", "-o", output)
    with h5py.File(output) as file:
        events = file["events"][:]
    groups = np.sort(events[events["kind"] == CREATED], order="id").reshape(10, 3)
    places = groups["x"] + 1j * groups["y"]
    apart = np.abs(places - np.roll(places, 1, axis=1))
    assert apart.min() > 0.4 and apart.max() < 1.9
    assert (groups["step"] == groups["step"][:, :1]).all()


def test_a_group_that_is_too_large_for_its_source_comes_in_parts():
    options = ["--set", "crowds.0.area={box: [1, 1, 2, 2]}", "--set", "crowds.0.group_size=15"]
    assert run(CASES / "groups_from_source.yaml", *options, "-d", 60)["created"] == 30


def test_too_long_a_step_is_warned_of():
    path = CASES / "two_exit_goal.yaml"
    warning = throng("run", path, "-q", "--dt", 0.5, "--model", "headway").stderr
    assert (
        "a step of 0.5 s is too long for the model headway" in warning and "0.1 or less" in warning
    )
    assert not throng("run", path, "-q", "--dt", 0.1, "--model", "headway").stderr
    assert not throng("run", path, "-q", "--dt", 0.5, "--set", "substeps=9").stderr
    assert "model gcf" in throng("check", path, "--dt", 0.1, "--set", "crowds.0.model=gcf").stderr
