"""The state hash depends on nothing but the scenario. Every tests/scenarios/*.yaml takes part."""

import subprocess

import pytest
from support import ROOT, THRONG, run

SCENARIOS = sorted((ROOT / "tests" / "scenarios").glob("*.yaml"))
CORE = ROOT / "tests" / "scenarios" / "core.yaml"


@pytest.fixture(scope="module")
def levels():
    def works(level):
        command = [THRONG, "run", CORE, "--steps", "0", "--simd", level]
        return subprocess.run(command, capture_output=True).returncode == 0

    return [level for level in ("scalar", "avx2", "avx512", "neon") if works(level)]


def outcome(scenario, *options, ranks=1):
    summary = run(scenario, *options, ranks=ranks)
    assert summary["ranks"] == ranks
    assert summary["created"] > 0
    return [summary[key] for key in ("state_hash", "steps", "created", "finished")]


@pytest.mark.parametrize("scenario", SCENARIOS, ids=lambda path: path.stem)
def test_any_ranks_and_simd_level(scenario, levels):
    expected = outcome(scenario)
    for index, ranks in enumerate((2, 3, 7)):
        assert outcome(scenario, "--simd", levels[index % len(levels)], ranks=ranks) == expected


@pytest.mark.sanitize
@pytest.mark.parametrize("scenario", SCENARIOS, ids=lambda path: path.stem)
def test_small_blocks(scenario):
    assert outcome(scenario, "--set", "block_size=1", ranks=2) == outcome(scenario)


def test_block_sizes_and_rebalancing(levels):
    expected = outcome(CORE)
    for level in levels:
        assert outcome(CORE, "--simd", level) == expected
    for size in 4, 16:
        for rebalance in "true", "false":
            options = ["--set", f"block_size={size}", "--set", f"rebalance={rebalance}"]
            assert outcome(CORE, *options, ranks=4) == expected


def test_the_seed_matters():
    assert outcome(CORE, "--seed", 1)[0] != outcome(CORE, "--seed", 2)[0]
