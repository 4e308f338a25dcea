"""Real floor plans, the way-finding examples, and faults that Menge's users met."""

import pytest
import shapely
from support import ROOT, external, refusal, run, throng, trajectory, wall_crossings, write

# The exit of each plan, and how many people it holds in the quick and the full test.
PLANS = {
    "BUW": ("{box: [30, 8, 32.5, 9]}", 200, 600),
    "arena": ("{box: [48, 65, 56, 66]}", 100, 200),
    "corner_with_shortcut": ("{box: [25, 29, 30, 30]}", 100, 500),
    "double_bottleneck": ("{box: [23, 0, 24, 5]}", 100, 200),
    "aknz_evac": ("{circle: [899, 1942], radius: 4}", 40, 2000),
    "SiB2023_entrance_jupedsim": ("{circle: [-1650, -135], radius: 8}", 40, 2000),
}


def evacuate(folder, name, people, *options):
    plan, output = external(f"wkt/{name}.wkt"), folder / "run.h5"
    scenario = write(
        folder / "plan.yaml",
        f"area: &plan {{file: {plan}}}\ngoals: {{out: {{area: {PLANS[name][0]}}}}}\n"
        f"crowds: [{{area: *plan, count: {people}, route: [out]}}]\n",
    )
    summary = run(scenario, "-o", output, "--fps", 5, *options)
    assert (summary["ended"], summary["finished"]) == ("finished", people)
    assert wall_crossings(output) == 0


@pytest.mark.parametrize("name", PLANS)
def test_everybody_leaves_a_real_plan(tmp_path, name):
    evacuate(tmp_path, name, PLANS[name][1])


@pytest.mark.parametrize("planner", ["road_map", "nav_mesh"])
@pytest.mark.parametrize("name", ["BUW", "arena"])
def test_the_planner_is_one_line(tmp_path, name, planner):
    evacuate(tmp_path, name, 60, "--set", f"planner={planner}")


@pytest.mark.long
@pytest.mark.parametrize("model", ["headway", "social_force"])
@pytest.mark.parametrize("name", PLANS)
def test_a_full_crowd_leaves_a_real_plan(tmp_path, name, model):
    evacuate(tmp_path, name, PLANS[name][2], "--model", model)


def test_a_large_site_with_twenty_goals_needs_little_memory(tmp_path):
    """JuPedSim's issue 276. Everybody visits every goal, so all twenty fields are marched."""
    plan = external("wkt/SiB2023_entrance_jupedsim.wkt")
    rim = shapely.get_parts(shapely.from_wkt(plan.read_text()))[0].buffer(-3).boundary
    places = [rim.interpolate(i / 20, normalized=True) for i in range(20)]
    names = [f"g{i}" for i in range(20)]
    text = f"area: &plan {{file: {plan}}}\ngoals:\n"
    text += "".join(f"  {n}: {{at: [{p.x}, {p.y}]}}\n" for n, p in zip(names, places, strict=True))
    text += "crowds:\n" + "".join(
        f"  - {{area: *plan, count: 5, route: [{', '.join(names[i:] + names[:i])}]}}\n"
        for i in range(20)
    )
    summary = run(write(tmp_path / "site.yaml", text), "--steps", 1)
    assert summary["created"] == 100
    assert summary["peak_rss_mb"] < 200


@pytest.mark.parametrize(
    ("name", "people"),
    [
        ("maze", 40),
        ("chicken_test", 50),
        pytest.param("office", 110, marks=pytest.mark.sanitize),
        ("aircraft_boarding", 32),
        ("signalled_crossing", 108),
    ],
)
def test_an_example_finishes(name, people):
    summary = run(ROOT / "scenarios" / f"{name}.yaml")
    assert (summary["ended"], summary["finished"]) == ("finished", people)


def test_nobody_steps_onto_the_road_on_red(tmp_path):
    run(ROOT / "scenarios/signalled_crossing.yaml", "-o", tmp_path / "run.h5", "--fps", 10)
    rows = trajectory(tmp_path / "run.h5")
    on_road = (rows["y"] > 6) & (rows["y"] < 16)
    seconds = rows["frame"][1:][on_road[1:] & ~on_road[:-1]] / 10 % 60
    assert len(seconds) >= 108
    assert seconds.min() >= 30
    assert seconds.max() <= 50.1


def test_the_stadium_starts_to_empty(tmp_path):
    options = ["--duration", 0.5, "--set", "profiles.fan.delay=0", "-o", tmp_path / "run.h5"]
    assert run(ROOT / "scenarios/stadium.yaml", *options, "--fps", 2)["created"] == 70000
    rows = trajectory(tmp_path / "run.h5")
    start, end = rows[rows["frame"] == 0], rows[rows["frame"] == 1]
    assert (start["z"] == 10).sum() == (start["z"] == 0).sum() == 35000
    # In the first stand the rows run along x. Those at their ends step toward the aisles.
    moved = (end["x"] - start["x"])[:10500].reshape(-1, 25)
    assert (moved[:, 0] > 0).all()
    assert (moved[:, -1] < 0).all()


@pytest.mark.parametrize(
    ("start", "goal", "fault"),
    [("15, -15", "5, 5", "the person is not on"), ("5, 5", "15, -15", "the goal is not on")],
)
def test_being_off_the_mesh_is_refused_on_all_ranks(tmp_path, start, goal, fault):
    """Menge's issues 2 and 119."""
    write(tmp_path / "square.nav", "4 0 0 10 0 10 10 0 10 0 0 all 1 5 5 4 0 1 2 3 0 0 0 0 0")
    scenario = write(
        tmp_path / "off.yaml",
        f"planner: {{nav_mesh: square.nav}}\ngoals: {{out: {{at: [{goal}]}}}}\n"
        f"crowds: [{{at: [[{start}]], route: [out]}}]\n",
    )
    message = refusal("run", scenario, "-n", 2, "--quiet")
    assert f"person 0 at ({start}) cannot walk to goal 'out' at ({goal}): {fault}" in message
    assert "square.nav" in message
    throng("check", scenario, status=2)


@pytest.mark.parametrize(
    "seeds", [range(1, 4), pytest.param(range(4, 21), marks=pytest.mark.long)], ids=str
)
def test_those_pushed_off_a_road_map_find_it_again(seeds):
    """Menge's issue 84."""
    for seed in seeds:
        summary = run(external("menge/core/roadmap_replan.xml"), "--seed", seed)
        assert (summary["ended"], summary["finished"]) == ("finished", 26)


def test_a_road_map_works_with_a_force_model():
    """Menge's issue 116."""
    summary = run(external("menge/core/globalNavSwap-roadmap.xml"), "-m", "helbing")
    assert (summary["ended"], summary["finished"]) == ("finished", 16)


def test_a_teleport_across_ranks_lands_on_the_new_facet(tmp_path):
    """Menge's issue 4: three squares of 100 m at heights 0, 1 and 2, with somebody in each."""
    corners = " ".join(f"{x} {y}" for y in (0, 100) for x in (0, 100, 200, 300))
    write(
        tmp_path / "steps.nav",
        f"8 {corners} 2 1 5 0 1 2 6 1 2 0 all 3\n0 0 4 0 1 5 4 0 0 0 1 0 0\n"
        "0 0 4 1 2 6 5 0 0 1 2 0 1 0\n0 0 4 2 3 7 6 0 0 2 1 1 0\n",
    )
    scenario = write(
        tmp_path / "jump.yaml",
        """
planner: {nav_mesh: steps.nav}
elevation: {nav_mesh: steps.nav}
goals: {middle: {at: [150, 50]}}
states:
  Before: {goal: {goal: middle}, transitions: [{when: {timer: 1}, to: After}]}
  After: {goal: {goal: middle}, actions: [{teleport: [280, 50]}]}
  Stay: {final: true}
crowds: [{at: [[20, 50]], state: Before}, {at: [[150, 9], [280, 9]], state: Stay}]
""",
    )
    run(scenario, "--duration", 3, "--fps", 2, "-o", tmp_path / "run.h5", ranks=3)
    rows = trajectory(tmp_path / "run.h5")
    track = rows[rows["id"] == 0]
    assert list(track["frame"]) == list(range(7))
    assert list(track["z"]) == [0, 0, 0, 2, 2, 2, 2]
    assert 270 < track["x"][6] < track["x"][3] - 1


def test_every_row_of_the_arena_empties(tmp_path):
    plan = external("wkt/arena.wkt")
    middles = shapely.get_parts(shapely.from_wkt(plan.read_text()))[0].buffer(-0.23).boundary
    seats = []
    for metre in range(0, int(middles.length), 3):
        seat = middles.interpolate(metre)
        if all(seat.distance(other) > 0.5 for other in seats):
            seats.append(seat)
    scenario = write(
        tmp_path / "seated.yaml",
        f"area: {{file: {plan}}}\ngoals: {{out: {{area: {PLANS['arena'][0]}}}}}\n"
        f"crowds: [{{at: {[[seat.x, seat.y] for seat in seats]}, route: [out]}}]\n",
    )
    assert run(scenario, "--duration", 300)["finished"] == len(seats) > 150


@pytest.mark.parametrize("speed", [0.9, 1.4])
def test_a_lone_walker_finds_into_a_slanted_turnstile(tmp_path, speed):
    """The social force balks at 0.5 m, and a field that zigzags there keeps it from getting on."""
    scenario = write(
        tmp_path / "turnstile.yaml",
        f"area: {{file: {external('wkt/SiB2023_entrance_jupedsim.wkt')}}}\n"
        "model: social_force\ngoals: {inside: {at: [-1791.5, -180]}}\n"
        f"crowds: [{{at: [[-1792.6, -184]], speed: {speed}, route: [inside]}}]\n",
    )
    assert run(scenario, "--duration", 30)["finished"] == 1
