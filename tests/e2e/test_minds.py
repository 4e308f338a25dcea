"""`throng learn` and its modules."""

import csv
import os
import signal
import subprocess
import time
from pathlib import Path

import pytest
from support import ROOT, THRONG, refusal, throng, write

VALLEY = ROOT / "scenarios" / "valley.yaml"

# Two ways of about 200 m from the inn to the top, and a lift.
HILL = """
throng: 1
duration: 2000
model: social_force
dt: 0.2
planner: trail
terrain: {hills: [{at: [0, 180], height: 10, radius: 150}]}
trails:
  drive: {line: "LINESTRING (0 0, 0 60)"}
  east: {line: "LINESTRING (0 60, 20 120, 0 180)"}
  west: {line: "LINESTRING (0 60, -30 120, 0 180)"}
  to_pond: {line: "LINESTRING (0 0, 50 0)"}
goals:
  inn: {at: [0, 0], within: 3, kind: hotel}
  top: {at: [0, 180], within: 3, kind: peak, wait: 30}
  pond: {at: [50, 0], within: 3}
minds: {people: 40, day: [peak], depart: {uniform: [0, 300]}, solitude: 3, flex: 0, explore: 0.4}
"""


def learn(tmp_path, name, iterations, *options, scenario=None):
    """Returns the rows of scores.csv, and per iteration the passages of each named trail."""
    scenario = scenario or write(tmp_path / "hill.yaml", HILL)
    turns = [] if scenario == VALLEY else ["--turn-every", 15]
    throng(
        "learn",
        scenario,
        "-o",
        tmp_path / name,
        "--iterations",
        iterations,
        *turns,
        *options,
        timeout=3000,
    )
    usage = [{} for _ in range(iterations)]
    for row in csv.DictReader((tmp_path / name / "links.csv").read_text().splitlines()):
        day, passages = usage[int(row["iteration"])], int(row["along"]) + int(row["against"])
        day[row["name"]] = max(day.get(row["name"], 0), passages)
    return list(csv.DictReader((tmp_path / name / "scores.csv").read_text().splitlines())), usage


def test_learning_is_the_same_however_it_is_run(tmp_path):
    scores, usage = whole = learn(tmp_path, "whole", 4)
    assert (usage[0]["east"], usage[0]["west"]) == (80, 0) and usage[3]["west"] > 10
    assert float(scores[3]["encounters"]) < 0.9 * float(scores[0]["encounters"])
    assert float(scores[3]["score"]) > float(scores[0]["score"])
    assert {day["finished"] for day in scores} == {"40"}

    learn(tmp_path, "parts", 2, "-n", 3, "--views", 2)
    with (tmp_path / "parts" / "scores.csv").open("a") as table:
        table.write("2,a row that a kill cut sho")
    assert "has results already" in refusal(
        "learn", tmp_path / "hill.yaml", "-o", tmp_path / "parts"
    )
    assert learn(tmp_path, "parts", 4, "--resume") == whole


@pytest.mark.sanitize
def test_people_replan_when_a_link_closes(tmp_path):
    (day,), (usage,) = learn(tmp_path, "out", 1, "--set", "closures=[{trail: east, from: 200}]")
    assert usage["west"] > usage["east"] > 0 and usage["west"] + usage["east"] == 80
    assert day["finished"] == "40" and int(day["replanned"]) > 20


def test_people_turn_back_in_a_storm(tmp_path):
    storm = "weather.storm={from: 1, severity: 0.5, speed: 0.8}"
    (day,), (usage,) = learn(tmp_path, "out", 1, "--set", storm)
    assert day["finished"] == "40" and 10 < int(day["replanned"]) < 30
    assert usage["east"] + usage["west"] == 2 * (40 - int(day["replanned"]))


def test_people_avoid_a_long_queue(tmp_path):
    lift = "lifts.chair={line: 'LINESTRING (0 60, 0 180)', capacity: 120}"
    (patient,), (waiting,) = learn(tmp_path, "a", 1, "--set", lift, "--set", "minds.patience=1e6")
    (hasty,), (walking,) = learn(tmp_path, "b", 1, "--set", lift, "--set", "minds.patience=60")
    assert waiting["chair"] == 80 and walking["chair"] < 50
    assert float(hasty["minutes"]) < 0.6 * float(patient["minutes"])


def test_people_and_their_days_come_from_files(tmp_path):
    people = write(tmp_path / "people.csv", "Home;Speed;Fitness\ninn;1,5;9\n;0,75;9\npond;;\n")
    days = write(
        tmp_path / "days.csv", "person,place,stay\n0,pond,20\n1,pond,\n2,inn,5\n2,peak,5\n"
    )
    files = "--set", f"minds.file={people}", "--set", f"minds.activities={days}"
    (day,), (usage,) = learn(tmp_path, "out", 1, *files)
    assert (day["finished"], usage["to_pond"], usage["east"]) == ("3", 6, 2)
    quick, slow, _ = csv.DictReader((tmp_path / "out" / "last_day.csv").read_text().splitlines())
    assert float(slow["minutes"]) == pytest.approx(2 * float(quick["minutes"]), rel=0.15)

    write(days, "person,place\n0,pond\n7,pond\n")
    assert "days.csv:3: there is no person 7" in refusal("check", tmp_path / "hill.yaml", *files)


def test_a_clamped_trait_piles_up_at_its_limits(tmp_path):
    speed = "{normal: [1.3, 50], min: 0.8, max: 1.6, clamp: true}"
    minds = f"minds={{people: 12, day: [pond], age: 30, speed: {speed}}}"
    learn(tmp_path, "out", 1, "--set", minds, "--set", "minds.depart={uniform: [0, 200]}")
    rows = csv.DictReader((tmp_path / "out" / "last_day.csv").read_text().splitlines())
    speeds = [93 / 60 / float(row["minutes"]) for row in rows]  # 93 m, there and back
    assert {round(speed / 0.8) for speed in speeds} == {1, 2}
    assert not [speed for speed in speeds if 0.95 < speed < 1.4]


def children_of(process):
    pids = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
    return {int(pid): Path(f"/proc/{pid}/cmdline").read_text().split("\0") for pid in pids}


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


@pytest.mark.parametrize(
    ("victim", "blow", "message"),
    [
        ("router", signal.SIGKILL, "the mind 'router' died of signal 9"),
        ("view", signal.SIGSTOP, "'view' has not finished its turn"),
        ("learn", signal.SIGINT, "interrupted in iteration"),
        ("learn", signal.SIGKILL, ""),
    ],
)
def test_a_failure_is_named_and_leaves_nothing_running(tmp_path, victim, blow, message):
    hill = write(tmp_path / "hill.yaml", HILL)
    timeout = "5" if blow == signal.SIGSTOP else "60"
    words = [
        THRONG,
        "learn",
        hill,
        "-o",
        tmp_path / "out",
        "--iterations",
        "9999",
        "--timeout",
        timeout,
    ]
    with subprocess.Popen(
        words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as learning:
        try:
            assert [learning.stdout.readline() for _ in range(3)][2].split()[0] == "0"
            children = children_of(learning)
            pids = [pid for pid, line in children.items() if line[1:3] == ["mind", victim]]
            os.kill(pids[0] if victim != "learn" else learning.pid, blow)
            complaint = learning.communicate(timeout=60)[1]
        finally:
            learning.kill()
    assert message in complaint and len(complaint.splitlines()) == bool(message)
    assert learning.returncode == (1 if message else -9)
    deadline = time.monotonic() + 10
    while any(map(is_alive, children)):
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_a_mind_can_be_replaced(tmp_path):
    script = write(tmp_path / "mine.sh", 'echo "no router for $2 $3" >&2; exit 3')
    hill = write(tmp_path / "hill.yaml", HILL)
    result = throng("learn", hill, "-o", tmp_path / "a", "--mind", f"router=sh {script}", status=1)
    assert (
        "'router' ended with status 3 in iteration 0: no router for --name router" in result.stderr
    )
    assert (
        learn(tmp_path, "b", 1, "--mind", f"router={THRONG} mind router")[0][0]["finished"] == "40"
    )


@pytest.mark.long
def test_the_valley_learns_and_answers_what_if(tmp_path):
    scores, usage = learn(tmp_path, "base", 50, scenario=VALLEY)
    assert {name for name, passages in usage[0].items() if passages} == {"zigzag"}
    assert float(scores[-1]["encounters"]) < 0.5 * float(scores[0]["encounters"])
    assert float(scores[-1]["score"]) > float(scores[0]["score"])
    assert learn(tmp_path, "ranks", 5, "-n", 3, scenario=VALLEY) == (scores[:5], usage[:5])

    _, no_lift = learn(tmp_path, "lift", 15, "--set", "lifts.chair.closed=true", scenario=VALLEY)
    assert usage[14]["chair"] > 100 and no_lift[14]["chair"] == 0
    assert no_lift[14]["west_ridge"] > usage[14]["west_ridge"]
    forest = "land_cover.plantation={kind: forest, area: {box: [130, 250, 620, 1120]}}"
    _, planted = learn(tmp_path, "forest", 15, "--set", forest, scenario=VALLEY)
    assert planted[14]["west_ridge"] < 0.8 * usage[14]["west_ridge"]
