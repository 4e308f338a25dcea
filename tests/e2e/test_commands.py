"""Commands from the bus, and their log."""

import contextlib
import json
import random

import pytest
from bus_support import EVENTFUL_HALL, finish, log_of, summary_of
from support import ROOT, refusal, run, throng, write
from throng import BusError, Client, Newcomer, Refused, Who


@pytest.fixture
def hall(tmp_path):
    return write(tmp_path / "hall.yaml", EVENTFUL_HALL)


@pytest.mark.sanitize
def test_every_command_acts_and_replays(hall, processes, tmp_path):
    log, checkpoints = tmp_path / "commands.jsonl", tmp_path / "checkpoints"
    live = processes.run(
        hall, "--paused", "--command-log", log, "--checkpoint", checkpoints, ranks=3
    )
    with Client(live.address) as bus:
        bus.step(5)
        assert bus.set_route([1, 2, 999], ["east"]).count == 2 and bus.inspect(2).goal == "east"
        assert bus.set_route([], "east").count == 0
        assert bus.set_goal(3, (5.5, 6)).count == 1 and bus.inspect(3).goal == ""
        assert bus.set_state(range(10, 20), "Rest").count == 10
        assert bus.set_property(Who(state="Rest"), "speed", 0.5).count == 10
        assert bus.inspect(15).properties["speed"] == 0.5
        quick = Newcomer((38, 2), "kiosk", properties={"speed": 2})
        ids = bus.spawn(quick, Newcomer((1, 11), state="Rest"))
        assert list(ids) == [60, 61] and bus.inspect(60).properties["speed"] == 2
        assert bus.remove(Who(region=(0, 10.9, 1.1, 12), ids=ids)).count == 1
        bus.set_open("gate", False)
        bus.checkpoint()
        assert bus.step(30).step == 35 and any(checkpoints.iterdir())
        assert bus.inspect(60).x < 37.8
        with pytest.raises(Refused, match="nobody"):
            bus.inspect(61)
        assert json.loads(throng("send", live.address, "status").stdout)["closed"] == ["gate"]
        bus.fire("alarm")
        bus.step()
        assert bus.inspect(60).state == "Rest"
        bus.stop()
    summary = summary_of(live)
    assert (summary["ended"], summary["steps"]) == ("stopped", 37)
    replayed = run(hall, "--replay", log, "--command-log", tmp_path / "again.jsonl")
    assert replayed["state_hash"] == summary["state_hash"]
    assert (tmp_path / "again.jsonl").read_text() == log.read_text()


def test_a_refused_command_changes_nothing(hall, processes, tmp_path):
    log = tmp_path / "commands.jsonl"
    live = processes.run(hall, "--paused", "--steps", 20, "--command-log", log)
    for words, message in [
        ("route all kiosk est", "did you mean 'east'"),
        ("route all", "too few"),
        ("state all route.wait", "belongs to routes"),
        ("set 1-3 speed -1", "speed"),
        ("set all speed 1,5", "no number"),
        ("goal 5-2 east", "picks nobody"),
        ("goal 1 at=100,1e300", "nobody can stand"),
        ("spawn at=3,3", "route or a state"),
        ("spawn at=3,3 route=east sped=1", "sped"),
        ("open gates", "no door"),
        ("fire alarms", "alarm"),
        ("checkpoint", "--checkpoint"),
        ("seek 3", "cannot seek"),
        ("pase 2", "did you mean"),
        ('{"remove":{"whom":{}}}', "did you mean 'who'"),
    ]:
        assert message in refusal("send", live.address, *words.split())
    with Client(live.address) as bus, pytest.raises(Refused, match="nobody can stand"):
        bus.spawn(Newcomer((3, 3), "east"), Newcomer((-3, 3), "east"))
    throng("send", live.address, "resume")
    assert summary_of(live)["state_hash"] == run(hall, "--steps", 20)["state_hash"]
    assert log_of(log) == []


ISLANDS = """
area: MULTIPOLYGON (((0 0, 8 0, 8 4, 0 4, 0 0)), ((10 0, 18 0, 18 4, 10 4, 10 0)))
goals: {west: {at: [1, 2]}, middle: {at: [4, 2]}, east: {at: [17, 2]}}
crowds:
  - {at: [[6, 1], [6, 3]], route: [west]}
  - {at: [[12, 2]], route: [east]}
"""


def test_those_who_are_sent_where_they_cannot_get_are_counted(processes, tmp_path):
    scenario, log = write(tmp_path / "islands.yaml", ISLANDS), tmp_path / "commands.jsonl"
    live = processes.run(scenario, "--paused", "--steps", 5, "--command-log", log, ranks=2)
    with Client(live.address) as bus:
        assert bus.set_route([0, 1], ["middle", "west"]).stranded == 0
        bus.step()
        assert bus.set_route(Who(), "east").stranded == 2
        assert bus.set_route(0, ["west", "east"]).stranded == 1
        assert bus.set_goal(Who(), "west").stranded == 1
    reply = json.loads(throng("send", live.address, "spawn", "at=15,1", "route=west").stdout)
    assert (reply["count"], reply["stranded"]) == (1, 1)
    throng("send", live.address, "resume")
    [warning] = finish(live).splitlines()
    assert "at step 1, 2 people were sent to a goal to which no way" in warning
    replayed = throng("run", scenario, "--quiet", "--steps", 5, "--replay", log)
    assert "at step 1, 5 people were sent" in replayed.stderr


def test_send_reads_lines(hall, processes):
    live = processes.run(hall, "--paused")
    mistake = throng("send", live.address, "-", input="#\r\n#\r#\nleap", status=2)
    assert "standard input:4: there is no command 'leap'" in mistake.stderr
    lines = '\ufeff# first\rstate 0-4,7+region=0,0,4e+1,12 "Rest"\r\n\nstep 2 # on\n{"stop": {}}'
    output = throng("send", live.address, "-", input=lines).stdout
    replies = [json.loads(line) for line in output.splitlines()]
    assert [(reply["step"], reply["count"]) for reply in replies] == [(0, 6), (2, 0), (2, 0)]
    assert summary_of(live)["ended"] == "stopped"


def test_the_stored_log_replays_and_bad_ones_are_refused(hall, tmp_path):
    sample = ROOT / "tests" / "samples" / "commands-1.jsonl"
    summary = run(hall, "--replay", sample)
    assert (summary["ended"], summary["steps"], summary["finished"]) == ("stopped", 41, 3)
    path = tmp_path / "log.jsonl"
    path.write_bytes(
        sample.read_text().replace("\n", "\r\n").replace("[1, 2]", "[1.0, 2.0]").encode("utf-16")
    )
    assert run(hall, "--replay", path)["state_hash"] == summary["state_hash"]
    heading = '{"throng_commands": 1}\n'
    for text, message in [
        ("", "no log of commands"),
        ('{"throng_commands": 2}', "newer Throng"),
        (heading + '{"step": 2, "stop": {}}\n{"step": 1, "stop": {}}', ":3: "),
        (heading + '{"step": 2, "fire": {"event": 5}}', ":2: 'event' must be text"),
        (heading + '{"step": 2, "fire": {"event": "alarms"}}', ":2: "),
        (heading + '{"step": 2, "pause": {}}', "changes the world"),
    ]:
        assert message in refusal("run", hall, "--quiet", "--replay", write(path, text))
    assert "overwrite" in refusal("run", hall, "--replay", path, "--command-log", path)


def command_at_random(bus, people, choose):
    goals, states = list(bus.geometry.goals) or [""], bus.geometry.states
    row = choose.randrange(len(people))
    at, who = (people.x[row], people.y[row]), choose.sample(list(people.id), min(len(people), 9))
    choose.choice(
        [
            lambda: bus.set_route(who, choose.choices(goals, k=2)),
            lambda: bus.set_goal(who, choose.choice([at, *goals])),
            lambda: bus.set_state(who, choose.choice(states)),
            lambda: bus.set_property(
                who, choose.choice(["speed", "radius"]), choose.uniform(0.1, 0.4)
            ),
            lambda: bus.spawn(*[Newcomer(at, choose.choice(goals))] * 2),
            lambda: bus.spawn(Newcomer(at, state=choose.choice(states))),
            lambda: bus.remove(who[:1]),
            lambda: bus.set_open(choose.choice([*bus.geometry.doors, ""]), choose.random() < 0.5),
        ]
    )()


@pytest.mark.long
@pytest.mark.parametrize(
    "scenario", sorted(ROOT.glob("tests/scenarios/*.yaml")), ids=lambda p: p.stem
)
def test_random_commands_replay_with_every_feature(scenario, processes, tmp_path):
    log, choose = tmp_path / "commands.jsonl", random.Random(scenario.name)
    options = ("--planner", "dice", "--planner-every", 10, "--steps", 100, "--command-log", log)
    live = processes.run(scenario, *options, ranks=3)
    with Client(live.address, name="dice") as bus, contextlib.suppress(BusError):
        for turn in bus.turns():
            for _ in range(6 if len(turn.people) else 0):
                with contextlib.suppress(Refused):
                    command_at_random(bus, turn.people, choose)
    assert log_of(log)
    if live.wait(60) == 2:  # they have broken a rule of the scenario, such as a formation's size
        message = refusal("run", scenario, "--quiet", "--steps", 100, "--replay", log)
        assert message in finish(live, status=2)
        return
    summary = summary_of(live)
    assert run(scenario, "--steps", 100, "--replay", log)["state_hash"] == summary["state_hash"]
