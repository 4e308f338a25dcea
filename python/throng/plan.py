"""The floor plan in a Geometry message, sorted into the storeys that a picture shows."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import schema
from .errors import BadInput
from .messages import Floats

POLYGON, LINE, POINT = range(3)  # Shape.Kind
_SMALL_SHARE = 0.1  # of the largest storey: a landing, which is shown with the storey below
_SAME_HEIGHT, _RISER = 0.01, 0.15  # m


def pick_floor(names: Sequence[str], name: str) -> int:
    if name not in names:
        advice = f"use one of {', '.join(names)}" if names else "leave it out, since there are none"
        raise BadInput(f"there is no floor '{name}'; {advice}")
    return names.index(name)


def signed_area(ring: Floats) -> float:
    """Positive if it runs anticlockwise."""
    x, y = (ring - ring[0]).T
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def chains(shape: Any) -> list[Floats]:
    return [np.array(chain.points).reshape(-1, 2) for chain in shape.chains]


def rings(shape: Any) -> list[Floats]:
    """Anticlockwise, and holes clockwise."""
    return [
        ring if (signed_area(ring) < 0) == chain.hole else ring[::-1]
        for ring, chain in zip(chains(shape), shape.chains, strict=True)
    ]


def shape_message(shape: Any) -> Any:
    """From shapely."""
    import shapely

    message = schema.new(
        "Shape", kind=(POINT, LINE, POLYGON)[max(shapely.get_dimensions(shape), 0)]
    )
    if not shape.is_empty:
        message.x, message.y = shape.centroid.coords[0]
    for part in shapely.get_parts(shape) if message.kind != POINT else ():
        for index, line in enumerate(
            shapely.get_rings(part) if message.kind == POLYGON else [part]
        ):
            message.chains.add(
                points=shapely.get_coordinates(line).ravel().tolist(), hole=index > 0
            )
    return message


def _loops(walls: Floats) -> Iterator[Floats]:
    """The closed runs of consecutive segments."""
    ends, first = walls.tolist(), 0
    for index, wall in enumerate(ends):
        if wall[:2] != ends[max(index - 1, 0)][2:]:
            first = index
        if wall[2:] == ends[first][:2]:
            yield walls[first : index + 1, :2]
            first = index + 1


def solids(walls: Floats) -> list[Floats]:
    """The rings of obstacles and of their courtyards. Walls face their right, so an obstacle runs
    anticlockwise; a clockwise ring that is in none is the rim of the area."""
    from matplotlib.path import Path

    loops = [(loop, signed_area(loop)) for loop in _loops(walls) if len(loop) > 2]
    blocks = [(loop, area) for loop, area in loops if area > 0]
    boxes = np.array([[*loop.min(0), *loop.max(0)] for loop, _ in blocks]).reshape(-1, 4)

    def is_courtyard(ring: Floats) -> bool:
        around = (boxes[:, :2] < ring.min(0)).all(1) & (boxes[:, 2:] > ring.max(0)).all(1)
        return any(Path(blocks[i][0]).contains_point(ring[0]) for i in np.flatnonzero(around))

    return [loop for loop, area in loops if area > 0 or (area < 0 and is_courtyard(loop))]


@dataclass(frozen=True)
class Storey:
    """It has all from the height `low` up to `high`: its floors, and stairs and landings above."""

    name: str = ""
    low: float = -math.inf
    high: float = math.inf
    heights: Sequence[float] = ()  # of its floors

    def has(self, z: Any) -> Any:
        return (z >= self.low) & (z < self.high)

    def is_reached_by(self, stair: Any) -> bool:
        if not stair.name or is_level(stair):
            return False
        offsets = np.vstack(chains(stair.area)) - (stair.area.x, stair.area.y)
        z = stair.z + offsets @ (stair.slope_x, stair.slope_y)
        return bool(z.max() > self.low - _RISER and z.min() < self.high - _RISER)

    def walls(self, geometry: Any) -> Floats:
        ends = np.array(geometry.walls.ends).reshape(-1, 4)
        if not geometry.walls.z_low or not self.heights:
            return ends
        low, high = np.array(geometry.walls.z_low), np.array(geometry.walls.z_high)
        shown: Floats = ends[np.any([(low <= z) & (z <= high) for z in self.heights], axis=0)]
        return shown


def is_level(floor: Any) -> bool:
    return not floor.slope_x and not floor.slope_y


def storeys(geometry: Any, floor: str | None = None) -> list[Storey]:
    """All from the bottom, or that of one floor."""
    floors = [item for item in geometry.floors if item.name and is_level(item)]
    sizes: dict[float, float] = {}
    for item in floors:
        sizes[item.z] = sizes.get(item.z, 0) + sum(map(signed_area, rings(item.area)))
    chosen = None if floor is None else floors[pick_floor([item.name for item in floors], floor)].z
    levels = [z for z in sorted(sizes) if sizes[z] >= _SMALL_SHARE * max(sizes.values())]
    limits = [-math.inf, *(z - _SAME_HEIGHT for z in levels[1:]), math.inf]
    found = [
        Storey(
            ", ".join(item.name for item in floors if item.z == z),
            low,
            high,
            [item.z for item in geometry.floors if low <= item.z < high],
        )
        for z, low, high in zip(levels, limits, limits[1:], strict=False)
    ]
    return [storey for storey in found if chosen is None or storey.has(chosen)] or [Storey()]
