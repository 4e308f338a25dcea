"""throng.launch, and the package's `throng` command."""

import os
import signal
from pathlib import Path

import pytest
import shapely
import throng
from python_support import HALL_TEXT, hall, python, walled_off
from support import write
from throng import BadInput, Simulation, launch

pytestmark = pytest.mark.filterwarnings("error::throng.ScenarioWarning")


def children():
    return Path(f"/proc/self/task/{os.getpid()}/children").read_text().split()


@pytest.fixture(autouse=True)
def nothing_is_left_behind(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    before = children()
    yield
    assert children() == before
    assert not list(tmp_path.glob(".throng*"))


def test_a_planner_on_two_ranks_gets_the_hash_of_one_in_process(tmp_path):
    write(tmp_path / "area.wkt", shapely.box(0, 0, 20, 10).wkt)
    scenario = hall(area={"file": "area.wkt"})
    with launch(scenario, ranks=2, planner=True, seed=4, set={"crowds.1.count": 9}) as run:
        for turn in run.turns():
            if turn.time == 2:
                run.set_route(turn.people.id[:4], "west")
                break
        summary = run.wait()
    sim = Simulation(scenario, seed=4, set={"crowds.1.count": 9})
    sim.step(40)
    sim.set_route(range(4), "west")
    assert (summary["ranks"], summary["state_hash"]) == (2, sim.run()["state_hash"])


def test_a_watcher_misses_no_frame():
    with launch(HALL_TEXT, duration=3) as run:
        assert [frame.time for frame in run.frames(interval=1)] == [0, 1, 2, 3]
        with pytest.raises(throng.BusError, match="planner=True"):
            run.turns()
    assert run.wait()["ended"] == "limit"


def test_steps_and_then_closing_stop_the_run_with_its_files_complete():
    with launch(hall(), output="r.h5") as run:
        assert run.step(10).step == 10
    assert run.wait()["ended"] == throng.Result("r.h5").summary["ended"] == "stopped"


@pytest.mark.parametrize("planner", [False, True])
def test_a_run_that_is_only_waited_for_or_closed(planner):
    with launch(hall(), planner=planner) as run:
        assert run.wait()["finished"] == 22
    with launch(hall(), planner=planner) as run:
        pass
    assert run.wait()["ended"] == "stopped"


def test_an_exception_in_a_turn_ends_the_run():
    with pytest.raises(ZeroDivisionError), launch(hall(), planner=True) as run:
        for turn in run.turns():
            assert 1 / turn.step


@pytest.mark.parametrize(
    ("scenario", "ranks", "options", "words"),
    [
        (hall(modle="orca"), 2, {}, r"^scenario\['modle'\]: .*'model'"),
        (HALL_TEXT + "modle: orca\n", 1, {}, r"^\(text\):12: .*'model'"),
        ("-nowhere.yaml", 1, {}, "^cannot read -nowhere.yaml: "),
        (hall(), 1, {"sead": 3}, "--seed|'seed'"),
        (hall(), 0, {}, "ranks"),
    ],
)
def test_bad_input_raises_the_runs_own_message(scenario, ranks, options, words):
    with pytest.raises(BadInput, match=words):
        launch(scenario, ranks, **options)


def test_a_run_that_dies_says_how():
    before = set(children())
    with pytest.raises(throng.Error, match="signal 9"), launch(hall(), planner=True) as run:
        for _ in run.turns():
            os.kill(int(*(set(children()) - before)), signal.SIGKILL)


def test_warnings_are_pythons():
    with pytest.warns(throng.ScenarioWarning, match="no way"), launch(walled_off()) as run:
        run.set_route(0, "west")
        run.wait()


def test_the_command_is_the_program(tmp_path):
    file = write(tmp_path / "hall.yaml", HALL_TEXT)
    said = python("import throng.program; throng.program.main()", "run", file)
    assert Simulation(file).run()["state_hash"] in said
