"""Commands that give each person their own value end alike on any ranks, and across resume."""

import json

import pytest
from support import ROOT, refusal, run, throng, trajectory, write

HALL = """
area: {box: [0, 0, 40, 20]}
duration: 12
goals: {east: {area: {box: [39, 0, 40, 20]}}, west: {area: {box: [0, 0, 1, 20]}}}
states: {idle: {goal: {goal: west}}}
crowds: [{area: {box: [10, 2, 30, 18]}, count: 120, route: [east]}]
"""
IDS = list(range(0, 120, 3))
COMMANDS = [
    (5, {"set_velocity": {"ids": IDS, "vx": [-i / 100 for i in IDS], "vy": [0.3] * 40}}),
    (9, {"set_values": {"ids": IDS, "name": "radius", "values": [0.15 + i / 2000 for i in IDS]}}),
    (20, {"set_goals": {"ids": [1, 4], "goals": ["west", "east"]}}),
    (20, {"set_goals": {"ids": [7, 10], "x": [5, 6], "y": [7, 8]}}),
    (30, {"set_states": {"ids": [2, 5], "states": ["idle", "idle"]}}),
    (30, {"set_routes": {"ids": [8, 11], "routes": [{"goals": ["west"]}, {"goals": ["east"]}]}}),
    (150, {"release": {"who": {"ids": IDS[::2]}}}),
]


def log_of(folder, commands):
    lines = [{"throng_commands": 1}, *({"step": step} | command for step, command in commands)]
    return write(folder / "commands.jsonl", "\n".join(map(json.dumps, lines)))


@pytest.mark.sanitize
def test_any_ranks_and_resume(tmp_path):
    options = [write(tmp_path / "hall.yaml", HALL), "--replay", log_of(tmp_path, COMMANDS)]
    expected = run(*options)["state_hash"]
    assert expected != run(options[0])["state_hash"]
    for ranks in 2, 3, 7:
        assert run(*options, ranks=ranks)["state_hash"] == expected
    options += ["--checkpoint", tmp_path / "checkpoints"]
    run(*options, "--steps", 100, ranks=2)
    assert run(*options, "--resume", ranks=3)["state_hash"] == expected


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ({"set_velocity": {"ids": [1, 2], "vx": [1], "vy": [1, 1]}}, "2 ids and 1 values of vx"),
        ({"set_values": {"ids": [1], "name": "sped", "values": [1]}}, "speed"),
        ({"set_goals": {"ids": [1], "x": [90], "y": [1]}}, "nobody can stand"),
        ({"set_states": {"ids": [1, 1], "states": ["idle", "idle"]}}, "comes twice"),
        ({"set_routes": {"ids": [1], "routes": [{}]}}, "0 goals"),
    ],
)
def test_a_bad_command_is_refused(tmp_path, command, cause):
    hall, log = write(tmp_path / "hall.yaml", HALL), log_of(tmp_path, [(0, command)])
    message = refusal("run", hall, "--replay", log)
    assert "commands.jsonl:2" in message
    assert cause in message


def test_stairs_still_slow_those_who_are_steered(tmp_path):
    stairs = ROOT / "scenarios/validation/rimea_02.yaml"
    log = log_of(tmp_path, [(0, {"set_velocity": {"ids": [0], "vx": [1.5], "vy": [0]}})])
    throng("run", stairs, "--replay", log, "-o", tmp_path / "run.h5", "--fps", 1, "-d", 30)
    rows = trajectory(tmp_path / "run.h5")
    climbing = (rows["z"] > 1) & (rows["z"] < 5)
    speeds = (rows["x"][1:] - rows["x"][:-1])[climbing[1:] & climbing[:-1]]
    assert len(speeds) > 3
    assert 0.3 < speeds.min() <= speeds.max() < 0.6
