"""Starting ranks with Open MPI 4 or 5, and what launchers and schedulers do to them."""

import json
import os
import signal
import socket
from contextlib import suppress
from pathlib import Path

import pytest
from bus_support import finish, wait_until
from support import ROOT, THRONG, run, throng, write
from test_faults import descendants

ROOM = ROOT / "tests/cases/platform/room.yaml"
DAY = [ROOT / "tests/cases/platform/long_day.yaml", "--duration", 1e7, "--fps", 0.01]
# As a user's shell has it, without the settings that ctest gives.
PLAIN = {
    name: value for name, value in os.environ.items() if "MPI_" not in name and "_MCA_" not in name
}


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def summary(path="summary.json"):
    return json.loads(Path(path).read_text())


@pytest.mark.parametrize("ranks", [2, 5])
def test_any_count_of_ranks_starts_without_settings_and_in_silence(ranks):
    result = throng("run", ROOM, "-q", "-n", ranks, "--summary", "summary.json", env=PLAIN)
    assert result.stderr == ""
    assert (summary()["ranks"], summary()["state_hash"]) == (ranks, run(ROOM)["state_hash"])


def test_a_refusal_is_all_that_several_ranks_say():
    [line] = throng("run", "absent.yaml", "-n", 2, status=2, env=PLAIN).stderr.splitlines()
    assert "absent.yaml" in line


def test_only_mpiruns_notices_of_a_failed_rank_are_held_back():
    rule = "-" * 74 + "\n"
    kept = ["[a] throng: -- first\r", f"{rule}Another message\n{rule}", "[unfinished"]
    notices = [f"{rule}prterun detected\n\n{rule}", "[n1:0042] PMIX ERROR: PMIX_ERR_UNREACH in\n"]
    write(Path("said"), kept[0] + notices[0] + kept[1] + notices[1] + kept[2])
    for piece in (1, 4096):
        script = f"#!/bin/sh\ndd if=said bs={piece} status=none >&2\nexit 2\n"
        write(Path("mpirun.openmpi"), script).chmod(0o755)
        path = {"PATH": f"{os.getcwd()}:{os.environ['PATH']}"}
        said = throng("run", ROOM, "-n", 2, status=2, env=path).stderr
        assert said == "".join(kept).replace("\r", "\n")


def test_no_rank_is_bound_to_a_core(processes):
    job = processes.start(THRONG, "run", *DAY, "-n", 2, "-o", "run.h5", env=PLAIN)
    wait_until(lambda: Path("run.h5.part").exists() or job.poll() is not None)
    cores = [os.sched_getaffinity(pid) for pid in descendants(job.pid)]
    assert cores == [os.sched_getaffinity(0)] * 3


@pytest.mark.parametrize(
    ("rank", "count"), [("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"), ("PMI_RANK", "PMI_SIZE")]
)
def test_processes_that_mpi_does_not_join_are_refused(processes, rank, count):
    words = [THRONG, "run", ROOM, "--checkpoint", "saved", "-o", "run.h5"]
    tasks = [processes.start(*words, env=PLAIN | {rank: task, count: "2"}) for task in "01"]
    first, second = (finish(task, status=2) for task in tasks)
    assert "2 processes" in first and "srun --mpi=pmix" in first and second == ""
    assert not list(Path().iterdir())


def terminate_every_process(job):
    """As Slurm and systemd end a job."""
    for pid in [job.pid, *descendants(job.pid)]:
        with suppress(ProcessLookupError):
            os.kill(pid, signal.SIGTERM)


def assert_stopped_with_a_checkpoint():
    assert summary("out/summary.json")["ended"] == "stopped"
    steps = summary("out/summary.json")["steps"]
    assert Path(f"out/checkpoints/checkpoint-{steps:010}.h5").exists()


def test_sigterm_to_every_process_leaves_time_for_a_checkpoint(processes):
    Path("out").mkdir()
    files = ["-o", "out/run.h5", "--summary", "out/summary.json", "--checkpoint", "out/checkpoints"]
    job = processes.start(THRONG, "run", *DAY, *files, "-n", 2, env=PLAIN)
    wait_until(lambda: Path("out/run.h5.part").exists() or job.poll() is not None)
    terminate_every_process(job)
    finish(job)
    assert_stopped_with_a_checkpoint()


@pytest.mark.parametrize(
    ("stop", "requeues"),
    [(terminate_every_process, False), (lambda job: job.send_signal(signal.SIGUSR1), True)],
    ids=["terminated", "warned"],
)
def test_the_batch_script_checkpoints_and_requeues_itself_only_when_warned(
    processes, stop, requeues
):
    write(Path("scontrol"), '#!/bin/sh\necho "$@" > asked\n').chmod(0o755)
    environment = PLAIN | {
        "PATH": f"{os.getcwd()}:{os.environ['PATH']}",
        "THRONG": THRONG,
        "SLURM_JOB_ID": "7",
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        "OMPI_MCA_ras": "^slurm",
        "OMPI_MCA_plm": "^slurm",
    }
    job = processes.start(ROOT / "cluster/throng.sbatch", DAY[0], "out", *DAY[1:], env=environment)
    wait_until(lambda: Path("out/run.h5.part").exists() or job.poll() is not None)
    stop(job)
    finish(job)
    assert_stopped_with_a_checkpoint()
    assert [path.read_text() for path in Path().glob("asked")] == ["requeue 7\n"] * requeues


def test_a_socket_in_use_is_refused_like_a_port_and_a_dead_one_is_replaced(processes):
    with socket.socket(socket.AF_UNIX) as dead:
        dead.bind("bus")
    first = processes.run(ROOM, "--paused", bus=("--bus", "ipc://bus"))
    for second in (["run", ROOM, "--bus", "ipc://./bus"], ["bus", "ipc://bus"]):
        message = throng(*second, status=1, timeout=60).stderr
        assert "cannot listen" in message and "in use" in message
    throng("send", "ipc://bus", "resume")
    assert finish(first) == ""
    assert summary(first.summary)["ended"] == "finished"
