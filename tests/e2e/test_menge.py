"""Menge's own projects, its command line, and the faults that its users reported."""

import csv

import h5py
import numpy as np
import pytest
from support import DATA, ROOT, external, refusal, run, throng, trajectory, write

RESULTS = DATA / "menge" / "results.csv"
ROWS = list(csv.DictReader(RESULTS.read_text().splitlines())) if RESULTS.exists() else []
FINISHING = [row for row in ROWS if row["runs_all_final"] == row["runs"]]
ROWS.append({"project": "plugin/terrain.xml", "model": "orca", "agents": "13128"})  # not timed
# docs/menge.md says why.
SOONER = ["core/concave.xml", "core/navMesh.xml", "core/roadmap_replan.xml"]
FORCE_MODELS = ["helbing", "johannson", "karamouzas", "zanlungo", "gcf"]


def project(name):
    return external(f"menge/{name}")


def name_of(row):
    return row["project"]


def agents(*points):
    listed = "".join(f'<Agent p_x="{x}" p_y="{y}"/>' for x, y in points)
    return f'<Generator type="explicit">{listed}</Generator>'


def obstacle(*points):
    vertices = "".join(f'<Vertex p_x="{x}" p_y="{y}"/>' for x, y in points)
    return f'<Obstacle closed="1">{vertices}</Obstacle>'


def make_project(folder, generator, obstacles, behavior):
    write(
        folder / "scene.xml",
        f"""<Experiment><SpatialQuery type="kd-tree"/><Common time_step="0.1"/>
        <AgentProfile name="adult"><Common max_accel="5"/></AgentProfile>
        <AgentGroup><ProfileSelector type="const" name="adult"/>
          <StateSelector type="const" name="Walk"/>{generator}</AgentGroup>
        <ObstacleSet type="explicit" class="1">{obstacles}</ObstacleSet></Experiment>""",
    )
    write(folder / "behavior.xml", f"<BFSM>{behavior}</BFSM>")
    text = '<Project scene="scene.xml" behavior="behavior.xml" model="orca"/>'
    return write(folder / "project.xml", text)


def walk_to(x, y):
    return f"""<GoalSet id="0"><Goal type="point" id="0" x="{x}" y="{y}"/></GoalSet>
        <State name="Walk" final="0"><GoalSelector type="explicit" goal_set="0" goal="0"/>
          <VelComponent type="goal"/></State><State name="Stop" final="1"/>
        <Transition from="Walk" to="Stop"><Condition type="goal_reached" distance=".5"/>
        </Transition>"""


@pytest.mark.parametrize("row", [row for row in ROWS if row not in FINISHING], ids=name_of)
def test_a_project_starts_with_menges_agents(row):
    summary = run(project(row["project"]), "--steps", 3)
    assert (summary["created"], summary["model"]) == (int(row["agents"]), row["model"])


@pytest.mark.parametrize("row", FINISHING, ids=name_of)
def test_a_project_finishes_when_it_does_in_menge(row):
    summary = run(project(row["project"]))
    assert summary["created"] == summary["finished"] == int(row["agents"])
    assert summary["sim_time"] <= 1.15 * float(row["end_max_s"])
    assert summary["sim_time"] >= 0.85 * float(row["end_min_s"]) or row["project"] in SOONER


@pytest.mark.parametrize("name", ["core/cross.xml", "core/maze-roadmap.xml", "plugin/fundDiag.xml"])
def test_a_project_that_jams_in_menge_finishes(name):
    assert run(project(name))["ended"] == "finished"


@pytest.mark.long
@pytest.mark.parametrize("order", ["Back", "Front", "Random"])
def test_the_aircraft_is_boarded(order):
    assert run(project(f"plugin/aircraft/load/load{order}.xml"))["finished"] == 160


@pytest.mark.long
@pytest.mark.parametrize("row", ROWS, ids=name_of)
def test_a_project_is_the_same_on_three_ranks(row):
    options = [project(row["project"]), "--steps", 100 if int(row["agents"]) > 1000 else 1000]
    assert run(*options, ranks=3)["state_hash"] == run(*options)["state_hash"]


@pytest.mark.long
@pytest.mark.parametrize("row", ROWS, ids=name_of)
def test_a_project_is_the_same_as_yaml_with_any_model(row, tmp_path):
    models = [*FORCE_MODELS, "orca", "pedvo", "dummy"]
    path, model = project(row["project"]), models[ROWS.index(row) % len(models)]
    throng("import", path, "--model", model, "-o", tmp_path / "same.yaml")
    expected = run(path, "-m", model, "--steps", 50)["state_hash"]
    assert run(tmp_path / "same.yaml", "--steps", 50)["state_hash"] == expected


@pytest.mark.parametrize("name", ["core/office.xml", "core/stadium.xml", "plugin/formation.xml"])
def test_projects_import_with_their_side_files(tmp_path, name):
    path = project(name)
    throng("import", path, "-o", tmp_path / "s.yaml")
    assert (
        run(tmp_path / "s.yaml", "--steps", 40)["state_hash"]
        == run(path, "--steps", 40)["state_hash"]
    )


@pytest.mark.parametrize("name", ["core/periodic.xml", "core/randomGoal.xml"])
def test_one_seed_gives_one_trajectory(name, tmp_path):
    files = []
    for ranks in 1, 2, 4:
        path = tmp_path / f"{ranks}.csv"
        run(project(name), "-r", 10, "-d", 60, "--fps", 0.5, "-o", path, ranks=ranks)
        files.append(path.read_bytes())
    assert files[0] == files[1] == files[2]


@pytest.mark.sanitize
def test_menges_flags(tmp_path):
    path = make_project(tmp_path, agents((0, 0)), "", walk_to(50, 0))
    flags = ["-m", "helbing", "-d", 2, "-t", 0.2, "-r", 9, "--subSteps", 3]
    summary = run(f"--project={path}", *flags, "-o", tmp_path / "run.h5")
    assert [summary[key] for key in ("model", "steps", "seed")] == ["social_force", 40, 9]
    assert len(trajectory(tmp_path / "run.h5")) == 11

    parts = ["-s", tmp_path / "scene.xml", "-b", tmp_path / "behavior.xml"]
    assert run(f"--scene={parts[1]}", *parts[2:], *flags)["state_hash"] == summary["state_hash"]
    assert "--model" in refusal("run", *parts)
    assert "--behavior" in refusal("run", *parts[:2], *flags)
    assert "--project" in refusal("run", path, "-p", path)
    [case] = run(f"--project={path}", *flags, "--repeat", 2)["cases"]
    assert case["runs"][0]["state_hash"] == summary["state_hash"]


@pytest.mark.parametrize("clockwise", [True, False])
def test_walls_have_one_side(clockwise, tmp_path):
    square = [(-1, 1), (1, 1), (1, -1), (-1, -1)][:: 1 if clockwise else -1]
    path = make_project(tmp_path, agents((-5, 0.3)), obstacle(*square), walk_to(5, 0.3))
    errors = throng("run", path, "-d", 20, "-o", tmp_path / "run.h5").stderr
    rows = trajectory(tmp_path / "run.h5")
    inside = (abs(rows["x"]) < 1) & (abs(rows["y"]) < 1)
    assert inside.any() == inside[-1] == clockwise
    assert ("scene.xml:5: " in errors and "(-1, 1) is clockwise" in errors) == clockwise


@pytest.mark.parametrize("duration", [100, pytest.param(10000, marks=pytest.mark.long)])
@pytest.mark.parametrize("model", FORCE_MODELS)
def test_nobody_becomes_nan(model, duration, tmp_path):
    starts = [(1, 1)] + [(1 + 2 * (i % 5), 1 + 2 * (i // 5)) for i in range(19)]
    goals = [(2, 2), (8, 2), (5, 5), (2, 8), (8, 8)]
    listed = [f'<Goal type="point" id="{i}" x="{x}" y="{y}"/>' for i, (x, y) in enumerate(goals)]
    behavior = f"""<GoalSet id="0">{"".join(listed)}</GoalSet><State name="Wait" final="0"/>
        <State name="Walk" final="0"><GoalSelector type="random" goal_set="0"/>
          <VelComponent type="goal"/></State>
        <Transition from="Walk" to="Wait"><Condition type="goal_reached" distance="1"/></Transition>
        <Transition from="Wait" to="Walk">
          <Condition type="timer" per_agent="1" dist="u" min="1" max="5"/></Transition>"""
    room = obstacle((0, 0), (0, 10), (10, 10), (10, 0))
    path = make_project(tmp_path, agents(*starts), room, behavior)
    run(path, "-m", model, "-d", duration, "--fps", 1, "-o", tmp_path / "run.h5")
    rows = trajectory(tmp_path / "run.h5")
    assert len(rows) == 20 * (duration + 1)
    assert ((abs(rows["x"] - 5) <= 5) & (abs(rows["y"] - 5) <= 5)).all()
    assert np.isfinite(rows["vx"] + rows["vy"]).all()
    assert (rows["state"][rows["frame"] > 0.9 * duration] == 0).any()


def test_people_can_be_added_and_removed(tmp_path):
    grid = """<Generator type="rect_grid" anchor_x="-8" anchor_y="-3" offset_x=".7" offset_y=".7"
        count_x="10" count_y="10"/>"""
    walls = obstacle((0, 0.5), (0.2, 0.5), (0.2, 9), (0, 9))
    walls += obstacle((0, -9), (0.2, -9), (0.2, -0.5), (0, -0.5))
    path = make_project(tmp_path, grid, walls, walk_to(1, 0))
    source = "{area: {box: [-12, -1, -11, 1]}, rate: 1, count: 20, profile: adult, state: Walk}"
    text = throng("import", path).stdout
    scenario = write(tmp_path / "door.yaml", text.replace("crowds:\n", f"crowds:\n- {source}\n"))
    summary = run(scenario, "--set", "states.Stop.leave=true", "-o", tmp_path / "run.h5", ranks=2)
    assert (summary["ended"], summary["created"], summary["finished"]) == ("finished", 120, 120)
    rows = trajectory(tmp_path / "run.h5")
    same_person = np.diff(rows["id"]) == 0
    assert list(np.unique(rows["id"])) == list(range(120))
    assert (np.diff(rows["frame"])[same_person] == 1).all()
    assert np.hypot(np.diff(rows["x"]), np.diff(rows["y"]))[same_person].max() < 0.26
    assert (rows["frame"] == rows["frame"].max()).sum() < 3


def test_capacity_holds_across_ranks(tmp_path):
    scenario = write(
        tmp_path / "seats.yaml",
        """
        model: dummy
        dt: 0.1
        duration: 20
        planner: straight
        goals: {a: {at: [0, 0], capacity: 3}, b: {at: [90, 90], capacity: 4}}
        states:
          Ask: {goal: {random: [a, b]}, planner: stand, transitions: {when: always, to: Hold}}
          Hold: {goal: same, transitions: {when: {timer: {uniform: [0.2, 1]}}, to: Away}}
          Away: {actions: {teleport: {box: [0, 0, 90, 90]}}}
        crowds: [{area: {box: [0, 0, 90, 90]}, count: 100, state: Ask}]
        """,
    )
    run(scenario, "--fps", 10, "-o", tmp_path / "run.h5", ranks=3)
    rows = trajectory(tmp_path / "run.h5")
    assert np.bincount(rows["frame"], rows["state"] == 1).max() == 7
    assert (np.bincount(rows["frame"]) == 100).all()
    assert (rows["state"][rows["frame"] == 200] == 2).all()


def visited_states(name, tmp_path):
    summary = run(ROOT / "scenarios" / name, "--fps", 1, "-o", tmp_path / "run.h5")
    assert summary["ended"] == "finished"
    with h5py.File(tmp_path / "run.h5") as file:
        names = file["names/states"].asstr()[:]
    rows = trajectory(tmp_path / "run.h5")
    return rows, names[rows["state"]]


def test_trade_show(tmp_path):
    rows, states = visited_states("trade_show.yaml", tmp_path)
    assert {"AtBooth", "Resting", "Listening"} <= set(states)
    assert np.bincount(rows["frame"], states == "AtBooth").max() <= 8 * 6


def test_formation_under_stress(tmp_path):
    rows, states = visited_states("formation_under_stress.yaml", tmp_path)
    assert len(set(rows["id"][states == "Flee"])) == 15
    last = rows[rows["frame"] == rows["frame"].max()]
    assert np.ptp(last["x"]) == pytest.approx(4, abs=0.5)
    assert np.ptp(last["y"]) == pytest.approx(4.8, abs=0.5)
