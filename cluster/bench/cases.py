"""What is measured, in parts that can be run alone."""

import json
import shlex
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from cluster.bench.programs import Throng, Timing, time_command, time_lammps, write_scenario
from cluster.bench.runs import ROOT, THRONG
from cluster.bench.scenes import SCENES

HERE = Path(__file__).parent
PEERS = {
    name: shlex.join([sys.executable, str(HERE / "peers" / script)])
    for name, script in (("RVO2", "run_rvo.py"), ("JuPedSim", "run_jupedsim.py"))
}
USUAL = 100_000
STEPS = {"social_force": 200, "orca": 50, "default": 80}  # about 4 s of walking
JAM_AFTER_S = 40
YARDSTICK_LASTS_S = 2
VARIANTS: dict[str, Callable[[Throng], Timing]] = {
    "": Throng.time,
    "2 ranks": lambda case: case.time("-n", 2),
    "2 copies": Throng.time_two_copies,
    "AVX2": lambda case: case.time("--simd", "avx2"),
    "output": lambda case: case.time(output=True),
}


@dataclass
class Row:
    program: str
    scene: str
    people: int
    variant: str
    timing: Timing


@dataclass
class Bench:
    folder: Path
    repeats: int
    others: dict[str, str]
    latest_ms: float = 0
    latest_at: float = -YARDSTICK_LASTS_S

    def yardstick_ms(self) -> float:
        """A shared machine's speed drifts by half within seconds, so L is kept fresh."""
        if time.monotonic() >= self.latest_at + YARDSTICK_LASTS_S:
            self.latest_ms, self.latest_at = time_lammps().step_ms, time.monotonic()
        return self.latest_ms

    def fresh_folder(self) -> Path:
        shutil.rmtree(self.folder / "case", ignore_errors=True)
        (self.folder / "case").mkdir()
        return self.folder / "case"

    def throng(
        self, scene: str, people: int, model: str, *variants: str, warm_up: int = 0
    ) -> Iterator[Row]:
        made = SCENES[scene](people)
        case = Throng(
            write_scenario(self.fresh_folder(), made, model), STEPS.get(model, 30), warm_up
        )
        yield from self.variants(case, f"Throng {model}", scene, len(made.starts), variants)

    def variants(
        self, case: Throng, program: str, scene: str, people: int, variants: tuple[str, ...]
    ) -> Iterator[Row]:
        """Variants take turns, so that a drift in the machine's speed hits them alike."""
        timings: dict[str, list[Timing]] = {variant: [] for variant in ("", *variants)}
        for _ in range(self.repeats):
            yardstick_ms = self.yardstick_ms()
            for variant, found in timings.items():
                found.append(replace(VARIANTS[variant](case), yardstick_ms=yardstick_ms))
        for variant, found in timings.items():
            label = ", ".join(filter(None, ["jammed" * bool(case.warm_up), variant]))
            timing = median(found)
            if variant:
                pairs = zip(timings[""], found, strict=True)
                timing.speed_up = statistics.median(a.step_ms / b.step_ms for a, b in pairs)
            yield Row(program, scene, people, label, timing)

    def peer(self, name: str, scene: str, people: int, warm_up_s: float = 0) -> Iterator[Row]:
        made = SCENES[scene](people)
        command = (PEERS | self.others)[name]
        yardstick_ms = self.yardstick_ms()
        timing = time_command(command, self.fresh_folder(), made, 10, warm_up_s)
        timing.yardstick_ms = yardstick_ms
        yield Row(name, scene, len(made.starts), "jammed" * bool(warm_up_s), timing)


def median(timings: list[Timing]) -> Timing:
    by_ratio = sorted(timings, key=lambda timing: timing.step_ms / timing.yardstick_ms)
    return by_ratio[len(timings) // 2]


def has_avx2() -> bool:
    return "avx2" in Path("/proc/cpuinfo").read_text()


def scenes(bench: Bench) -> Iterator[Row]:
    avx2 = ["AVX2"] * has_avx2()
    yield from bench.throng("plaza", USUAL, "social_force", "2 ranks", "2 copies", "output", *avx2)
    yield from bench.throng("doorway", USUAL, "social_force", "2 ranks", *avx2)
    yield from bench.throng("circle", USUAL, "social_force", "2 ranks")
    for scene in "plaza", "doorway", "circle":
        yield from bench.throng(scene, USUAL, "orca", "2 ranks")
        for name in "RVO2", *bench.others:
            yield from bench.peer(name, scene, USUAL)


def buildings(bench: Bench) -> Iterator[Row]:
    for people in 10_000, USUAL:
        yield from bench.throng("hall", people, "default", "2 ranks")
        yield from bench.peer("JuPedSim", "hall", people)
    stadium = Path(shutil.copy(ROOT / "scenarios" / "stadium.yaml", bench.fresh_folder()))
    yield from bench.variants(
        Throng(stadium, STEPS["default"]), "Throng default", "stadium", 70_000, ("2 ranks",)
    )


def sizes(bench: Bench) -> Iterator[Row]:
    for people in 1000, 10_000, USUAL, 1_000_000:
        yield from bench.throng("plaza", people, "social_force", "2 ranks")
        yield from bench.throng("plaza", people, "orca")
        for name in ("RVO2", *bench.others) if people <= USUAL else ():
            yield from bench.peer(name, "plaza", people)


def jammed(bench: Bench) -> Iterator[Row]:
    for scene in "plaza", "doorway":
        yield from bench.throng(scene, USUAL, "social_force", "2 ranks", warm_up=JAM_AFTER_S * 50)
    yield from bench.throng("hall", USUAL, "default", "2 ranks", warm_up=JAM_AFTER_S * 20)
    for people in 10_000, USUAL:
        yield from bench.throng("plaza", people, "orca", warm_up=JAM_AFTER_S * 10)
    for name in "RVO2", *bench.others:
        yield from bench.peer(name, "plaza", 10_000, JAM_AFTER_S)


def models(bench: Bench) -> Iterator[Row]:
    schema = json.loads(subprocess.check_output([THRONG, "elements", "--schema"]))
    for model in schema["$defs"]["model"]["anyOf"][0]["enum"]:
        if model not in STEPS:
            yield from bench.throng("plaza", USUAL, model)


PARTS: dict[str, Callable[[Bench], Iterator[Row]]] = {
    part.__name__: part for part in (scenes, buildings, sizes, jammed, models)
}
