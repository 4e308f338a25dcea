"""The models' example scenarios, --model, and plug-ins."""

import shutil
import subprocess
from pathlib import Path

import pytest
from support import ROOT, THRONG, refusal, run, throng, trajectory, wall_crossings, write

FATIGUE = Path(THRONG).parent / "examples" / "fatigue.so"
PROMENADE = ROOT / "examples" / "plugin" / "promenade.yaml"
MODELS = "orca pedvo johansson karamouzas zanlungo gcf collision_free_speed steering cellular dummy"


@pytest.mark.parametrize("name", ["circle", "doorway", "cross_flow", "groups"])
def test_scenario_finishes(name, tmp_path):
    summary = run(ROOT / "scenarios" / f"{name}.yaml", "-o", tmp_path / "run.h5")
    assert summary["ended"] == "finished"
    assert summary["finished"] == summary["created"] > 0
    assert wall_crossings(tmp_path / "run.h5") == 0


def test_each_model_empties_the_same_room_in_its_own_way():
    doorway = ROOT / "scenarios" / "doorway.yaml"
    runs = [run(doorway, "--model", name, "--set", "crowds.0.count=40") for name in MODELS.split()]
    assert [summary["finished"] for summary in runs] == [40] * len(runs)
    assert len({summary["state_hash"] for summary in runs}) == len(runs)


JAM = """
model: orca
planner: straight
unstick: false
duration: 8
goals: {far: {at: [0.3, 0.1], within: 0}}
crowds:
  - {place: {ring: {count: 30, radius: 4}}, speed: 1.3, route: [far]}
  - {place: {ring: {count: 50, radius: 6, centre: [0.2, 0.4]}}, speed: 1.3, route: [far]}
"""


def test_orca_agrees_with_rvo2_step_by_step(tmp_path):
    np = pytest.importorskip("numpy")
    pyrvo = pytest.importorskip("pyrvo")
    run(write(tmp_path / "jam.yaml", JAM), "-o", tmp_path / "jam.h5", "--fps", 10)
    rows = trajectory(tmp_path / "jam.h5")
    points = np.column_stack([rows["x"], rows["y"]]).reshape(80, -1, 2).swapaxes(0, 1)
    velocities = np.diff(points, axis=0) / 0.1
    errors = []
    for now, before, after in zip(points[1:], velocities, velocities[1:], strict=False):
        peer = pyrvo.RVOSimulator()
        peer.set_time_step(0.1)
        peer.set_agent_defaults(5, 10, 1.5, 0.3, 0.2, 2.5)
        for point, velocity in zip(now, before, strict=True):
            agent = peer.add_agent(tuple(point))
            way = np.array([0.3, 0.1]) - point
            peer.set_agent_velocity(agent, tuple(velocity))
            peer.set_agent_pref_velocity(agent, tuple(way * min(1.3 / np.hypot(*way), 10)))
        peer.do_step()
        theirs = [peer.get_agent_velocity(agent) for agent in range(80)]
        errors += list(np.hypot(*(np.array([(v.x, v.y) for v in theirs]) - after).T))
    # Where constraints are all but parallel, rounding the written positions changes the answer.
    assert np.percentile(errors, 99) < 2e-4


@pytest.mark.long
@pytest.mark.parametrize("name", MODELS.split())
def test_hours_of_milling_about_stay_finite(name, tmp_path):
    scenario = """
        area: {box: [0, 0, 10, 10]}
        duration: 10000
        goals: {a: {at: [1, 1]}, b: {at: [9, 2]}, c: {at: [5, 5]}, d: {at: [2, 9]}}
        states:
          Walk: {goal: {random: [a, b, c, d]}, transitions: [{when: arrived, to: Wait}]}
          Wait: {transitions: [{when: {timer: {uniform: [0, 5]}}, to: Walk}]}
        crowds: [{area: {box: [0, 0, 10, 10]}, count: 20, state: Walk}]"""
    summary = run(write(tmp_path / "room.yaml", scenario), "--model", name)
    assert summary["sim_time"] == pytest.approx(10000)


@pytest.mark.sanitize
def test_the_example_plugin_runs_alike_on_any_ranks():
    options = ["--plugin", FATIGUE, "--duration", 30, "--set", "block_size=4"]
    expected = run(PROMENADE, *options)["state_hash"]
    assert run(PROMENADE, *options, ranks=3)["state_hash"] == expected


def test_the_plugins_component_slows_people_and_survives_a_checkpoint(tmp_path):
    tired = run(PROMENADE, "--plugin", FATIGUE)
    fresh = run(PROMENADE, "--plugin", FATIGUE, "--set", "crowds.0.stamina=1e6")
    assert tired["finished"] == fresh["finished"] == 80
    assert tired["sim_time"] > 1.2 * fresh["sim_time"]
    options = ["--plugin", FATIGUE, "--plugin", FATIGUE, "--checkpoint", tmp_path / "saved"]
    run(PROMENADE, *options, "--duration", 20)
    assert run(PROMENADE, *options, "--resume")["state_hash"] == tired["state_hash"]


def test_other_commands_know_a_plugins_elements():
    assert "berth" in throng("elements", "courteous", "--plugin", FATIGUE).stdout
    throng("check", PROMENADE, "--plugin", FATIGUE.name, cwd=FATIGUE.parent)
    assert "courteous" in refusal("check", PROMENADE)


def compiled(folder, source):
    if not shutil.which("cc"):
        pytest.skip("there is no C compiler")
    library = folder / "mine.so"
    file = write(folder / "mine.c", f'#include "sim/plugin.h"\n{source}\n')
    subprocess.run(["cc", "-shared", "-fPIC", f"-I{ROOT}", file, "-o", library], check=True)
    return library


MISSING = "void thr_gone(void); void use(void) { thr_gone(); }\n"


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (MISSING + "const thr_plugin_t thr_plugin = {99};", "version 99, but this is version"),
        ("const thr_plugin_t thr_plugin = {THR_PLUGIN_VERSION, 8};", "other headers"),
        (MISSING + 'THR_PLUGIN({.name = "mine"});', "thr_gone"),
        ('THR_PLUGIN({.name = "orca"});', "orca"),
        ("int nothing;", "no Throng plug-in"),
    ],
)
def test_an_unfit_plugin_is_refused_by_name(source, cause, tmp_path):
    message = refusal("check", PROMENADE, "--plugin", compiled(tmp_path, source))
    assert "mine.so" in message
    assert cause in message


def test_a_file_that_is_no_library_is_refused_once():
    assert "cannot load" in refusal("run", PROMENADE, "-n", 2, "--plugin", PROMENADE)
    assert "absent.so: cannot open" in refusal("run", PROMENADE, "--plugin", "absent.so")
