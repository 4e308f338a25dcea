"""Results as other programs and later runs meet them: names, parts, late starts, long files."""

import gzip
import re
import sqlite3
from contextlib import closing
from pathlib import Path

import h5py
import numpy as np
import pytest
from support import ROOT, run, throng

CASES = ROOT / "tests/cases"
ROOM, DAY = CASES / "platform/room.yaml", CASES / "platform/long_day.yaml"
ALARM = CASES / "run/event_names.yaml"


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run_manual(*parts):
    """Runs the manual's Python that has those words in it, and returns its variables."""
    snippets = re.findall(r"```python\n(.*?)```", (ROOT / "docs/output.md").read_text(), re.S)
    variables = {}
    for part in parts:
        exec(next(snippet for snippet in snippets if part in snippet), variables)
    return variables


# ---- Names ----


def assert_has_both_lists_of_events(path):
    with h5py.File(path) as file:
        kinds = file["names/events"].asstr()[:][file["events"]["kind"]]
        assert (kinds[0], kinds[-1]) == ("created", "left")
        assert list(file["names/section_events"].asstr()) == ["alarm"]


def test_the_scenarios_events_do_not_hide_the_kinds_of_event(capsys):
    summary = run(ALARM, "-o", "hall.h5")
    assert_has_both_lists_of_events("hall.h5")
    run_manual("the last one left")
    assert float(capsys.readouterr().out.split()[-2]) == pytest.approx(summary["sim_time"], abs=0.1)


def test_resuming_mends_a_result_whose_kinds_were_hidden():
    sample = ROOT / "tests/samples/hidden-kinds-1"
    for packed in sample.glob("*.gz"):
        Path(packed.stem).write_bytes(gzip.decompress(packed.read_bytes()))
    summary = run(sample / "scenario.yaml", "--checkpoint", ".", "--resume", "-o", "result.h5")
    assert (summary["resumed_from_step"], summary["finished"]) == (40, 1)
    assert_has_both_lists_of_events("result.h5")


# ---- Other programs ----


def test_the_manual_loads_an_area_of_two_parts_into_pedpy():
    run(CASES / "platform/two_rooms.yaml", "-o", "hall.h5")
    loaded = run_manual("get_parts")
    assert [area.area for area in loaded["areas"]] == [32, 32]
    assert [list(tracks.data["id"].unique()) for tracks in loaded["tracks_in"]] == [[0], [1]]


def frames_as_jupedsim_reads_them(path):
    """The queries of jupedsim.Recording: how many frames, then each from 0, with its geometry."""
    with closing(sqlite3.connect(Path(path).resolve())) as database:
        [[count]] = database.execute("SELECT count(*) FROM frame_data")
        listed = database.execute(
            "SELECT frame FROM frame_data JOIN geometry ON hash = geometry_hash"
        )
        assert sorted(frame for [frame] in listed) == list(range(count))
        query = "SELECT id FROM trajectory_data WHERE frame == ?"
        return [len(database.execute(query, [frame]).fetchall()) for frame in range(count)]


def test_jupedsim_finds_the_frames_of_a_result_that_starts_late():
    run(ROOM, "--checkpoint", "saved", "--duration", 3)
    run(ROOM, "--checkpoint", "saved", "--duration", 4, "--resume", "-o", "late.sqlite")
    assert frames_as_jupedsim_reads_them("late.sqlite") == [0] * 30 + [20] * 11


@pytest.mark.parametrize("first", [-5, 2_000_000_000])
def test_frames_that_cannot_be_counted_from_0_are_numbered_anew(first):
    with h5py.File("lab.h5", "w") as file:
        columns = [("id", "i8"), ("frame", "i8"), ("x", "f8"), ("y", "f8")]
        file["trajectory"] = np.array([(1, first + i, i, 1) for i in range(8)], columns)
        file.attrs.update(fps=10.0, wkt_geometry="POLYGON ((0 0, 9 0, 9 9, 0 0))")
    assert f"starts at frame {first}" in throng("export", "lab.h5", "lab.sqlite").stderr
    assert frames_as_jupedsim_reads_them("lab.sqlite") == [1] * 8


@pytest.mark.parametrize("name", ["file:x", "file:x?mode=memory&a=", "ufs:x", "a%20b"])
def test_no_library_reads_a_meaning_into_a_files_name(name):
    options = [ROOM, "-o", f"{name}.h5", "--checkpoint", name]
    run(*options, "--duration", 0.5, ranks=2 if name == "ufs:x" else 1)
    run(*options, "--duration", 1, "--resume")
    throng("export", f"{name}.h5", f"{name}.sqlite")
    assert frames_as_jupedsim_reads_them(f"{name}.sqlite") == [20] * 11
    assert sorted(map(str, Path().iterdir())) == [name, f"{name}.h5", f"{name}.sqlite"]


# ---- Long results ----

# Ten frames a step, of 12 kB each.
DENSE = [DAY, "--fps", 100]


def test_a_checkpoint_does_not_grow_with_the_output():
    sizes = []
    for steps in (800, 2400):  # 96 and 288 MB
        resume = ["--resume"] * len(sizes)
        run(*DENSE, "-o", "run.h5", "--checkpoint", "saved", "--steps", steps, *resume)
        sizes.append(max(Path("saved").glob("*.h5")).stat().st_size)
    Path("run.h5").unlink()
    assert sizes[1] < 1.1 * sizes[0]


def test_all_that_a_long_run_rewrites_is_taken_back():
    """Between the two checkpoints the index of the trajectory gains its third level."""
    options = [*DENSE, "-o", "run.h5", "--checkpoint", "saved"]
    run(*options, "--steps", 1300)
    before = Path("run.h5").read_bytes()
    run(*options, "--steps", 1700, "--resume")
    max(Path("saved").glob("*.h5")).unlink()

    old = np.frombuffer(before, np.uint8)
    torn = np.memmap("run.h5", np.uint8, "r+", shape=old.shape)
    with h5py.File(max(Path("saved").glob("*.h5"))) as checkpoint:
        length = int(checkpoint["note"][48:56].view(np.int64)[0])  # the file's, at the bookmark
    rewritten = np.flatnonzero(old[:length] != torn[:length])
    torn[rewritten] ^= 0xFF
    torn.flush()
    assert len(rewritten) > 0

    run(*options, "--steps", 1400, "--resume")
    with h5py.File("run.h5") as file:
        frames = file["trajectory"].fields("frame")[:]
    Path("run.h5").unlink()
    assert np.array_equal(frames, np.repeat(np.arange(14001), 250))
