"""`throng learn` on a day that is too short for what people wish to do."""

import csv

import pytest
from support import throng, write
from test_minds import HILL


def one_day(folder, *options):
    scenario = write(folder / "hill.yaml", HILL)
    result = throng("learn", scenario, "-o", folder / "out", "--iterations", 2, "--quiet", *options)
    days = csv.DictReader((folder / "out" / "scores.csv").read_text().splitlines())
    return [int(day["finished"]) for day in days], result.stderr


@pytest.mark.parametrize(
    "options",
    [["-d", 310], ["--set", "closures=[{trail: drive, from: 0}]"]],
    ids=["no time", "no way"],
)
def test_those_who_drop_a_stop_have_not_finished(tmp_path, options):
    finished, warnings = one_day(tmp_path, "--set", "minds.depart=100", *options)
    assert finished == [0, 0]
    assert warnings.count("40 of 40 people left out stops") == 1


def test_a_day_that_suits_only_the_early(tmp_path):
    finished, warnings = one_day(tmp_path, "-d", 600)
    assert 0 < finished[0] < 40
    assert f"{40 - finished[0]} of 40 people left out stops" in warnings


def test_a_day_that_suits_all_draws_no_warning(tmp_path):
    assert one_day(tmp_path) == ([40, 40], "")
