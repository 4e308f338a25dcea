"""Under a real Slurm. test_launch.py has what can be shown without one."""

import json
from pathlib import Path

import pytest
from bus_support import wait_until
from slurm_support import one_node
from support import ROOT, THRONG, run

ROOM = ROOT / "tests/cases/platform/room.yaml"
DAY = [ROOT / "tests/cases/platform/long_day.yaml", "--duration", 1e7, "--fps", 0.01]


@pytest.fixture(scope="module")
def slurm(tmp_path_factory):
    with one_node(tmp_path_factory.mktemp("slurm")) as node:
        yield node


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def summary(path="summary.json"):
    return json.loads(Path(path).read_text())


@pytest.mark.parametrize("kind", [[], ["--mpi=pmi2"]], ids=["default", "pmi2"])
def test_tasks_that_mpi_does_not_join_are_refused(slurm, kind):
    result = slurm.run("srun", "-n2", *kind, THRONG, "run", ROOM, "--checkpoint", "saved")
    assert result.returncode == 2
    assert result.stderr.count("srun --mpi=pmix") == 1
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("before", "after", "ranks"),
    [
        (["srun", "-n2", "--mpi=pmix"], [], 2),
        (["srun", "-n1"], [], 1),
        (["srun", "-n1"], ["-n", 3], 3),
        (["salloc", "-n2"], ["-n", 3], 3),
    ],
    ids=["pmix", "one task", "own ranks in a task", "own ranks in an allocation"],
)
def test_ranks_within_slurm_make_one_run(slurm, before, after, ranks):
    slurm.output(*before, THRONG, "run", ROOM, "--summary", "summary.json", *after)
    assert (summary()["ranks"], summary()["state_hash"]) == (ranks, run(ROOM)["state_hash"])


@pytest.mark.parametrize("launcher", ["", "srun --mpi=pmix --input=none --kill-on-bad-exit"])
def test_a_requeued_job_checkpoints_first_and_goes_on_from_there(slurm, launcher):
    words = ["--parsable", "-n2", ROOT / "cluster/throng.sbatch", DAY[0], "out", *DAY[1:]]
    job = slurm.output("sbatch", *words, THRONG=THRONG, THRONG_LAUNCHER=launcher)
    stops = []
    for stop in (["scontrol", "requeue"], ["scancel"]):
        wait_until(Path("out/run.h5.lock").exists)
        slurm.output(*stop, job)
        wait_until(lambda: not slurm.output("squeue", "-h", "-j", job, "-t", "running,completing"))
        stops.append(summary("out/summary.json"))
        assert stops[-1]["ended"] == "stopped"
        assert Path(f"out/checkpoints/checkpoint-{stops[-1]['steps']:010}.h5").exists()
    assert stops[1]["resumed_from_step"] == stops[0]["steps"]
    assert stops[1]["state_hash"] == run(*DAY, "--steps", stops[1]["steps"])["state_hash"]
    assert not slurm.output("squeue", "-h")
