"""A real Slurm of one node, in namespaces of its own whose only network is loopback."""

import os
import shutil
import subprocess
from contextlib import contextmanager

import pytest
from bus_support import wait_until

CONFIGURATION = """
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4
PartitionName=all Nodes=ALL Default=YES State=UP
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
AuthType=auth/munge
AuthInfo=socket={folder}/munge,cred_expire=5
ProctrackType=proctrack/linuxproc
MpiDefault=none
KillWait=30
MailProg=/bin/true
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
"""
START = """
set -e
ip link set lo up
ip address add 127.0.0.2/8 dev lo # getaddrinfo() finds nothing on a host with only 127.0.0.1
hostname localhost
mungekey --create --keyfile=key
munged --force --key-file=$PWD/key --socket=$PWD/munge --pid-file=$PWD/munged.pid \
    --log-file=$PWD/munged.log --seed-file=$PWD/seed
slurmctld -D &
slurmd -D &
touch started
wait
"""


class Slurm:
    def __init__(self, holder, environment):
        self.holder = holder
        self.environment = environment

    def run(self, *command, **settings):
        """Runs a command on the node, in the present folder."""
        spaces = f"/proc/{self.holder.pid}/ns"
        enter = [f"--{kind}={spaces}/{kind}" for kind in ("net", "uts")]
        enter += [
            f"--mount={spaces}/mnt",
            f"--pid={spaces}/pid_for_children",
            f"--wdns={os.getcwd()}",
        ]
        return subprocess.run(
            ["nsenter", *enter, *map(str, command)],
            env=self.environment | settings,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=120,
        )

    def output(self, *command, **settings):
        result = self.run(*command, **settings)
        assert result.returncode == 0, result.stderr
        return result.stdout.strip()


@contextmanager
def one_node(folder):
    if os.geteuid() != 0 or not all(map(shutil.which, ("slurmctld", "slurmd", "srun", "munged"))):
        pytest.skip("needs Slurm and root; ./dev debian13 has both")
    (folder / "slurm.conf").write_text(CONFIGURATION.format(folder=folder))
    (folder / "cgroup.conf").write_text("CgroupPlugin=disabled\n")
    environment = os.environ | {
        "SLURM_CONF": str(folder / "slurm.conf"),
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        "THRONG_SHARE_CORES": "1",
    }
    unshare = ["unshare", "--net", "--uts", "--pid", "--fork", "--mount-proc", "--kill-child"]
    with (
        open(folder / "log", "w") as log,
        subprocess.Popen(
            [*unshare, "bash", "-c", START], cwd=folder, env=environment, stdout=log, stderr=log
        ) as holder,
    ):
        try:
            wait_until(lambda: (folder / "started").exists() or holder.poll() is not None)
            assert holder.poll() is None, (folder / "log").read_text()
            slurm = Slurm(holder, environment)
            wait_until(lambda: slurm.run("sinfo", "-h", "-o", "%T").stdout == "idle\n", 60)
            yield slurm
        finally:
            holder.kill()
