"""No command writes over a file that it reads, or puts two of its outputs into one file."""

import json
import os
import shutil
from pathlib import Path

import maps
import pytest
from PIL import Image
from support import ROOT, THRONG, refusal, run, throng, write
from test_minds import HILL

CASES = ROOT / "tests/cases/run"
SCENARIO = "overwrites_people.yaml"
SQUARE = "POLYGON ((0 0, 10 0, 10 10, 0 10, 0 0))"


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in (SCENARIO, "people.csv"):
        shutil.copy(CASES / name, name)


def all_files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def assert_spared(*words, saying="which is an input"):
    """The command is refused, and no file is changed, made or removed."""
    before = all_files()
    message = refusal(*words)
    assert saying in message
    assert all_files() == before
    return message


# ---- run ----


@pytest.mark.sanitize
@pytest.mark.parametrize("option", ["-o", "--summary", "--command-log", "--bus-address-file"])
def test_no_output_of_a_run_replaces_its_people(option):
    bus = ["--bus", 0] * (option == "--bus-address-file")
    assert "people.csv" in assert_spared("run", SCENARIO, option, "people.csv", *bus)


def test_several_ranks_refuse_once():
    assert_spared("run", SCENARIO, "-o", "people.csv", "--checkpoint", "saved", "-n", 3)


@pytest.mark.parametrize("name", ["soft.csv", "hard.csv", "here/people.csv", "sub/../people.csv"])
def test_links_and_other_spellings_count(name):
    os.symlink("people.csv", "soft.csv")
    os.link("people.csv", "hard.csv")
    os.symlink(".", "here")
    os.mkdir("sub")
    assert_spared("run", SCENARIO, "-o", name)
    assert_spared("run", SCENARIO, "--set", f"crowds.0.file={name}", "-o", "people.csv")


@pytest.mark.parametrize("name", ["r.csv.h5", "r.csv.part", "r.csv.h5.part", "r.csv.h5.lock"])
def test_the_files_beside_an_output_count(name):
    os.rename("people.csv", name)
    os.symlink(name, "people.csv")
    assert_spared("run", SCENARIO, "-o", "r.csv")


def test_every_kind_of_input_counts():
    write(Path("plan.wkt"), SQUARE)
    Image.new("L", (20, 20), 255).save("plan.png")
    shutil.copy(Path(THRONG).parent / "examples/fatigue.so", "plugin.so")
    throng("keys", "keys", "--watch", "guest")
    run(SCENARIO, "--command-log", "log", "--steps", 1)
    bus = ["--bus", 0, "--bus-keys", "keys"]
    for name, options in {
        SCENARIO: [],
        "plan.wkt": ["--set", "area={file: plan.wkt}"],
        "plan.png": ["--set", "area={file: plan.png, scale: 0.5}"],
        "plugin.so": ["--plugin", "plugin.so"],
        "log": ["--replay", "log"],
        "keys/bus.key_secret": bus,
        "keys/watch/guest.key": bus,
    }.items():
        assert_spared("run", SCENARIO, *options, "--summary", name)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_series_spares_what_any_of_its_runs_reads(ranks):
    shutil.copy("people.csv", "more.csv")
    sweep = ["--sweep", "crowds.0.file=people.csv,more.csv", "-n", ranks, "-q"]
    assert_spared("run", SCENARIO, *sweep, "--summary", "more.csv")


def test_checkpoints_are_neither_replaced_nor_replace():
    run(SCENARIO, "--checkpoint", "saved", "--steps", 5, "-o", "run.h5")
    resume = ["run", SCENARIO, "--checkpoint", "saved", "--resume"]
    checkpoint = "saved/checkpoint-0000000005.h5"
    assert_spared(*resume, "--summary", checkpoint, saying="both a checkpoint and the summary")
    assert_spared(*resume, "-o", checkpoint, saying="both a checkpoint and the output")
    assert_spared(*resume, "-o", "run.h5", "--summary", "run.h5", saying="both the output and")
    os.rename("people.csv", "saved/checkpoint-0000000001.h5")
    os.symlink("saved/checkpoint-0000000001.h5", "people.csv")
    assert_spared(*resume)


def test_two_outputs_need_two_names_unless_they_are_devices():
    assert_spared("run", SCENARIO, "-o", "new.h5", "--summary", "./new.h5", saying="would be both")
    throng("run", SCENARIO, "--summary", "/dev/null", "--command-log", "/dev/null")


def test_an_earlier_output_is_still_replaced():
    for steps in (1, 2):
        throng("run", SCENARIO, "-o", "r.csv", "--summary", "s.json", "--steps", steps)
    assert json.loads(Path("s.json").read_text())["steps"] == 2


# ---- The other commands ----


def test_export_spares_its_result():
    run(SCENARIO, "-o", "run.h5")
    os.symlink("run.h5", "link.csv")
    assert_spared("export", "run.h5", "link.csv")
    os.rename("run.h5", "run.csv.part")
    assert_spared("export", "run.csv.part", "run.csv")


def test_report_spares_its_tracks_and_shapes():
    run(SCENARIO, "-o", "run.h5")
    write(Path("area.wkt"), SQUARE)
    assert_spared("report", "run.h5", "--area", "area.wkt", "-o", "area.wkt")
    throng("export", "run.h5", "tracks.csv")
    throng("report", "tracks.csv", "--fps", 10, "--line", "5,0,5,10", "--tables", "tables")
    table = min(Path("tables").iterdir())
    os.replace("tracks.csv", table)
    assert_spared("report", table, "--fps", 10, "--line", "5,0,5,10", "--tables", "tables")


def test_import_spares_a_scenario_and_a_raster():
    shutil.copy(min((ROOT / "tests/cases").rglob("group_count.scenario")), "hall.scenario")
    os.symlink("hall.scenario", "hall.yaml")
    assert_spared("import", "hall.scenario", "-o", "hall.yaml")
    write(Path("map.osm"), maps.xml())
    grid = "ncols 2\nnrows 2\nxllcorner 7.45\nyllcorner 46.45\ncellsize 0.05\n900 900\n900 900\n"
    write(Path("map.terrain.asc"), grid)
    assert_spared("import", "map.osm", "map.terrain.asc", "--cell", 50, "-o", "map.yaml")


def test_learn_spares_a_side_file_in_its_folder():
    write(Path("last_day.geojson"), '{"type": "Point", "coordinates": [50, 0]}')
    write(Path("hill.yaml"), HILL.replace("at: [50, 0]", "area: {file: last_day.geojson}"))
    assert_spared("learn", "hill.yaml", "-o", ".", "--iterations", 1)


def test_the_commands_of_the_bus_spare_their_files():
    throng("keys", "keys", "--watch", "guest")
    key = "keys/guest.key_secret"
    assert_spared("record", "ipc://bus", key, "--key", key, saying="is no recording")
    assert_spared("bus", 0, "--bus-keys", "keys", "--bus-address-file", "keys/bus.key_secret")
    run(SCENARIO, "-o", "run.h5")
    shutil.copy(ROOT / "tests/samples/recording-1.rec", "run.rec")
    for tape in ("run.h5", "run.rec"):
        assert_spared("play", tape, "--bus", 0, "--bus-address-file", tape)


def test_validate_gives_its_page_and_summary_a_file_each():
    assert_spared("validate", "--quick", "-o", "v", "--summary", "v", saying="would be both")
