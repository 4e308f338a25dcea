"""What the end-to-end tests share. They run the program named by $THRONG, as users do."""

import json
import os
import subprocess
import tempfile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
THRONG = os.environ.get("THRONG", str(ROOT / "build" / "throng"))
DATA = Path(os.environ.get("THRONG_EXTERNAL_DATA", ROOT.parent / "shared" / "data"))


def throng(*words, status=0, timeout=600, **options):
    """Run the program, and check its exit status."""
    command = [THRONG, *map(str, words)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=timeout, **options)
    assert result.returncode == status, f"{command}\n{result.stdout}\n{result.stderr}"
    return result


def run(scenario, *options, ranks=1):
    """Run a scenario, and return its summary."""
    with tempfile.TemporaryDirectory() as folder:
        summary = Path(folder, "summary.json")
        launch = ["-n", ranks] if ranks > 1 else []
        throng("run", scenario, "--quiet", "--summary", summary, *launch, *options)
        return json.loads(summary.read_text())


def refusal(*words):
    """Run a command that must be refused as bad input, and return its one message."""
    lines = throng(*words, status=2).stderr.splitlines()
    assert len(lines) == 1, lines
    return lines[0]


def write(path, text):
    path.write_text(text)
    return path


def external(name):
    """A file of other people's data. Skips the test where that is absent."""
    if not (DATA / name).exists():
        pytest.skip(f"{DATA / name} is absent; set THRONG_EXTERNAL_DATA")
    return DATA / name


def trajectory(path):
    """The rows of an output file, by id and then frame."""
    import h5py
    import numpy as np

    with h5py.File(path) as file:
        rows = file["trajectory"][:]
    return rows[np.lexsort((rows["frame"], rows["id"]))]


def wall_crossings(path):
    """How many points, and moves from frame to frame, are not inside the file's own geometry."""
    import h5py
    import numpy as np
    import shapely

    with h5py.File(path) as file:
        area = shapely.from_wkt(file.attrs["wkt_geometry"])
    shapely.prepare(area)
    rows = trajectory(path)
    points = np.column_stack([rows["x"], rows["y"]])
    moved = (rows["id"][1:] == rows["id"][:-1]) & (points[1:] != points[:-1]).any(axis=1)
    moves = shapely.linestrings(np.stack([points[:-1][moved], points[1:][moved]], axis=1))
    outside = ~shapely.contains_xy(area, rows["x"], rows["y"])
    return int(outside.sum() + (~shapely.contains(area, moves)).sum())
