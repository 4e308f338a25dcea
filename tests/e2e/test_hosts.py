"""MPI over TCP between hosts, with the bus's clients on others. Hosts are network namespaces."""

import json
import os
import signal
import subprocess
import sys

import numpy as np
import pytest
from bus_support import HALL, PYTHON_ENVIRONMENT, Processes, finish, read_recording, wait_until
from support import ROOT, THRONG, run, throng, trajectory, write

sys.path.insert(0, str(ROOT))
from cluster.namespaces import Cluster

RECORDER, PLANNER, VIEWER = 4, 5, 6
BUS = f"{Cluster.address(1)}:5757"
HURRY = ["sh", "-c", 'echo "set region=20,0,30,12 speed 2.5" > "$THRONG_COMMANDS"']
WATCH = """
import sys, throng
with throng.Client(sys.argv[1], key=sys.argv[2], name="viewer") as bus:
    for frame in bus.frames(rate=100):
        print(frame.step, flush=True)
"""


@pytest.fixture
def cluster(tmp_path_factory):
    try:
        made = Cluster(6, tmp_path_factory.mktemp("hosts")).__enter__()
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("cannot make network namespaces here")
    yield made
    made.__exit__()


@pytest.fixture
def processes(cluster, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "hall.yaml", HALL)
    write(tmp_path / "hosts", "".join(f"{cluster.address(host)} slots=1\n" for host in (1, 2, 3)))
    throng("keys", "keys", "--watch", "guest", "--command", "boss")
    with Processes(tmp_path) as started:
        yield started


def launch(cluster, processes, *options, **settings):
    words = ["hosts", "run", "hall.yaml", "--quiet", "--summary", "summary.json", *options]
    environment = cluster.mpi_environment() | {"THRONG": THRONG} | settings
    return processes.start(*cluster.on(1, ROOT / "cluster/run_on_hosts", *words), env=environment)


def launch_with_planner(cluster, processes, *options):
    job = launch(
        cluster, processes, "--bus", BUS, "--bus-keys", "keys", "--planner", "hurry", *options
    )
    couple = ["couple", BUS, "--name", "hurry", "--key", "keys/boss.key_secret", "--timeout", 120]
    processes.start(*cluster.on(PLANNER, THRONG, *couple, "--folder", "exchange", "--", *HURRY))
    return job


def summary():
    with open("summary.json") as file:
        return json.load(file)


def test_three_hosts_and_their_clients_give_the_hash_of_one_process(cluster, processes, tmp_path):
    options = [
        "-o",
        "hosts.h5",
        "--command-log",
        "log",
        "--bus-wait",
        "tape",
        "--bus-wait",
        "viewer",
    ]
    job = launch_with_planner(cluster, processes, *options)
    key = "keys/guest.key_secret"
    record = ["record", BUS, "run.rec", "--name", "tape", "--key", key, "--timeout", 120]
    recorder = processes.start(*cluster.on(RECORDER, THRONG, *record))
    wait_until(lambda: os.path.exists("run.rec") or job.poll() is not None)
    viewer = processes.start(
        *cluster.on(VIEWER, sys.executable, "-c", WATCH, BUS, key), env=PYTHON_ENVIRONMENT
    )
    assert viewer.stdout.readline()
    cluster.unplug(VIEWER)
    finish(job)
    finish(recorder)

    alone = run("hall.yaml", "--replay", "log", "-o", "alone.h5")
    assert (summary()["ranks"], summary()["state_hash"]) == (3, alone["state_hash"])
    assert alone["state_hash"] != run("hall.yaml")["state_hash"]  # so the planner did act
    assert np.array_equal(trajectory("hosts.h5"), trajectory("alone.h5"))
    frames, _, topics = read_recording(tmp_path / "run.rec")
    assert set(frames[100].rank) == {0, 1, 2} and "gap" not in topics


@pytest.mark.long
def test_a_cut_link_to_the_planner_ends_the_run_and_names_it(cluster, processes):
    options = [
        "--pace",
        1,
        "--checkpoint",
        "saved",
        "--checkpoint-every",
        1,
        "--planner-timeout",
        5,
    ]
    job = launch_with_planner(cluster, processes, *options)
    wait_until(lambda: os.path.exists("saved/checkpoint-0000000050.h5") or job.poll() is not None)
    cluster.unplug(PLANNER)
    message = finish(job, status=1)
    assert message.count("planner 'hurry'") == 1 and "--resume" in message


ENDLESS = [
    "--set",
    "goals.kiosk.wait=1e6",
    "--duration",
    1e6,
    "-o",
    "run.h5",
    "--checkpoint",
    "saved",
]


@pytest.mark.long
def test_ctrl_c_stops_all_hosts_cleanly_and_one_process_resumes(cluster, processes):
    job = launch(cluster, processes, *ENDLESS)
    wait_until(lambda: os.path.exists("run.h5.part") or job.poll() is not None)
    job.send_signal(signal.SIGINT)
    finish(job)
    assert summary()["ended"] == "stopped"
    steps = ["--steps", summary()["steps"] + 50]
    resumed = run("hall.yaml", *ENDLESS, "--resume", *steps)
    assert resumed["state_hash"] == run("hall.yaml", *ENDLESS[:4], *steps)["state_hash"]


@pytest.mark.long
def test_a_host_that_falls_silent_ends_the_job(cluster, processes):
    job = launch(
        cluster,
        processes,
        *ENDLESS,
        "--fps",
        0.01,
        OMPI_MCA_oob_tcp_keepalive_time="2",
        OMPI_MCA_oob_tcp_keepalive_intvl="1",
    )
    wait_until(lambda: os.path.exists("run.h5.part") or job.poll() is not None)
    cluster.unplug(3)
    assert job.wait(120) != 0
    wait_until(lambda: not any(cluster.processes(host) for host in (1, 2, 3)))
