"""Commands, lock step, the command log, and the ways to couple a planner."""

import contextlib
import json
import random
import shutil
import subprocess
import sys
import threading

import pytest
from bus_support import HALL, PYTHON_ENVIRONMENT, Processes, Relay, finish, summary_of
from support import ROOT, THRONG, refusal, run, throng, write
from throng import BusError, Client, EventKind, Newcomer, Refused, Who

EXTRAS = """
doors:
  gate: {line: "LINESTRING (30 0, 30 6)"}
states:
  Rest: {goal: here, planner: stand}
events:
  alarm: {do: [{change_state: Rest}]}
"""


@pytest.fixture
def processes(tmp_path):
    with Processes(tmp_path) as started:
        yield started


@pytest.fixture
def hall(tmp_path):
    return write(tmp_path / "hall.yaml", HALL + EXTRAS)


def log_of(path):
    return [json.loads(line) for line in path.read_text().splitlines()[1:]]


def test_the_example_planner_shortens_an_evacuation(processes, tmp_path):
    scenario, log = ROOT / "scenarios" / "two_exits.yaml", tmp_path / "commands.jsonl"
    summaries = []
    for ranks in (1, 3):
        live = processes.run(scenario, "--planner", "exits", "--command-log", log, ranks=ranks)
        planner = ROOT / "net" / "python" / "examples" / "exits.py"
        finish(processes.start(sys.executable, planner, live.address, env=PYTHON_ENVIRONMENT))
        summaries.append(summary_of(live))
    summaries.append(run(scenario, "--replay", log))
    assert len({summary["state_hash"] for summary in summaries}) == 1
    assert summaries[0]["finished"] == summaries[0]["created"]
    assert summaries[0]["sim_time"] < 0.9 * run(scenario)["sim_time"]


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
    lines = '\ufeff# first\r\nstate 0-4,7+region=0,0,4e+1,12 "Rest"\r\n\nstep 2 # on\n{"stop": {}}'
    output = throng("send", live.address, "-", input=lines).stdout
    replies = [json.loads(line) for line in output.splitlines()]
    assert [(reply["step"], reply["count"]) for reply in replies] == [(0, 6), (2, 0), (2, 0)]
    assert summary_of(live)["ended"] == "stopped"


def test_planners_count_in_the_order_in_which_they_are_named(hall, processes, tmp_path):
    log = tmp_path / "commands.jsonl"
    planners = ("--planner", "first", "--planner", "slow,quick", "--planner-every", 10)
    live = processes.run(hall, *planners, "--steps", 30, "--command-log", log)
    has_sent = threading.Semaphore(0)
    heard = []

    def plan(name):
        with Client(live.address, name=name) as bus:
            for turn in bus.turns(["test/"]):
                if name == "first":
                    bus.publish("test/note", b"%d" % turn.step)
                elif name == "quick":
                    heard.extend((turn.step, note.sender, note.body) for note in turn.published)
                    has_sent.release()
                else:
                    assert has_sent.acquire(timeout=60) and not threading.Event().wait(0.05)
                bus.set_property(0, "speed", 1)

    threads = [threading.Thread(target=plan, args=[name]) for name in ("quick", "slow", "first")]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join(120)
    finish(live)
    order = [(step, name) for step in (0, 10, 20) for name in ("first", "slow", "quick")]
    assert [(entry["step"], entry["from"]) for entry in log_of(log)] == order
    assert heard == [(step, "first", b"%d" % step) for step in (0, 10, 20)]


@pytest.mark.parametrize("policy", ["stop", "continue"])
@pytest.mark.parametrize("fate", ["dies", "is cut off"])
def test_a_lost_planner_is_named_and_the_policy_holds(hall, processes, fate, policy):
    options = ["--steps", 200, "--planner", "lost", "--planner-policy", policy]
    options += ["--planner-timeout", 2 if fate == "is cut off" else 600]
    live = processes.run(hall, *options, ranks=3 if policy == "stop" else 1)
    with Relay(live.address) as relay, Client(relay.address, name="lost") as bus:
        next(turn for turn in bus.turns() if turn.step == 50)
        relay.cut() if fate == "is cut off" else bus.close()
        errors = finish(live, status=1 if policy == "stop" else 0)
    cause = "has gone, at step 50" if fate == "dies" else "has not finished its turn at step 50"
    assert errors.count(f"planner 'lost' {cause}") == 1
    if policy == "continue":
        assert json.loads(live.summary.read_text())["steps"] == 200


def test_a_planner_that_never_comes_is_named(hall):
    words = ("run", hall, "--quiet", "--bus", 0, "--planner", "absent", "--planner-timeout", 0.1)
    assert "'absent' has not attached" in throng(*words, status=1).stderr


def spawn_and_steer(address, dies_at=None, stops_at=None):
    """Returns the ids of those whose creation it heard of."""
    created = []
    with Client(address, name="spawner") as bus:
        for turn in bus.turns():
            created += list(turn.events.agent[turn.events.kind == EventKind.CREATED])
            if turn.step == stops_at:
                bus.stop()
            bus.keep_open(turn.step < 200)
            if turn.step < 200:
                bus.spawn(Newcomer((37.5, 6), "east"))
            if turn.step == dies_at:
                break
    return created


def test_the_log_goes_on_across_checkpoint_and_resume(processes, tmp_path):
    empty = write(tmp_path / "empty.yaml", HALL.split("crowds:")[0] + "crowds: []\n")
    whole_log, log = tmp_path / "whole.jsonl", tmp_path / "broken.jsonl"
    options = ["--planner", "spawner", "--keep-open", "--command-log"]
    whole = processes.run(empty, *options, whole_log)
    assert spawn_and_steer(whole.address) == [0, 1, 2, 3]
    expected = summary_of(whole)
    assert (expected["ended"], expected["finished"]) == ("finished", 4)

    options += [log, "--checkpoint", tmp_path / "checkpoints", "--checkpoint-every", 2]
    stopped = processes.run(empty, *options)
    spawn_and_steer(stopped.address, stops_at=50)
    assert summary_of(stopped)["steps"] == 51
    broken = processes.run(empty, *options, "--resume")
    spawn_and_steer(broken.address, dies_at=150)
    finish(broken, status=1)
    with log.open("a") as file:
        file.write('{"step": 15')
    shutil.copytree(tmp_path / "checkpoints", tmp_path / "copy")
    resumed = processes.run(empty, *options, "--resume", ranks=2)
    spawn_and_steer(resumed.address)
    assert summary_of(resumed)["state_hash"] == expected["state_hash"]
    assert log.read_text() == whole_log.read_text()
    replayed = run(empty, "--replay", log, "--checkpoint", tmp_path / "copy", "--resume")
    assert replayed["state_hash"] == expected["state_hash"]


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


def test_a_program_that_only_knows_files_is_coupled(hall, processes, tmp_path):
    log, folder = tmp_path / "commands.jsonl", tmp_path / "exchange"
    script = """awk -F, 'NR > 1 && $2 > 25 { print "remove", $1 }' "$THRONG_POSITIONS" \
                > "$THRONG_COMMANDS"; tail -n +2 "$THRONG_EVENTS" >> "$1" """
    live = processes.run(hall, "--planner", "awk", "--steps", 120, "--command-log", log)
    couple = ("couple", "--name", "awk", "--folder", folder)
    throng(*couple, live.address, "--", "sh", "-c", script, "sh", tmp_path / "events")
    summary = summary_of(live)
    events = (tmp_path / "events").read_text()
    assert len(log_of(log)) == summary["finished"] == events.count(",left,") > 0
    assert events.count(",created,") == summary["created"]

    live = processes.run(hall, "--planner", "awk")
    mistake = 'printf "\\nroute all nowhere" > "$THRONG_COMMANDS"'
    assert "commands.txt:2: there is no goal" in refusal(
        *couple, live.address, "--", "sh", "-c", mistake
    )
    assert "planner 'awk' has gone" in finish(live, status=1)


def test_a_failing_run_tells_its_clients_why(hall, processes):
    live = processes.run(hall, "--planner", "quitter", "--bus-wait", "watcher")
    with Client(live.address, name="watcher") as watcher:
        frames = watcher.frames()
        processes.start(
            THRONG,
            "couple",
            live.address,
            "--name",
            "quitter",
            "--folder",
            processes.folder,
            "false",
        )
        with pytest.raises(BusError, match="planner 'quitter' has gone"):
            list(frames)


@pytest.mark.long
def test_the_python_package_installs_from_its_folder(tmp_path):
    for folder in ("proto", "net/python"):
        shutil.copytree(ROOT / folder, tmp_path / "source" / folder)
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target"]
    subprocess.run([*pip, tmp_path / "site", tmp_path / "source" / "net" / "python"], check=True)
    shutil.rmtree(tmp_path / "source")
    program = "import throng.schema as s; assert s.new('Step', steps=3).steps == 3"
    subprocess.run([sys.executable, "-c", program], check=True, cwd=tmp_path / "site", env={})
    assert (tmp_path / "site" / "throng" / "py.typed").exists()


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
