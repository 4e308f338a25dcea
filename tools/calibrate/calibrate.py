"""Fit the default model's parameters to the laboratory runs, starting from their present values.

usage: .venv/bin/python tools/calibrate/calibrate.py [--rounds N] [--samples N] [NAME=VALUE ...]

Each round runs `throng validate` at random points around the present one, each with another seed,
fits a plane to every check, and steps to the best point on those planes. That takes far fewer runs
than a search that sees only the total error. Copy the result into sim/models/headway/headway.c.
"""

import argparse
import json
import os
import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parents[2]
THRONG = os.environ.get("THRONG", str(ROOT / "build" / "throng"))
TESTS = "lab,rimea.16,counterflow.lanes"

# How far each parameter's logarithm is varied.
SCALES = {
    "time_gap": 0.12,
    "urgency": 0.5,
    "lane": 0.12,
    "squeeze": 0.05,
    "wall_squeeze": 0.06,
    "keep_up": 0.05,
    "stride": 0.25,
    "shuffle": 0.15,
    "own_density": 0.3,
    "pressure": 0.4,
    "confinement": 0.4,
    "caution": 0.4,
    "personal_space": 0.2,
    "keep_apart": 0.3,
    "keep_off_walls": 0.4,
    "overtake": 0.4,
    "dodge": 0.2,
    "shun": 0.3,
    "spread": 0.3,
    "wall_spread": 0.3,
    "follow": 0.08,
}
LARGEST = {"squeeze": 1, "wall_squeeze": 1, "keep_up": 0.95, "follow": 0.9, "personal_space": 0.7}
MEMORY = 0.5  # weight of a round's samples in the next
DAMPING = 0.15  # cost of a step of one scale

Array = NDArray[np.float64]


def defaults() -> dict[str, float]:
    table = (ROOT / "sim" / "models" / "headway" / "headway.c").read_text()
    found = dict(re.findall(r'FIELD\((\w+)\), "([\d.]+)"', table))
    return {name: float(found[name]) for name in SCALES}


def errors(parameters: dict[str, float], seed: int) -> dict[str, float]:
    """Each check that has two limits, as its distance from their middle: 1 is on a limit."""
    with tempfile.TemporaryDirectory() as folder:
        summary = Path(folder, "checks.json")
        model = f"model={json.dumps({'headway': parameters})}"
        options = ["--only", TESTS, "--quick", "--seeds", "1", "--seed", str(seed), "--set", model]
        command = [THRONG, "validate", "--no-report", "--summary", str(summary), *options]
        done = subprocess.run(command, capture_output=True, text=True)
        if not summary.exists():
            raise SystemExit(done.stderr)
        tests = json.loads(summary.read_text())["tests"]
    found = {}
    for name, test in tests.items():
        for check in test["checks"]:
            low, high, value = check["low"], check["high"], check["value"]
            if low and high:
                error = -4 if value is None else (2 * value - low - high) / (high - low)
                found[f"{name} {check['what']}"] = float(np.clip(error, -4, 4))
    return found


def best_step(points: Array, results: Array, weights: Array) -> tuple[Array, Array]:
    """The step that minimises the fourth powers of the errors, and the errors expected there."""
    design = np.column_stack([np.ones(len(points)), points])
    weighted = design.T * weights
    ridge = np.diag([0.0] + [1.0] * points.shape[1])
    planes = np.linalg.solve(weighted @ design + ridge, weighted @ results)
    level, slopes = planes[0], planes[1:]
    step = np.zeros(points.shape[1])
    for _ in range(100):
        expected = level + step @ slopes
        gradient = slopes @ expected**3 + DAMPING * step
        curvature = 3 * (slopes * expected**2) @ slopes.T + DAMPING * np.eye(len(step))
        step -= np.linalg.solve(curvature, gradient)
    return step, level + step @ slopes


def calibrate(start: dict[str, float], rounds: int, samples: int, seed: int) -> None:
    scales = np.array(list(SCALES.values()))
    ceiling = np.log([LARGEST.get(name, 10) for name in SCALES]) / scales
    centre = np.log([start[name] for name in SCALES]) / scales
    random = np.random.default_rng(seed)
    points: list[Array] = []
    results: list[list[float]] = []
    weights = np.empty(0)

    def named(point: Array) -> dict[str, float]:
        values = np.exp(point * scales)
        return {name: float(f"{value:.3g}") for name, value in zip(SCALES, values, strict=True)}

    for number in range(1, rounds + 1):
        for _ in range(samples):
            points.append(np.minimum(centre + random.choice([-0.7, 0.7], len(centre)), ceiling))
            found = errors(named(points[-1]), seed + len(points))
            results.append(list(found.values()))
        weights = np.concatenate([weights * MEMORY, np.ones(samples)])
        step, expected = best_step(np.array(points) - centre, np.array(results), weights)
        centre = np.minimum(centre + step, ceiling)
        print(f"round {number}:", *(f"{name}={value}" for name, value in named(centre).items()))
        for name, error in zip(found, expected, strict=True):
            if abs(error) > 0.7:
                print(f"    {error:+.2f} {name}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description="Fit the default model to the laboratory runs.")
    parser.add_argument("start", nargs="*", metavar="NAME=VALUE", help="instead of the default")
    parser.add_argument("--rounds", type=int, default=4)
    parser.add_argument("--samples", type=int, default=24, help="runs of the tests per round")
    parser.add_argument("--seed", type=int, default=100, help="unlike those of `throng validate`")
    arguments = parser.parse_args()
    given = {name: float(value) for name, value in (word.split("=") for word in arguments.start)}
    calibrate(defaults() | given, arguments.rounds, arguments.samples, arguments.seed)


if __name__ == "__main__":
    main()
