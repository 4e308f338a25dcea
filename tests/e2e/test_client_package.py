"""The Python client as a package of its own, and the released one against today's bus."""

import shutil
import subprocess
import sys

import pytest
from bus_support import finish, summary_of
from support import ROOT, run

RELEASE = "6e4b273"
CLIENT = ROOT / "net" / "python"


def test_the_clients_schema_is_the_buses():
    ours, theirs = (
        {path.name: path.read_text() for path in folder.glob("proto/*.proto")}
        for folder in (CLIENT, ROOT)
    )
    assert ours == theirs, "run: cp proto/*.proto net/python/proto/"


@pytest.mark.long  # pip fetches its build tools
def test_a_copy_of_the_folder_alone_installs(tmp_path):
    copy = shutil.copytree(CLIENT, tmp_path / "copy", symlinks=True)
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target"]
    subprocess.run([*pip, tmp_path / "site", copy], check=True)
    shutil.rmtree(copy)
    program = "import throng.schema as s; assert s.new('SetVelocity', vx=[3]).vx == [3]"
    subprocess.run([sys.executable, "-c", program], check=True, cwd=tmp_path / "site", env={})
    assert (tmp_path / "site" / "throng" / "py.typed").exists()


def test_a_copy_of_the_folder_alone_finds_its_schema(tmp_path):
    copy = shutil.copytree(CLIENT, tmp_path / "copy", symlinks=True)
    program = "import throng.schema as s; print(s.__file__, s.new('Step', steps=3).steps)"
    said = subprocess.check_output([sys.executable, "-c", program], cwd=copy, text=True)
    assert said.split() == [str(copy / "throng" / "schema.py"), "3"]


RELEASED_PLANNER = """
import sys, throng
assert not hasattr(throng.Client, "set_velocity")
with throng.Client(sys.argv[1], name="released") as bus:
    for turn in bus.turns():
        person = bus.inspect(turn.people.id[0])
        assert abs(person.x - turn.people.x[0]) < 0.01 and person.goal in bus.geometry.goals
        assert bus.set_route(turn.people.id[:9], ["east"]).count == 9
        assert bus.set_property(throng.Who(), "speed", 1.1).count == len(turn.people)
        assert turn.step or len(turn.events) >= len(turn.people)
        print(turn.step)
"""


def test_the_released_client_steers_a_run(processes, tmp_path):
    words = ["git", "-C", ROOT, "archive", RELEASE, "net/python", "proto"]
    archive = subprocess.run(words, capture_output=True)
    if archive.returncode:
        pytest.skip(f"this checkout lacks the commit {RELEASE}")
    subprocess.run(["tar", "-x", "-C", tmp_path], input=archive.stdout, check=True)
    scenario, log = ROOT / "scenarios" / "two_exits.yaml", tmp_path / "commands.jsonl"
    options = ["--planner", "released", "--planner-every", 10, "--command-log", log]
    live = processes.run(scenario, "--steps", 30, *options, ranks=2)
    planner = processes.start(
        sys.executable, "-c", RELEASED_PLANNER, live.address, cwd=tmp_path / "net" / "python"
    )
    finish(planner)
    assert planner.communicate()[0].split() == ["0", "10", "20"]
    steered = summary_of(live)["state_hash"]
    assert steered == run(scenario, "--steps", 30, "--replay", log)["state_hash"]
    assert steered != run(scenario, "--steps", 30)["state_hash"]
