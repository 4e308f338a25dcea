"""What a run says about those who have not finished at its limit."""

import pytest
from support import ROOT, run, throng, write

CASES = ROOT / "tests" / "cases" / "run"
KINDS = ("walking", "queueing", "waiting", "stuck", "to_come")

# Three corridors, one above the other.
MIXED = """
duration: 40
block_size: 4
area: {box: [0, 0, 100, 12]}
obstacles: [{box: [0, 3.9, 100, 4.1]}, {box: [0, 7.9, 100, 8.1]}]
doors:
  fire_door: {line: "LINESTRING (10 0, 10 4)", shut: true}
  signal: {line: "LINESTRING (10 4, 10 8)", shut: true, opens: 90, wait: true}
goals:
  east: {area: {box: [99, 0, 100, 12]}}
  kiosk: {at: [30, 10], wait: 100}
states:
  Sit: {planner: stand}
  Push: {goal: {offset: [0, -5]}, planner: straight}
crowds:
  - {at: [[5, 1], [5, 2], [5, 3]], route: [east]}
  - {at: [[5, 5], [5, 7]], route: [east]}
  - {at: [[40, 9], [40, 11]], speed: 1, route: [east]}
  - {at: [[20, 10]], delay: 90, route: [east]}
  - {at: [[28, 10]], route: [kiosk, east]}
  - {at: [[2, 10]], state: Sit}
  - {at: [[12, 10]], state: Push}
  - {at: [[50, 2]], start: 70, route: [east]}
"""


@pytest.fixture
def mixed(tmp_path):
    return write(tmp_path / "mixed.yaml", MIXED)


def test_the_summary_tells_them_apart(mixed):
    unfinished = run(mixed)["unfinished"]
    assert [unfinished[kind] for kind in KINDS] == [2, 0, 5, 4, 1]
    door, wall, signal = unfinished["places"]
    keys = ("kind", "people", "first_id", "goal", "shut_door")
    assert [door[key] for key in keys] == ["stuck", 3, 0, "east", "fire_door"]
    assert 9 < door["at"][0] < 10 and door["at"][1] < 4 and door["since"] < 6
    assert [wall[key] for key in (*keys, "state")] == ["stuck", 1, 10, None, None, "Push"]
    assert [signal[key] for key in keys] == ["waiting", 2, 3, "east", "signal"]


def test_the_closing_message_says_where_and_for_what(mixed):
    said = throng("run", mixed).stdout
    assert "2 still walking, 5 waiting as the scenario says, 1 still to come, 4 stuck" in said
    (line,) = (line for line in said.splitlines() if line.startswith("  3 stuck near (9."))
    assert "at the shut door 'fire_door'" in line and "bound for 'east'" in line


def test_it_is_the_same_on_any_ranks_and_after_a_resume(mixed, tmp_path):
    expected = run(mixed)["unfinished"]
    run(mixed, "--checkpoint", tmp_path / "saved", "--steps", 707, ranks=2)
    assert (
        run(mixed, "--checkpoint", tmp_path / "saved", "--resume", ranks=3)["unfinished"]
        == expected
    )


def test_a_queue_that_moves_is_not_stuck():
    options = ["--set", "crowds.0.count=400", "--model", "headway", "-d", 45]
    unfinished = run(CASES / "goal_behind_thin_wall.yaml", *options)["unfinished"]
    assert unfinished["stuck"] == 0 and unfinished["queueing"] > 0


def test_a_run_that_finishes_says_nothing_of_it():
    assert "unfinished" not in run(CASES / "two_exit_goal.yaml")
