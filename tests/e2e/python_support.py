"""What the tests of the Python package share."""

import os
import subprocess
import sys

import shapely
from support import ROOT

ENVIRONMENT = os.environ | {"PYTHONPATH": str(ROOT / "python")}

HALL_TEXT = """
duration: 60
area: POLYGON ((20 0, 20 10, 0 10, 0 0, 20 0))
obstacles:
  - POLYGON ((11 4, 11 6, 9 6, 9 4, 11 4))
goals:
  east: {area: "POLYGON ((20 4, 20 6, 19 6, 19 4, 20 4))"}
  west: {at: [0.5, 9.5]}
crowds:
  - {name: pair, at: [[2, 1.0625], [3, 1]], speed: 1.25, route: [east]}
  - {area: "POLYGON ((6 3, 6 9, 1 9, 1 3, 6 3))", count: 20, route: [east]}
"""


def hall(**changes):
    """The same as a dict."""
    return {
        "duration": 60,
        "area": shapely.box(0, 0, 20, 10),
        "obstacles": [shapely.box(9, 4, 11, 6)],
        "goals": {
            "east": {"area": shapely.box(19, 4, 20, 6)},
            "west": {"at": shapely.Point(0.5, 9.5)},
        },
        "crowds": [
            {"name": "pair", "at": [(2, 1.0625), (3, 1)], "speed": 1.25, "route": ["east"]},
            {"area": shapely.box(1, 3, 6, 9), "count": 20, "route": ("east",)},
        ],
    } | changes


def walled_off():
    """Nobody can get to the goal `west`."""
    return hall(obstacles=[shapely.LineString([(0, 9.1), (2, 9.1), (2, 10)])], duration=1)


def python(program, *words, before=(), **options):
    """Runs that text in a Python of its own, and returns what it prints."""
    command = [*before, sys.executable, "-c", program, *map(str, words)]
    options = {"env": ENVIRONMENT, "timeout": 300} | options
    result = subprocess.run(command, capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout
