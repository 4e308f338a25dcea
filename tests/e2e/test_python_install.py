"""pip's ways to the Python package. Each test compiles the engine, and takes the committed HEAD."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from python_support import HALL_TEXT
from support import ROOT, run, write

pytestmark = pytest.mark.long

CONTRACT = """
import sys
sys.addaudithook(lambda event, _: event == "subprocess.Popen" and sys.exit("it starts a program"))
import throng
sim = throng.Simulation("hall.yaml", seed=1)
sim.step(20)
sim.set_velocity(sim.people.id, sim.people.x * 0, 1)
sim.reset(seed=2)
print(sim.run()["state_hash"])
"""
LAUNCH = "import throng; print(throng.launch('hall.yaml', 2, seed=2).wait()['state_hash'])"
PEDPY = """
import pathlib, pedpy, throng
throng.Simulation("hall.yaml", output="/tmp/r.h5").run()
tracks = pedpy.load_trajectory_from_ped_data_archive_hdf5(trajectory_file=pathlib.Path("/tmp/r.h5"))
print(tracks.data.id.nunique(), throng.Result("/tmp/r.h5").to_pedpy()[1].area)
"""


def call(*words, status=0, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.fixture
def state_hash(tmp_path):
    return run(write(tmp_path / "hall.yaml", HALL_TEXT), "--seed", 2)["state_hash"]


def test_pip_installs_from_git_in_place_of_the_client(tmp_path, state_hash):
    call(sys.executable, "-m", "venv", tmp_path / "venv")
    programs = tmp_path / "venv" / "bin"
    call("git", "clone", "--quiet", ROOT, tmp_path / "clone")
    call(programs / "pip", "install", tmp_path / "clone" / "net" / "python")
    call(programs / "pip", "install", f"git+file://{tmp_path}/clone")
    (package,) = (tmp_path / "venv").glob("lib/*/site-packages/throng")
    for module in (tmp_path / "clone" / "net" / "python" / "throng").glob("[a-z]*.py"):
        assert (package / module.name).read_bytes() == module.read_bytes()
    assert (package / "py.typed").exists()
    call("rm", "-rf", tmp_path / "clone")
    outside = {"cwd": tmp_path, "env": {"PATH": os.defpath}}
    assert call(programs / "python", "-c", CONTRACT, **outside).strip() == state_hash
    assert call(programs / "python", "-c", LAUNCH, **outside).strip() == state_hash
    assert state_hash in call(programs / "throng", "run", "hall.yaml", "--seed", 2, **outside)


@pytest.mark.skipif(os.geteuid() != 0, reason="a Debian tree needs root")
def test_the_wheel_runs_where_there_is_only_python(tmp_path, state_hash):
    wheel = Path(re.findall(r"\S+\.whl", call(ROOT / "dev", "wheel"))[-1])
    tool, tree = ROOT / "tools" / "debian-tree", tmp_path / "tree"
    shown = ["--show", wheel.parent, "/wheel", "--in", "/srv"]

    def inside(*words, status=0):
        return call(tool, "run", tree, *shown, *words, status=status).strip()

    call(tool, "make", tree, "trixie", "python3-venv")
    write(tree / "srv" / "hall.yaml", HALL_TEXT)
    inside("python3", "-m", "venv", "venv")
    inside("venv/bin/pip", "install", f"/wheel/{wheel.name}[analysis]")
    assert inside("venv/bin/python", "-c", CONTRACT) == state_hash
    assert inside("venv/bin/python", "-c", PEDPY).endswith("22 196.0")
    command = ["venv/bin/throng", "run", "hall.yaml", "--seed", 2]
    assert state_hash in inside(*command)
    assert "need the system's Open MPI" in inside(*command, "-n", 2, status=1)
    assert "need the system's Open MPI" in inside("venv/bin/python", "-c", LAUNCH, status=1)
    call(tool, "make", tree, "trixie", "openmpi-bin")
    assert state_hash in inside(*command, "-n", 2, "-o", "r.h5")
    assert inside("venv/bin/python", "-c", LAUNCH) == state_hash
