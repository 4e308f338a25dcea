"""throng.Result, and pictures."""

import gzip
import io
from pathlib import Path

import h5py
import numpy as np
import pedpy
import pytest
import shapely
from matplotlib.collections import EllipseCollection
from matplotlib.figure import Figure
from PIL import Image
from python_support import HALL_TEXT, hall
from support import ROOT, run, write
from throng import BadInput, EventKind, Result, ScenarioWarning, Simulation
from throng.plan import storeys


def result_of(scenario, path, **options):
    Simulation(scenario, output=path, **options).run()
    return Result(path)


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return result_of(hall(), tmp_path_factory.mktemp("hall") / "r.h5")


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    path = tmp_path_factory.mktemp("office") / "r.h5"
    return result_of(ROOT / "scenarios" / "office.yaml", path, duration=20, fps=2)


def test_tables_are_the_same_for_any_number_of_ranks(result, tmp_path):
    run(write(tmp_path / "hall.yaml", HALL_TEXT), "-o", tmp_path / "r.h5", ranks=3)
    for table in ("trajectory", "agents", "events"):
        assert np.array_equal(Result(tmp_path / "r.h5").table(table), result.table(table))
    assert result.at(0)["id"].tolist() == list(range(22)) and result.at(0)["x"][0] == 2
    assert set(result.at(1.02)["frame"]) == {10}
    assert (result.events["kind"] == EventKind.LEFT).sum() == result.summary["finished"] == 22


def test_data_frames_have_names_and_times(result):
    tracks, agents, events = map(result.dataframe, ("trajectory", "agents", "events"))
    assert tracks.time.max() == pytest.approx(result.summary["sim_time"], abs=0.11)
    assert set(tracks.state) <= set(result.names("states"))
    assert agents.crowd[:3].tolist() == ["pair", "pair", "2"]
    assert (events.kind == "left").sum() == 22
    assert result.dataframe("goals").name.tolist() == ["east", "west"]


def test_pedpy_gets_what_it_would_load(result):
    tracks, area = result.to_pedpy()
    theirs = pedpy.load_trajectory_from_ped_data_archive_hdf5(trajectory_file=Path(result.path))
    ordered = theirs.data.sort_values(["frame", "id"])[["id", "frame", "x", "y"]]
    assert np.array_equal(tracks.data[["id", "frame", "x", "y"]], ordered)
    assert (tracks.frame_rate, area.area) == (10, 196)
    assert pedpy.is_trajectory_valid(traj_data=tracks, walkable_area=area)


def test_pedpy_gets_separate_rooms_one_by_one(tmp_path):
    rooms = hall(obstacles=[shapely.box(9, -1, 11, 11)])
    rooms["crowds"] = [
        {"at": [[2, 2]], "route": ["west"]},
        {"at": [[13, 2], [13, 8]], "route": ["east"]},
    ]
    result = result_of(rooms, tmp_path / "r.h5")
    parts = result.to_pedpy_parts()
    assert sorted(sorted(set(tracks.data.id)) for tracks, _ in parts) == [[0], [1, 2]]
    assert sum(len(tracks.data) for tracks, _ in parts) == len(result.trajectory)
    assert all(pedpy.is_trajectory_valid(traj_data=t, walkable_area=a) for t, a in parts)
    with pytest.raises(BadInput, match="to_pedpy_parts"):
        result.to_pedpy()


def test_pedpy_gets_one_storey(office):
    with pytest.raises(BadInput, match=r"floor=.*ground"):
        office.to_pedpy()
    tracks, _ = office.to_pedpy("second")
    assert set(tracks.data.id) == set(range(70, 110))


def test_other_files_are_refused_and_a_killed_runs_is_cut_to_whole_frames(result, tmp_path):
    for path in (tmp_path / "absent.h5", write(tmp_path / "text.h5", "text")):
        with pytest.raises(BadInput, match=path.name):
            Result(path)
    with pytest.raises(BadInput, match="trajectory"):
        result.table("tracks")
    with open(result.path, "rb") as whole:
        (tmp_path / "killed.h5").write_bytes(whole.read())
    with h5py.File(tmp_path / "killed.h5", "r+") as file:
        file.attrs["ended"] = "unfinished"
        del file.attrs["summary"]
        file["frames"].resize((3,))
    with pytest.warns(ScenarioWarning, match="unfinished"):
        assert len(Result(tmp_path / "killed.h5").trajectory) == 3 * 22


@pytest.mark.parametrize("sample", ["run-1", "hidden-kinds-1"])
def test_stored_results_open(sample, tmp_path):
    packed = ROOT / "tests" / "samples" / sample / "result.h5.gz"
    (tmp_path / "r.h5").write_bytes(gzip.decompress(packed.read_bytes()))
    result = Result(tmp_path / "r.h5")
    assert (result.dataframe("events").kind == "created").sum() == len(result.agents) > 0
    assert result.plot().axes


def bodies(axes):
    (found,) = (item for item in axes.collections if isinstance(item, EllipseCollection))
    return found.get_offsets()


def test_a_picture_has_people_floor_and_obstacles_in_their_places():
    sim = Simulation(hall())
    figure = sim.plot()
    assert np.array_equal(bodies(figure.axes[0]), np.column_stack([sim.people.x, sim.people.y]))
    data = io.BytesIO()
    figure.savefig(data, format="png")
    image = Image.open(data).convert("RGB")

    def colour_at(*point):
        x, y = figure.axes[0].transData.transform(point)
        return image.getpixel((int(x), image.height - int(y)))

    places = [(15, 8), (10, 5), (19.5, 4.3), (2, 1.06), (-0.3, 5)]
    assert len({colour_at(*place) for place in places}) == 5
    assert colour_at(-0.3, 5) == (255, 255, 255)


def test_each_storey_has_its_own_panel(office):
    panels = office.plot(0).axes[:-1]
    found = [(axes.get_title("left"), len(bodies(axes))) for axes in panels]
    assert found == [("second", 40), ("first", 40), ("ground", 30)]
    assert sum(len(bodies(axes)) for axes in office.plot(20).axes[:-1]) == len(office.at(20))
    geometry = Simulation(ROOT / "scenarios" / "office.yaml").geometry.raw
    stairs = [[f.name for f in geometry.floors if s.is_reached_by(f)] for s in storeys(geometry)]
    assert stairs == [["a", "b"], ["b", "c", "d"], ["d"]]
    axes = Figure().add_subplot()
    office.plot(0, floor="ground", axes=axes)
    assert len(bodies(axes)) == 30
    with pytest.raises(BadInput, match="ground"):
        office.plot(floor="attic")


def test_a_notebook_gets_pictures(result):
    for shown in (result, Simulation(hall(title="$5 or $^")).plot()):
        assert Image.open(io.BytesIO(shown._repr_png_())).width > 500
