"""The contract of `run` and `check`, and the faults that users met in other simulators."""

import os
import pty
import subprocess

import pytest
from support import ROOT, THRONG, refusal, run, throng, wall_crossings, write

HALL = """\
throng: 1
duration: 300
seed: 7
model: social_force
area: POLYGON ((0 0, 30 0, 30 20, 0 20, 0 0))
obstacles:
  - POLYGON ((10 8, 12 8, 12 12, 10 12, 10 8))
profiles:
  adult: {radius: 0.2, speed: {normal: [1.34, 0.26], min: 0.5, max: 2.2}}
goals:
  kiosk: {at: [15, 18], wait: 10}
  east: {area: "POLYGON ((29 9, 30 9, 30 11, 29 11, 29 9))"}
crowds:
  - area: POLYGON ((1 1, 8 1, 8 19, 1 19, 1 1))
    count: 200
    profile: adult
    route: [kiosk, east]
  - {area: "POLYGON ((1 9, 2 9, 2 11, 1 11, 1 9))", count: 100, rate: 2.5, route: [east]}
  - {at: [[3, 3], [4, 3]], speed: 1.33, route: [east]}
measure:
  door: {line: "LINESTRING (29 9, 29 11)"}
"""


@pytest.fixture
def hall(tmp_path):
    return write(tmp_path / "hall.yaml", HALL)


def test_everybody_finishes_and_nothing_is_written(hall):
    result = throng("run", hall, cwd=hall.parent)
    assert "Everybody finished" in result.stdout
    assert "302 of 302" in result.stdout
    assert "interact" in result.stdout
    assert result.stderr == ""
    assert list(hall.parent.iterdir()) == [hall]


def test_limits_and_overrides(hall):
    summary = run(hall, "--duration", 0.5, "--dt", 0.02, "--set", "crowds.0.count=7")
    assert (summary["ended"], summary["steps"], summary["sim_time"]) == ("limit", 25, 0.5)
    assert summary["created"] == 7 + 2 + 2
    assert {"ranks", "state_hash", "step_ms", "imbalance", "peak_rss_mb"} <= set(summary)
    assert run(hall, "--steps", 3)["steps"] == 3
    softer = run(hall, "--steps", 3, "--set", "model.agent_scale=500")
    assert softer["state_hash"] != run(hall, "--steps", 3)["state_hash"]
    assert throng("run", hall, "--steps", 3, "--quiet").stdout == ""


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--stpes", 3], "did you mean --steps?"),
        (["--steps", "-1"], "--steps is '-1'"),
        (["--dt"], "--dt needs a value"),
        (["--simd", "sse"], "unknown SIMD level"),
        (["--model", "nonsense"], "--model: unknown model 'nonsense'"),
        (["--set", "crowds.9.count=1"], "--set: there is no '9'"),
        (["--set", "sede=1"], "did you mean 'seed'?"),
        (["--summary", "/nonexistent/s.json"], "cannot write the summary"),
        (["-n", 3, "--set", "crowds.0.count=5000"], "hall.yaml:14: 5000 people do not fit"),
        (["-n", 3, "--set", "crowds.2.at=[[3, 3], [11, 10]]"], "person 301 at (11, 10)"),
    ],
)
def test_bad_usage_gets_one_message(hall, words, message):
    assert message in refusal("run", hall, *words)


def test_check_and_help(hall):
    assert "302 people" in throng("check", hall).stdout
    assert "did you mean 'check'?" in refusal("chek", hall)
    assert "cannot read" in refusal("check", hall.parent / "absent.yaml")
    assert "examples:" in throng("run", "--help").stdout


def test_progress_shows_on_a_terminal():
    ours, theirs = pty.openpty()
    scenario = ROOT / "tests" / "scenarios" / "periodic.yaml"
    with subprocess.Popen([THRONG, "run", scenario, "--duration", "1e6"], stderr=theirs) as process:
        os.close(theirs)
        seen = b""
        try:
            while b"left" not in seen:
                seen += os.read(ours, 200)
        finally:
            process.kill()
    os.close(ours)
    assert b"x real time" in seen


def test_a_crowd_in_one_corner_stays_balanced(tmp_path):
    scenario = write(
        tmp_path / "hotspot.yaml",
        "model: social_force\ndt: 0.02\narea: {box: [-40, -40, 700, 700]}\n"
        "goals: {far: {at: [600, 0]}}\nplanner: straight\n"
        "crowds: [{area: {box: [-35, -35, 35, 35]}, density: 0.6, speed: 2, route: far}]",
    )
    assert run(scenario, "--steps", 250, ranks=4)["imbalance"] <= 1.15
    assert run(scenario, "--steps", 250, "--set", "rebalance=no", ranks=4)["imbalance"] > 1.15


@pytest.mark.parametrize("speed", [1.34, 5])
@pytest.mark.parametrize("model", [["--model", "social_force"], []], ids=["force", "default"])
def test_nobody_is_pushed_into_a_thin_obstacle(tmp_path, model, speed):
    scenario = write(
        tmp_path / "jam.yaml",
        "area: POLYGON ((0 0, 10 0, 10 4.6, 12 4.6, 12 5.4, 10 5.4, 10 10, 0 10, 0 0),"
        " (8.5 4, 8.55 4, 8.55 6, 8.5 6, 8.5 4))\n"
        "goals: {out: {area: {box: [11.7, 4.6, 12, 5.4]}}}\n"
        f"crowds: [{{area: {{box: [0, 0, 8, 10]}}, count: 200, speed: {speed}, route: out}}]",
    )
    run(scenario, *model, "--duration", 12, "--fps", 100 if model else 20, "-o", tmp_path / "a.h5")
    assert wall_crossings(tmp_path / "a.h5") == 0
    assert run(scenario, *model, "--duration", 900)["finished"] == 200
