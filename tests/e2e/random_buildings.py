"""Seeded random buildings, for random_plans.py.

A storey is cut into rooms by straight or slanted walls, thick or thin, with doorways of 0.7 to 2 m
and pillars. A disc of 0.68 m gets everywhere in its `core`.
"""

import math
from dataclasses import dataclass, field

import shapely
from shapely import LineString, Point, affinity, box, ops

CLEAR = 0.34  # half the narrowest passage that a plan relies on
RISE = 3


@dataclass
class Storey:
    name: str
    height: float
    outline: shapely.Polygon
    area: shapely.Polygon
    doorways: list  # in the outline, and then in inner walls
    rooms: list = field(default_factory=list)
    inner_doorways: list = field(default_factory=list)
    partitions: list = field(default_factory=list)  # the middle line and thickness of each piece
    obstacles: list = field(default_factory=list)
    exits: list = field(default_factory=list)  # a doorway, the passage behind it, and its far end
    core: shapely.Polygon = None

    def free(self, barriers=()):
        solid = [shape.buffer(0.001) for shape in (*self.obstacles, *barriers)]
        return self.area.difference(ops.unary_union(solid))


def largest(shape):
    return max(shapely.get_parts(shape), key=lambda part: part.area)


def along(line, start, end):
    return LineString([line.interpolate(start), line.interpolate(end)])


def door_width(rng):
    return rng.choice([0.7, 0.8, 0.9, 1.0, rng.uniform(0.7, 2), rng.uniform(0.7, 2)])


def sides_of(outline):
    """South, east and west. The stairs are in the north."""
    _, _, width, depth = outline.bounds
    ends = [((0, 0), (width, 0)), ((width, 0), (width, depth)), ((0, depth), (0, 0))]
    return [LineString(pair) for pair in ends]


def add_exits(rng, storey):
    for _ in range(rng.randint(1, 3)):
        side, width = rng.choice(sides_of(storey.outline)), door_width(rng)
        start, depth = rng.uniform(0.3, side.length - width - 0.3), rng.uniform(1, 2.5)
        doorway = along(side, start, start + width)
        if all(doorway.distance(other) > 1 for other in storey.doorways):
            passage = doorway.buffer(depth, cap_style="flat").difference(storey.outline)
            end = passage.difference(storey.outline.buffer(depth - 0.5, join_style="mitre"))
            storey.exits.append((doorway, passage, end))
            storey.doorways.append(doorway)
            storey.area = storey.area.union(passage)


def cut_room(rng, room, slant, doorways):
    """A wall across the room that leaves two usable rooms and ends at no door, or None."""
    x0, y0, x1, y1 = room.bounds
    for _ in range(10):
        x, y = (a + (b - a) * rng.uniform(0.25, 0.75) for a, b in ((x0, x1), (y0, y1)))
        angle = math.radians((90 if x1 - x0 > y1 - y0 else 0) + rng.uniform(-slant, slant))
        dx, dy = 100 * math.cos(angle), 100 * math.sin(angle)
        knife = LineString([(x - dx, y - dy), (x + dx, y + dy)])
        wall = knife.intersection(room)
        if wall.length <= 3 or any(wall.distance(doorway) <= 0.35 for doorway in doorways):
            continue
        parts = list(ops.split(room, knife).geoms)
        if len(parts) == 2 and all(part.buffer(-0.9).area > 1 for part in parts):
            return wall, parts
    return None


def add_partition(rng, storey, wall, thickness):
    count, ends = (2 if wall.length > 5.5 and rng.random() < 0.6 else 1), [-0.01]
    for k in range(count):
        width, span = door_width(rng), wall.length / count
        start = k * span + rng.uniform(0.3, span - width - 0.3)
        storey.doorways.append(along(wall, start, start + width))
        storey.inner_doorways.append(storey.doorways[-1])
        ends += [start, start + width]
    ends.append(wall.length + 0.01)  # walls overlap those that they meet by 1 cm
    stretch = 1 + 0.02 / wall.length
    longer = affinity.scale(wall, stretch, stretch)
    for a, b in zip(ends[::2], ends[1::2], strict=True):
        piece = along(longer, a + 0.01, b + 0.01)
        storey.partitions.append((piece, thickness))
        solid = piece.buffer(thickness / 2, cap_style="flat") if thickness else piece
        storey.obstacles.append(solid)


def add_rooms(rng, storey, thin_share):
    storey.rooms, slant = [storey.outline], rng.choice([0, 0, 15, 45])
    for _ in range(rng.randint(1, 4)):
        room = max(storey.rooms, key=lambda r: r.area * rng.uniform(0.5, 1))
        if cut := cut_room(rng, room, slant, storey.doorways):
            storey.rooms = [r for r in storey.rooms if r is not room] + cut[1]
            thickness = 0 if rng.random() < thin_share else rng.choice([0.05, 0.1, 0.2, 0.3])
            add_partition(rng, storey, cut[0], thickness)


def add_pillars(rng, storey):
    _, _, width, depth = storey.outline.bounds
    for _ in range(rng.choice([0, 0, 2, 5])):
        centre, size = Point(rng.uniform(0, width), rng.uniform(0, depth)), rng.uniform(0.1, 0.5)
        pillar = centre.buffer(size, quad_segs=2, cap_style=rng.choice(["round", "square"]))
        pillar = affinity.rotate(pillar, rng.choice([0, rng.uniform(0, 90)]))
        if all(pillar.distance(doorway) > 0.8 for doorway in storey.doorways):
            storey.obstacles.append(pillar)


def flight_of(outline):
    """It rises eastward outside the north wall, from one landing to the other."""
    depth = outline.bounds[3]
    return box(2.2, depth + 0.5, 6.3, depth + 2)


def make_storey(rng, outline, level, has_stairs, thin_share):
    """None if some doorway leads nowhere."""
    storey = Storey(("ground", "upper")[level], RISE * level, outline, outline, [])
    if has_stairs:
        west, depth = (0.5, 6.25)[level], outline.bounds[3]
        storey.area = outline.union(box(west, depth, west + 1.75, depth + 2))
        storey.doorways.append(LineString([(west, depth), (west + 1.75, depth)]))
    if level == 0:
        add_exits(rng, storey)
    add_rooms(rng, storey, thin_share)
    add_pillars(rng, storey)
    storey.core = largest(storey.free().buffer(-CLEAR, quad_segs=3))
    is_whole = all(storey.core.intersects(doorway) for doorway in storey.doorways)
    return storey if is_whole and storey.partitions and (storey.exits or level) else None


def make_building(rng, storeys, thin_share):
    outline = box(0, 0, rng.uniform(8.5, 15), rng.uniform(6, 10))
    building = []
    while len(building) < storeys:
        if storey := make_storey(rng, outline, len(building), storeys > 1, thin_share):
            building.append(storey)
    return building
