"""Checkpoints, and runs that are stopped, killed or starved of disk."""

import gzip
import json
import os
import random
import resource
import shutil
import signal
import subprocess
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import h5py
import numpy as np
import pytest
from support import ROOT, THRONG, refusal, run, throng, trajectory, write

HALL = """
throng: 1
model: social_force
planner: straight
dt: 0.02
duration: 20
area: POLYGON ((0 0, 60 0, 60 10, 0 10, 0 0))
goals:
  kiosk: {area: "POLYGON ((40 1, 44 1, 44 9, 40 9, 40 1))", wait: {uniform: [1, 3]}}
  east: {area: "POLYGON ((56 1, 60 1, 60 9, 56 9, 56 1))"}
crowds:
  - {area: "POLYGON ((1 1, 50 1, 50 9, 1 9, 1 1))", count: 100, route: [kiosk, east]}
  - {area: "POLYGON ((1 1, 3 1, 3 9, 1 9, 1 1))", count: 40, rate: 3, route: [east]}
"""
# Somebody waits for ever, so only a signal ends the run.
ENDLESS = ["--set", "goals.kiosk.wait=1e6", "--duration", 1e6, "--fps", 1]
SAMPLES = ROOT / "tests/samples"
SCENARIOS = sorted((ROOT / "tests/scenarios").glob("*.yaml"))


@pytest.fixture
def hall(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write(tmp_path / "hall.yaml", HALL)


def contents(path):
    """All that a result says, in an order that does not depend on the ranks."""
    throng("export", path, f"{path}.csv")
    with h5py.File(path) as file:
        tables = [np.sort(file[name][:]).tobytes() for name in ("agents", "events", "frames")]
    return [Path(f"{path}.csv").read_bytes(), *tables]


def checkpoints(folder="saved"):
    return sorted(Path(folder).glob("checkpoint-*.h5"))


def wait_until(condition, process):
    deadline = time.monotonic() + 120
    while not condition() and process.poll() is None:
        assert time.monotonic() < deadline
        time.sleep(0.001)


def descendants(pid):
    found = []
    with suppress(OSError):  # threads come and go
        for children in Path(f"/proc/{pid}/task").glob("*/children"):
            for child in map(int, children.read_text().split()):
                found += [child, *descendants(child)]
    return found


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rsplit(")")[-1].split()[0] != "Z"
    except OSError:
        return False


def assert_all_end(pids):
    deadline = time.monotonic() + 20
    while any(map(is_alive, pids)):
        assert time.monotonic() < deadline
        time.sleep(0.01)


@contextmanager
def started(*words):
    """A run in the foreground of a terminal of its own."""
    command = [THRONG, "run", "--quiet", *map(str, words)]
    # What a killed Open MPI leaves behind stays in the test's folder.
    scratch = dict.fromkeys(("TMPDIR", "OMPI_MCA_btl_vader_backing_directory"), os.getcwd())
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, start_new_session=True, env=os.environ | scratch
    ) as job:
        try:
            yield job
        finally:
            job.kill()


# ---- Resuming ----


@pytest.mark.sanitize
def test_resuming_on_other_rank_counts_continues_the_same_output(hall):
    whole = run(hall, "-o", "whole.h5", "--fps", 16)
    options = [hall, "-o", "parts.h5", "--checkpoint", "saved"]
    run(*options, "--fps", 16, "--steps", 203, ranks=3)
    assert run(*options, "--resume", "--steps", 650)["resumed_from_step"] == 203
    for ranks in (2, 1):  # the second time there is nothing left to do
        parts = run(*options, "--resume", ranks=ranks)
        for key in ("state_hash", "steps", "created", "finished", "ended"):
            assert parts[key] == whole[key]
        assert contents("parts.h5") == contents("whole.h5")
    assert len(checkpoints()) == 2


@pytest.mark.parametrize("scenario", SCENARIOS, ids=lambda path: path.stem)
def test_every_feature_resumes_with_the_same_hash(scenario, tmp_path):
    whole = run(scenario)
    options = [scenario, "--checkpoint", tmp_path]
    run(*options, "--steps", whole["steps"] // 3)
    assert run(*options, "--resume", ranks=2)["state_hash"] == whole["state_hash"]


def test_a_new_output_starts_at_the_checkpoint(hall):
    run(hall, "--checkpoint", "saved", "--steps", 100)
    run(hall, "--checkpoint", "saved", "--resume", "--steps", 200, "-o", "rest.h5")
    assert set(trajectory("rest.h5")["frame"]) == set(range(20, 41))


def test_what_does_not_belong_to_the_checkpoint_is_refused_by_name(hall):
    resume = ["--checkpoint", "saved", "--resume"]
    assert "saved: there is no checkpoint" in refusal("run", hall, *resume)
    assert "--checkpoint DIR" in refusal("run", hall, "--resume")
    run(hall, "-o", "other.h5", "--steps", 10)
    run(hall, "-o", "run.h5", "--checkpoint", "saved", "--steps", 10)
    before = Path("other.h5").read_bytes()
    other = write(Path("other.yaml"), HALL.replace("count: 100", "count: 99"))
    assert "another scenario: of " + str(hall) in refusal("run", other, *resume, "-n", 2)
    assert "another scenario" in refusal("run", hall, *resume, "--seed", 99)
    assert "other.h5: this is not the output" in refusal("run", hall, *resume, "-o", "other.h5")
    assert "10 frames a second" in refusal("run", hall, *resume, "-o", "run.h5", "--fps", 5)
    assert Path("other.h5").read_bytes() == before
    with h5py.File(checkpoints()[-1], "r+") as file:
        file.attrs["format_version"] = 99
    assert "checkpoint-0000000010.h5: this checkpoint has format version 99" in refusal(
        "run", hall, *resume
    )


def test_a_plugins_component_is_saved(hall):
    plugin = ["--plugin", Path(THRONG).parent / "examples/fatigue.so"]
    promenade = [ROOT / "examples/plugin/promenade.yaml", *plugin]
    run(*promenade, "--checkpoint", "saved", "--steps", 40)
    resumed = run(*promenade, "--checkpoint", "saved", "--resume", "--steps", 80, ranks=2)
    assert resumed["state_hash"] == run(*promenade, "--steps", 80)["state_hash"]
    with h5py.File(checkpoints()[-1], "r+") as file:
        assert any("fatigue" in name for name in file["columns"])


def test_forgetting_resume_keeps_the_earlier_checkpoints(hall):
    run(hall, "--checkpoint", "saved", "--steps", 50)
    assert "saved/earlier" in throng("run", hall, "--checkpoint", "saved", "--steps", 5).stderr
    assert [path.name for path in checkpoints("saved/earlier")] == ["checkpoint-0000000050.h5"]
    assert run(hall, "--checkpoint", "saved", "--resume", "--steps", 6)["resumed_from_step"] == 5


def cut_short(path):
    os.truncate(path, path.stat().st_size - 100)


def flip_a_bit(path):
    with h5py.File(path, "r+") as file:
        file["columns/x"][40] ^= 1


@pytest.mark.parametrize("damage", [cut_short, pytest.param(flip_a_bit, marks=pytest.mark.long)])
def test_a_damaged_checkpoint_gives_way_to_the_one_before(hall, damage):
    whole = run(hall, "-o", "whole.h5", "--steps", 300)
    options = [hall, "-o", "run.h5", "--checkpoint", "saved", "--checkpoint-every", 2]
    run(*options, "--steps", 200)
    damage(checkpoints()[-1])
    words = ["run", *options, "--resume", "--steps", 300, "--summary", "s.json", "-n", 2]
    assert "0200.h5 is damaged" in throng(*words).stderr
    summary = json.loads(Path("s.json").read_text())
    assert (summary["resumed_from_step"], summary["state_hash"]) == (100, whole["state_hash"])
    assert contents("run.h5") == contents("whole.h5")
    for path in checkpoints():
        damage(path)
    assert "no sound one before it" in refusal(*words)


def test_resuming_mends_an_output_whose_structure_is_torn(hall):
    run(hall, "-o", "whole.h5", "--steps", 200)
    run(hall, "-o", "run.h5", "--checkpoint", "saved", "--steps", 100)
    torn = Path("run.h5").read_bytes().replace(b"TREE", b"\0\0\0\0")
    Path("run.h5").write_bytes(bytes(96) + torn[96:] + b"half a frame")
    assert "run.h5" in refusal("export", "run.h5", "run.csv")
    run(hall, "-o", "run.h5", "--checkpoint", "saved", "--resume", "--steps", 200)
    assert contents("run.h5") == contents("whole.h5")


def test_files_of_each_format_version_still_open(hall):
    """The samples are never rewritten: a new version of a format adds a folder."""
    for sample in sorted(SAMPLES.glob("run-*")):
        folder = Path(sample.name)
        folder.mkdir()
        for packed in sample.glob("*.gz"):
            (folder / packed.stem).write_bytes(gzip.decompress(packed.read_bytes()))
        result, scenario = folder / "result.h5", sample / "scenario.yaml"
        throng("export", result, "sample.csv")
        assert Path("sample.csv").read_text() == (sample / "result.csv").read_text()
        summary = run(scenario, "--checkpoint", folder, "--resume", "-o", result, ranks=2)
        assert (summary["resumed_from_step"], summary["finished"]) == (100, 3)
        stored = json.loads((sample / "summary.json").read_text())
        assert set(stored) <= set(run(scenario, "--steps", stored["steps"]))
        assert set(trajectory(result)["frame"]) == set(range(int(summary["sim_time"]) + 1))
    assert Path("sample.csv").exists()


# ---- Signals ----


@pytest.mark.parametrize("ranks", [1, 2])
def test_sigusr1_checkpoints_and_ctrl_c_stops_cleanly(hall, ranks):
    options = ["-o", "run.h5", "--checkpoint", "saved", "--summary", "s.json", "-n", ranks]
    with started(hall, *ENDLESS, *options) as job:
        wait_until(Path("run.h5.part").exists, job)
        family = descendants(job.pid)
        job.send_signal(signal.SIGUSR1)
        wait_until(checkpoints, job)
        if ranks == 1:
            assert "another run" in refusal("run", hall, "--checkpoint", "saved")
        os.killpg(job.pid, signal.SIGINT)
        assert (job.wait(60), job.stderr.read()) == (0, "")
    assert_all_end(family)
    summary = json.loads(Path("s.json").read_text())
    assert summary["ended"] == "stopped"
    assert checkpoints()[-1].name == f"checkpoint-{summary['steps']:010}.h5"
    with h5py.File("run.h5") as file:
        assert file["trajectory"][-1]["frame"] == summary["steps"] // 50
    assert not list(Path().glob("run.h5.*"))


@pytest.mark.parametrize(
    "victim", ["rank", "supervisor", pytest.param("mpirun", marks=pytest.mark.long)]
)
def test_a_killed_process_ends_the_job_and_spares_the_old_output(hall, victim):
    write(Path("run.h5"), "the last run")
    with started(hall, *ENDLESS, "-o", "run.h5", "--checkpoint", "saved", "-n", 3) as job:
        wait_until(Path("run.h5.part").exists, job)
        family = descendants(job.pid)
        os.kill(
            {"supervisor": job.pid, "mpirun": family[0], "rank": family[-1]}[victim], signal.SIGKILL
        )
        assert_all_end(family)
        if victim != "supervisor":
            assert job.wait(60) == 1
            [line] = job.stderr.read().splitlines()
            assert "signal 9" in line and "--resume" in line
    assert Path("run.h5").read_text() == "the last run"


def test_the_users_mpi_settings_win_and_a_failure_to_start_is_explained(hall):
    words = ["run", hall, "-n", 2, "--steps", 1]
    message = throng(*words, status=1, env=os.environ | {"OMPI_MCA_pml": "absent"}).stderr
    assert "start the run with mpirun" in message
    assert "install Open MPI" in throng(*words, status=1, env={"PATH": os.getcwd()}).stderr


# ---- kill -9 ----


def kill_and_resume(hall, kills):
    """Lives are killed in turn: soon after a checkpoint, while one is being written, and at any
    moment from their launch on. Returns how many left a checkpoint half written."""
    options = [
        hall,
        "--fps",
        16,
        "--duration",
        10 + 4 * kills,
        "--set",
        f"crowds.1.count={30 + 12 * kills}",
    ]
    whole = run(*options, "-o", "whole.h5")
    options += ["-o", "run.h5", "--checkpoint", "saved"]
    chance, ranks, torn, start_up = random.Random(kills), 0, 0, 60
    for life in range(kills):
        ranks = chance.choice([n for n in (1, 2, 3, 4, 7) if n != ranks])
        before = checkpoints()[-1:]
        resume = ["--resume"] if life else []
        with started(*options, "--checkpoint-every", 0.1, "-n", ranks, *resume) as job:
            if life % 3 == 2:
                time.sleep(chance.uniform(0, start_up))
            else:
                launched = time.monotonic()
                wait_until(lambda before=before: checkpoints()[-1:] != before, job)
                start_up = min(start_up, time.monotonic() - launched)
                time.sleep(chance.uniform(0, 0.02))
            family = [job.pid, *descendants(job.pid)]
            if life % 3 == 1:
                wait_until(lambda: list(Path("saved").glob("*.part")), job)
            assert job.poll() is None, job.stderr.read()
            for pid in reversed(family):
                with suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)
        assert_all_end(family)
        torn += bool(list(Path("saved").glob("*.part")))
    assert run(*options, "--resume", ranks=2)["state_hash"] == whole["state_hash"]
    assert contents("run.h5") == contents("whole.h5")
    return torn


def test_killed_three_times(hall):
    kill_and_resume(hall, 3)


@pytest.mark.long
def test_killed_thirty_times(hall):
    assert kill_and_resume(hall, 30) >= 5


def test_output_is_readable_up_to_the_last_checkpoint_after_a_kill(hall):
    options = ["--checkpoint", "saved", "--checkpoint-every", 100, "--fps", 50]
    with started(hall, *ENDLESS, *options, "-o", "run.h5") as job:
        wait_until(checkpoints, job)
        size = Path("run.h5").stat().st_size
        wait_until(lambda: Path("run.h5").stat().st_size > size, job)  # it has written on
    with h5py.File(checkpoints()[-1]) as saved, h5py.File("run.h5") as file:
        assert file.attrs["ended"] == "unfinished"
        assert set(file["trajectory"]["frame"]) >= set(range(saved.attrs["step"] + 1))
    throng("export", "run.h5", "run.txt")


# ---- A full disk ----


def on_a_small_disk(kilobytes, *words):
    """Runs with disk/ as a file system of that size, then leaves its files in a plain disk/."""
    Path("small").mkdir()
    Path("disk").symlink_to("small")
    script = f"""mount -t tmpfs -o size={kilobytes}k none small || exit 77
                 "$@"; status=$?; cp -a small copy; exit $status"""
    command = [
        "unshare",
        "--map-root-user",
        "--mount",
        "sh",
        "-c",
        script,
        "sh",
        THRONG,
        *map(str, words),
    ]
    result = subprocess.run(command, capture_output=True, text=True, timeout=300)
    if result.returncode == 77 or result.stderr.startswith("unshare"):
        pytest.skip("cannot mount a small file system here")
    Path("small").rmdir()
    shutil.move("copy", "small")
    return result


@pytest.mark.parametrize(
    ("kilobytes", "output", "saved"), [(800, "disk/run.h5", "saved"), (170, "run.h5", "disk/saved")]
)
def test_a_full_disk_ends_the_run_and_says_how_to_go_on(hall, kilobytes, output, saved):
    whole = run(hall, "-o", "whole.h5")
    options = [hall, "-o", output, "--checkpoint", saved, "--checkpoint-every", 2]
    result = on_a_small_disk(kilobytes, "run", *options, "--quiet", "-n", 2)
    [line] = result.stderr.splitlines()
    assert result.returncode == 1
    assert "No space left" in line and "--resume" in line and output in line
    with h5py.File(checkpoints(saved)[-1]) as file:
        assert trajectory(output)["frame"].max() >= file.attrs["step"] // 5 > 0
    assert run(*options, "--resume", ranks=3)["state_hash"] == whole["state_hash"]
    assert contents(output) == contents("whole.h5")


def test_a_limit_on_file_size_spares_the_old_output(hall):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000))

    write(Path("run.h5"), "the last run")
    message = throng("run", hall, "--quiet", "-o", "run.h5", status=1, preexec_fn=limit).stderr
    assert "File too large" in message and "frames so far are in run.h5.part" in message
    assert Path("run.h5").read_text() == "the last run"
    assert len(trajectory("run.h5.part")) >= 100
