"""Whether an hour of steady inflow, with output, gets slower or larger as it goes on.

Checkpoints serve as the clock: when one appears, the run's processor time and memory are read.
"""

import os
import subprocess
import tempfile
import time
from pathlib import Path

from cluster.bench.plaza import THRONG

CORRIDOR = """
duration: 4000
area: POLYGON ((0 0, 100 0, 100 10, 0 10, 0 0))
goals: {east: {area: "POLYGON ((98 0, 100 0, 100 10, 98 10, 98 0))"}}
crowds: [{area: "POLYGON ((0 0, 3 0, 3 10, 0 10, 0 0))", rate: 4, until: 4000, route: [east]}]
"""
DT = 0.02


def usage(pid: int) -> tuple[float, float]:
    """Processor seconds so far, and resident megabytes."""
    fields = Path(f"/proc/{pid}/stat").read_text().rsplit(")")[-1].split()
    seconds = (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
    return seconds, int(fields[21]) * os.sysconf("SC_PAGE_SIZE") / 2**20


def watch(folder: Path, minutes: list[int]) -> dict[int, tuple[float, float]]:
    (folder / "corridor.yaml").write_text(CORRIDOR)
    options = f"--quiet --dt {DT} -o run.h5 --checkpoint saved --checkpoint-every 300".split()
    seen = {}
    with subprocess.Popen([THRONG, "run", "corridor.yaml", *options], cwd=folder) as job:
        for minute in minutes:
            while not (folder / f"saved/checkpoint-{round(minute * 60 / DT):010}.h5").exists():
                if job.poll() is not None:
                    raise RuntimeError("the run ended early")
                time.sleep(0.002)
            seen[minute] = usage(job.pid)
        job.terminate()
    return seen


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        seen = watch(Path(folder), [5, 15, 50, 60])
    early, late = seen[15][0] - seen[5][0], seen[60][0] - seen[50][0]
    print("4 people a second for an hour; minutes 50 to 60 over minutes 5 to 15")
    print(f"  processor time  x{late / early:.2f}  ({late:.2f} s, {early:.2f} s)")
    print(
        f"  memory          x{seen[60][1] / seen[15][1]:.2f}  ({seen[60][1]:.0f} MB, {seen[15][1]:.0f} MB)"
    )


if __name__ == "__main__":
    main()
