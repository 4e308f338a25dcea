"""Lock step, and the ways to couple a planner."""

import json
import shutil
import sys
import threading

import pytest
from bus_support import EVENTFUL_HALL, HALL, PYTHON_ENVIRONMENT, Relay, finish, log_of, summary_of
from support import ROOT, THRONG, refusal, run, throng, write
from throng import BusError, Client, EventKind, Newcomer


@pytest.fixture
def hall(tmp_path):
    return write(tmp_path / "hall.yaml", EVENTFUL_HALL)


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
