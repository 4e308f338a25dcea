"""Whether an hour of steady inflow, with output, gets slower or larger as it goes on.

One run is halted at minute 5 and another at minute 50. They then go on for ten minutes side by
side on one core, so that whatever else the machine does slows both alike. Checkpoints serve as the
clock.
"""

import os
import signal
import subprocess
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from cluster.bench.runs import THRONG

CORRIDOR = """
duration: 4000
area: POLYGON ((0 0, 100 0, 100 10, 0 10, 0 0))
goals: {east: {area: "POLYGON ((98 0, 100 0, 100 10, 98 10, 98 0))"}}
crowds: [{area: "POLYGON ((0 0, 3 0, 3 10, 0 10, 0 0))", rate: 4, until: 4000, route: [east]}]
"""
DT = 0.05


class Run:
    def __init__(self, stack: ExitStack) -> None:
        self.folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        (self.folder / "corridor.yaml").write_text(CORRIDOR)
        options = f"--quiet --dt {DT} -o run.h5 --checkpoint saved --checkpoint-every 300".split()
        command = [THRONG, "run", "corridor.yaml", *options]
        self.job = stack.enter_context(subprocess.Popen(command, cwd=self.folder))
        stack.callback(self.job.kill)

    def halts_at(self, minute: int) -> bool:
        if self.job.poll() is not None:
            raise RuntimeError("the run ended early")
        is_there = (self.folder / f"saved/checkpoint-{round(minute * 60 / DT):010}.h5").exists()
        if is_there:
            self.job.send_signal(signal.SIGSTOP)
        return is_there

    def usage(self) -> tuple[float, float]:
        """Processor seconds so far, and resident megabytes."""
        fields = Path(f"/proc/{self.job.pid}/stat").read_text().rsplit(")")[-1].split()
        seconds = (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
        return seconds, int(fields[21]) * os.sysconf("SC_PAGE_SIZE") / 2**20


def advance(targets: dict[Run, int]) -> None:
    for run in targets:
        run.job.send_signal(signal.SIGCONT)
    while targets := {run: minute for run, minute in targets.items() if not run.halts_at(minute)}:
        time.sleep(0.005)


def main() -> None:
    with ExitStack() as stack:
        young, old = Run(stack), Run(stack)
        advance({young: 5, old: 50})
        for run in (young, old):
            os.sched_setaffinity(run.job.pid, {min(os.sched_getaffinity(0))})
        before = young.usage()[0], old.usage()[0]
        advance({young: 15, old: 60})
        (early, early_mb), (late, late_mb) = young.usage(), old.usage()
    print("4 people a second for an hour; minutes 50 to 60 over minutes 5 to 15")
    print(f"  processor time  x{(late - before[1]) / (early - before[0]):.2f}")
    print(f"  memory          x{late_mb / early_mb:.2f}  ({late_mb:.0f} MB)")
