"""What Menge runs, runs here, and what it passes over in silence draws a warning."""

import pytest
from support import ROOT, external, refusal, run, throng, write
from test_menge import ROWS, agents, make_project, obstacle, walk_to

CASES = ROOT / "tests" / "cases" / "foreign"
BLOCK = obstacle((2, 2), (3, 2), (3, 3))
EVENT = """<EventSystem><Target name="all" type="named_state_member" state="Walk" is_member="1"/>
    <Effect name="stop" type="change_state" state="Stop"/><Event name="e">{}
    <Response effect="stop" target="all"/></Event></EventSystem></BFSM>"""
INCREASE = '<Trigger name="t" type="state_pop_increase" state="Stop"/>'


def edited(folder, name, old, new):
    """Two people who walk 2 and 20 m, after a change to one file."""
    path = make_project(folder, agents((0, 0), (-18, 0)), BLOCK, walk_to(2, 0))
    text = (folder / f"{name}.xml").read_text()
    assert old in text
    write(folder / f"{name}.xml", text.replace(old, new, 1))
    return path


def test_the_last_of_two_conditions_counts():
    assert "Menge keeps the last" in throng("check", CASES / "two_conditions.xml").stderr
    assert run(CASES / "two_conditions.xml")["sim_time"] == pytest.approx(4, abs=0.3)


def test_a_misplaced_obstacle_is_named():
    warning = throng("check", CASES / "misplaced_obstacle.xml").stderr
    assert "misplaced_obstacleS.xml:7: <Obstacle> in <Experiment> is not used" in warning
    assert "move it into <ObstacleSet>" in warning


def test_a_misspelt_attribute_is_named():
    flags = ["-s", CASES / "misspeltS.xml", "-b", CASES / "misspeltB.xml", "-m", "orca"]
    warning = throng("run", *flags).stderr
    assert "misspeltS.xml:6: the attribute 'prefspeed'" in warning
    assert "did you mean 'pref_speed'?" in warning


@pytest.mark.sanitize
@pytest.mark.parametrize(
    ("name", "old", "new", "warning"),
    [
        ("project", "model=", 'duraton="5" model=', "did you mean 'duration'?"),
        ("scene", "time_step", "timestep", "did you mean 'time_step'?"),
        ("scene", "<Agent ", "<agent ", "did you mean 'Agent'?"),
        ("scene", "closed=", "close=", "did you mean 'closed'?"),
        ("scene", "<AgentProfile", '<ORCA tau="9"/><AgentProfile', "in their <AgentProfile>"),
        ("scene", "<Generator", '<StateSelector type="const" name="Stop"/><Generator', "the first"),
        ("scene", "<Generator", '<Generator type="explicit"/><Generator', "makes nobody"),
        ("scene", 'max_accel="5"', 'max_accel="5" neighbor_dist="1000"', "is taken as 500"),
        ("behavior", "distance=", "distanse=", "did you mean 'distance'?"),
        ("behavior", "<GoalSelector", '<GoalSelector type="identity"/><GoalSelector', "the last"),
        ("behavior", "</Transition>", '<Condition type="auto"/></Transition>', "the last"),
        ("behavior", "</BFSM>", EVENT.format(INCREASE * 2), "the last"),
    ],
)
def test_what_has_no_effect_is_named(tmp_path, name, old, new, warning):
    found = throng("check", edited(tmp_path, name, old, new)).stderr
    assert f"{name}.xml:" in found
    assert warning in found


def test_two_velocity_components_are_refused_as_in_menge(tmp_path):
    path = edited(tmp_path, "behavior", "<VelComponent", '<VelComponent type="zero"/><VelComponent')
    assert "already has a <VelComponent>" in refusal("check", path)


def test_max_speed_caps_any_pref_speed(tmp_path):
    path = edited(
        tmp_path, "scene", 'max_accel="5"', 'max_accel="50" pref_speed="100" max_speed="2"'
    )
    assert "max_speed caps it" in throng("check", path).stderr
    assert run(path)["sim_time"] == pytest.approx(10, abs=0.5)
    assert "out of range" in refusal("run", path, "-m", "helbing")  # which has no cap


def test_the_triggers_earlier_name(tmp_path):
    path = edited(tmp_path, "behavior", "</BFSM>", EVENT.format(INCREASE))
    assert "until 2019" in throng("check", path).stderr
    assert run(path)["sim_time"] < 2  # the first to arrive stops the other


def test_a_portal_from_a_polygon_to_itself_is_left_out(tmp_path):
    write(
        tmp_path / "m.nav",
        """6  -20 -1  1 -1  5 -1  5 1  1 1  -20 1
        2  1 4 0 1  2 3 1 1
        0
        floor 2
        -9 0  4 0 1 4 5  0 0 0  1 0  0
        3 0  4 1 2 3 4  0 0 0  2 1 0  0""",
    )
    path = edited(tmp_path, "behavior", 'type="goal"/>', 'type="nav_mesh" file_name="m.nav"/>')
    assert "m.nav:2: portal 1 leads from polygon 1 to itself" in throng("check", path).stderr
    assert run(path)["finished"] == 2


def test_menges_own_examples_draw_few_such_warnings():
    names = [row["project"] for row in ROWS] or ["core/cross.xml"]
    noisy = [n for n in names if "not used" in throng("import", external(f"menge/{n}")).stderr]
    assert len(noisy) <= 2, noisy


NO_PROJECT = [f"--scene={CASES}/no_projectS.xml", "-b", CASES / "no_projectB.xml", "-m", "orca"]


@pytest.mark.sanitize
@pytest.mark.parametrize("name", ["x.h5", "x.scb", "x.sqlite", "x.csv"])
def test_a_scene_and_a_behavior_need_no_project(tmp_path, name):
    assert run(*NO_PROJECT, "-o", tmp_path / name)["finished"] == 1
    assert (tmp_path / name).stat().st_size > 100


def test_all_else_works_without_a_project_too(tmp_path):
    assert "no_projectS.xml: ok. 1 people" in throng("check", *NO_PROJECT).stdout
    whole = run(*NO_PROJECT, "--bus", f"ipc://{tmp_path}/bus")["state_hash"]
    stored = [*NO_PROJECT, "-o", tmp_path / "x.h5", "--checkpoint", tmp_path / "ck"]
    run(*stored, "--steps", 10)
    assert run(*stored, "--resume", ranks=2)["state_hash"] == whole
    throng("report", tmp_path / "x.h5", "-o", tmp_path / "x.html")
    assert "no behavior file is named" in refusal("check", *NO_PROJECT[:1], "-m", "orca")
    assert "no model is named" in refusal("check", *NO_PROJECT[:3])
    assert "no scenario is named" in refusal("check")
