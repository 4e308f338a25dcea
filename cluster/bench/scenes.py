"""The crowds that every program gets."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

RADIUS, SPEED = 0.2, 1.34

Box = tuple[float, float, float, float]
Points = NDArray[np.float64]


@dataclass
class Scene:
    """Everybody walks from `starts` to that point times `mirror`, or else to the farther exit."""

    name: str
    starts: Points
    mirror: tuple[int, int]
    obstacles: list[Box] = field(default_factory=list)
    area: Box | None = None
    exits: list[Box] = field(default_factory=list)  # west, east


def block(left: float, bottom: float, columns: int, rows: int) -> Points:
    """One person per square metre, each moved by up to 0.25 m."""
    random = np.random.default_rng(1)
    x, y = np.meshgrid(left + np.arange(columns), bottom + np.arange(rows))
    shake = random.uniform(0, 0.25, x.size) * np.exp(2j * np.pi * random.random(x.size))
    return np.column_stack([x.ravel() + shake.real, y.ravel() + shake.imag])


def half_side(people: int) -> int:
    return round(math.sqrt(people) / 2)


def plaza(people: int) -> Scene:
    """A square crowd crosses its own centre."""
    half = half_side(people)
    return Scene("plaza", block(-half, -half, 2 * half, 2 * half), (-1, -1))


def doorway(people: int) -> Scene:
    """Two crowds swap sides through a wall with a 2 m door every 20 m."""
    half = half_side(people)
    starts = np.vstack([block(-half - 1, -half, half, 2 * half), block(2, -half, half, 2 * half)])
    walls = [(-0.2, float(y), 0.2, y + 18.0) for y in range(-half - 20, half + 20, 20)]
    return Scene("doorway", starts, (-1, 1), walls)


def hall(people: int) -> Scene:
    """The doorway within walls, with an exit along each end, to which people must find the way."""
    scene, edge = doorway(people), half_side(people) + 6.0
    exits = [(-edge, -edge, 2 - edge, edge), (edge - 2, -edge, edge, edge)]
    return Scene(
        "hall", scene.starts, scene.mirror, scene.obstacles, (-edge, -edge, edge, edge), exits
    )


def circle(people: int) -> Scene:
    """One ring, a person per metre, bound for the opposite side."""
    ring = people / (2 * np.pi) * np.exp(2j * np.pi * np.arange(people) / people)
    return Scene("circle", np.column_stack([ring.real, ring.imag]), (-1, -1))


SCENES = {make.__name__: make for make in (plaza, doorway, hall, circle)}
