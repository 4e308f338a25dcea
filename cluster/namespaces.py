"""A cluster on one machine: each host is a network namespace with its own name and address.

Needs root. The hosts reach only each other, through a bridge that has a namespace of its own, so
the machine's real network is not touched. All share the file system, as a cluster's hosts do.
"""

import os
import shlex
import subprocess
from pathlib import Path
from typing import Self

SUBNET = "10.77.0.0/24"


def ip(*words: str) -> None:
    subprocess.run(["ip", *words], check=True, capture_output=True)


class Cluster:
    """Use it in a `with`. Hosts are numbered from 1; `folder` takes scripts and scratch files."""

    def __init__(self, hosts: int, folder: Path) -> None:
        self.hosts = range(1, hosts + 1)
        self.folder = folder
        self.prefix = f"throng{os.getpid()}-"
        self.made: list[str] = []

    def __enter__(self) -> Self:
        try:
            self._connect()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        for namespace in self.made:
            for pid in self._processes_in(namespace):
                subprocess.run(["kill", "-KILL", pid], capture_output=True)
            ip("netns", "delete", namespace)

    def _add(self, name: str) -> str:
        ip("netns", "add", self.prefix + name)
        self.made.append(self.prefix + name)
        return self.made[-1]

    def _connect(self) -> None:
        switch = self._add("switch")
        ip("-n", switch, "link", "add", "name", "hub", "up", "type", "bridge")
        for host in self.hosts:
            own, port = self._add(self.address(host)), f"port{host}"
            ip("-n", switch, "link", "add", port, "type", "veth", "peer", "eth0", "netns", own)
            ip("-n", switch, "link", "set", port, "master", "hub", "up")
            ip("-n", own, "address", "add", f"{self.address(host)}/24", "dev", "eth0")
            ip("-n", own, "link", "set", "eth0", "up")
            ip("-n", own, "link", "set", "lo", "up")
            (self.folder / self.address(host)).mkdir()
        # Stands in for ssh: takes an address, then a shell command.
        agent = self.folder / "agent"
        agent.write_text(
            "#!/bin/sh\n"
            "host=$1; shift\n"
            f'export TMPDIR={shlex.quote(str(self.folder))}/"$host"\n'
            f'exec ip netns exec "{self.prefix}$host" unshare --uts '
            'sh -c "hostname host${host##*.}; $*"\n'
        )
        agent.chmod(0o755)

    @staticmethod
    def _processes_in(namespace: str) -> list[str]:
        return subprocess.check_output(["ip", "netns", "pids", namespace], text=True).split()

    @staticmethod
    def address(host: int) -> str:
        return f"10.77.0.{host}"

    def processes(self, host: int) -> list[int]:
        return list(map(int, self._processes_in(self.prefix + self.address(host))))

    def on(self, host: int, *command: object) -> list[str]:
        """The words that run a command on that host."""
        line = "exec " + shlex.join(map(str, command))
        return [str(self.folder / "agent"), self.address(host), line]

    def unplug(self, host: int) -> None:
        """Neither side is told: packets just stop arriving."""
        ip("-n", self.prefix + "switch", "link", "set", f"port{host}", "nomaster")

    def mpi_environment(self) -> dict[str, str]:
        """For cluster/run_on_hosts."""
        return os.environ | {
            "THRONG_NETWORK": SUBNET,
            "THRONG_SHARE_CORES": "1",
            "OMPI_ALLOW_RUN_AS_ROOT": "1",
            "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
            "OMPI_MCA_plm_rsh_agent": str(self.folder / "agent"),
            "OMPI_MCA_plm_rsh_no_tree_spawn": "1",
            "PRTE_MCA_plm_ssh_agent": str(self.folder / "agent"),
            "PRTE_MCA_plm_ssh_no_tree_spawn": "1",
            "OMPI_MCA_pml": "ob1",
            "OMPI_MCA_btl": "self,tcp",
            "OMPI_MCA_mpi_yield_when_idle": "1",
        }
