"""What the bus costs a run of 100,000 people, and how fast events reach a recorder."""

import os
import re
import struct
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

from cluster.bench.runs import THRONG, run, write_scene

SIDE = 316
PEOPLE = SIDE * SIDE

# One person per m2, each walking to the far side.
PLAZA = f"""
throng: 1
planner: straight
crowds:
  - place: {{grid: {{anchor: [-157.5, -157.5], columns: {SIDE}, rows: {SIDE}, noise: 0.1}}}}
    state: Walk
states:
  Walk: {{goal: {{mirror: {{x: true, y: true}}}}}}
"""
# The same people, each of whom changes state twice in every step.
RESTLESS = PLAZA.replace(
    "Walk: {goal: {mirror: {x: true, y: true}}}",
    "Walk: {goal: here, transitions: [{when: always, to: Turn}]}\n"
    "  Turn: {goal: here, transitions: [{when: always, to: Walk}]}",
)


def recorded(folder: Path, scene: str, *options: str) -> tuple[dict[str, Any], int]:
    """A run with a recorder of everything at 10 frames per simulated second, over TCP. Returns its
    summary, and how many events the recorder got. The recorder fails if it has missed any."""
    address = folder / "address"
    address.unlink(missing_ok=True)
    script = (
        f'until [ -f {address} ]; do sleep 0.002; done; exec "$0" record "$(cat {address})" "$@"'
    )
    words = ["sh", "-c", script, THRONG, str(folder / "tape.rec"), "--name", "tape"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as recorder:
        try:
            bus = ["--bus", "0", "--bus-address-file", str(address), "--bus-wait", "tape"]
            summary = run(write_scene(folder, scene), *bus, *options)
            found = re.search(r"(\d+) events", recorder.communicate(timeout=60)[0])
        finally:
            recorder.kill()
    assert recorder.returncode == 0 and found
    return summary, int(found[1])


def bytes_per_position(path: Path) -> float:
    """Headers included."""
    total = frames = 0
    with path.open("rb") as file:
        file.readline()
        while sizes := file.read(8):
            head, body = struct.unpack("<II", sizes)
            header = file.read(head)
            file.seek(body, os.SEEK_CUR)
            total += head + body if b"positions" in header else 0
            frames += b"frame" in header
    return total / (frames * PEOPLE)


def main(rounds: int = 5, seconds: float = 10) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, span = Path(name), ("--duration", str(seconds))
        runs: dict[str, list[dict[str, Any]]] = {"none": [], "idle": [], "recorded": []}
        for _ in range(rounds):
            runs["none"].append(run(write_scene(folder, PLAZA), *span))
            runs["idle"].append(run(write_scene(folder, PLAZA), *span, "--bus", "0"))
            runs["recorded"].append(recorded(folder, PLAZA, *span)[0])
        assert len({each["state_hash"] for kind in runs.values() for each in kind}) == 1
        best = {kind: min(each["step_ms"] for each in of) for kind, of in runs.items()}
        steps = runs["none"][0]["steps"] / seconds
        print(
            f"{PEOPLE} people, {steps:g} steps a second, {best['none']:.2f} ms each without a bus"
        )
        print(f"idle bus: {100 * (best['idle'] / best['none'] - 1):+.1f} % (under 2)")
        cost = 100 * (best["recorded"] / best["none"] - 1)
        print(f"a subscriber to everything at 10 frames a second: {cost:+.1f} % (under 15)")
        print(f"bytes per position: {bytes_per_position(folder / 'tape.rec'):.2f} (at most 12)")

        began, steps = time.monotonic(), 25
        events = recorded(folder, RESTLESS, "--steps", str(steps))[1]
        rate = events / (time.monotonic() - began) / 1e6
        assert events == PEOPLE * (2 + 2 * steps)
        print(f"events to a recorder, start-up included: {rate:.1f} million a second (at least 1)")
