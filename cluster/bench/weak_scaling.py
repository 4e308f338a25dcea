"""What each rank sends and holds as ranks and people grow together, from 2 to 64 ranks.

Counts do not depend on how many cores there are, so the ranks may share a few; times would.
"""

import tempfile
from pathlib import Path

from cluster.bench.runs import run, write_plaza

PEOPLE_PER_RANK = 20_000
STEPS = 60
COUNTS = ("bytes", "messages", "peers", "collectives")


def measure(folder: Path, ranks: int) -> dict[str, float]:
    summary = run(write_plaza(folder, ranks * PEOPLE_PER_RANK), "-n", ranks, "--steps", STEPS)
    traffic = summary["traffic_per_step"]
    figures = {f"{kind} {name}": traffic[name][kind] for name in COUNTS for kind in traffic[name]}
    del figures["most collectives"]  # all ranks make the same
    return {**figures, "most MB": summary["peak_rss_mb"]}


def main() -> None:
    print(f"Per rank and step, with {PEOPLE_PER_RANK} people per rank, over {STEPS} steps")
    rows = {}
    with tempfile.TemporaryDirectory() as folder:
        for ranks in (2, 4, 8, 16, 32, 64):
            rows[ranks] = measure(Path(folder), ranks)
            if ranks == 2:
                print("  ranks" + "".join(f"{name:>17}" for name in rows[ranks]))
            print(f"{ranks:7}" + "".join(f"{x:17.1f}" for x in rows[ranks].values()), flush=True)
    print("64 / 16" + "".join(f"{rows[64][name] / rows[16][name]:17.2f}" for name in rows[16]))
