"""Seeded random scenarios in which everybody can arrive, for test_random_plans.py.

python tests/e2e/random_plans.py SEED [PLANNER] > plan.yaml
"""

import json
import math
import random
import sys
from dataclasses import dataclass, field

import shapely
from random_buildings import CLEAR, along, flight_of, largest, make_building, sides_of
from shapely import LineString, Point, affinity, ops

PLANNERS = ["default", "road_map", "nav_mesh", "flow_field", "default", "straight"]
ONE_FLOOR_ONLY = {"road_map", "nav_mesh", "straight"}
ALARM = 12  # s


@dataclass
class Goal:
    storey: object
    parts: list  # of a shape, and whether that has no ground, and so is reached at the wall
    keys: dict = field(default_factory=dict)
    path: LineString = None


@dataclass
class Door:
    storey: object
    line: LineString
    shuts: float
    opens: float

    def is_shut(self, time):
        return (self.shuts <= time + 1e-6) & (time + 1e-6 < self.opens)


class Plan:
    """The shapes are upright. `placed` turns them as the scenario has them."""

    def __init__(self, seed, planner=None):
        rng = self.rng = random.Random(seed)
        self.planner = planner or PLANNERS[seed % len(PLANNERS)]
        self.angle = rng.choice([0, rng.uniform(0, 360), rng.uniform(0, 360)])
        thin_share = rng.choice([0, 0.5, 1]) * (self.planner != "nav_mesh")
        storeys = 1 + (rng.random() < 0.3 and self.planner not in ONE_FLOOR_ONLY)
        self.storeys = make_building(rng, storeys, thin_share)
        self.flight = flight_of(self.storeys[0].outline) if storeys > 1 else None
        self.goals, self.doors, self.one_ways, self.sealed = {}, [], [], []
        self.delays = []  # per crowd: its own, and the time before which the alarm holds it
        self.reach = 0  # the widest that a state or diversion asks for
        self.drain = None  # a diversion that takes people away, as a Goal
        self.scenario = {"seed": seed, "duration": 40 if self.planner == "straight" else 400}
        if self.planner != "default":
            self.scenario["planner"] = self.planner
        self.add_ground()
        self.add_barriers()
        for _ in range(rng.randint(1, 3)):
            self.add_crowd()
        if rng.random() < 0.15:
            self.add_drain()

    def placed(self, shape):
        return affinity.rotate(shape, self.angle, origin=(0, 0))

    def wkt(self, shape):
        return shapely.to_wkt(self.placed(shape), rounding_precision=4)

    def as_written(self, shape):
        """Upright, but rounded as in the scenario."""
        return affinity.rotate(shapely.from_wkt(self.wkt(shape)), -self.angle, origin=(0, 0))

    def xy(self, point):
        return [round(value, 4) for value in self.placed(Point(point)).coords[0]]

    def on(self, storey):
        return {"floor": storey.name} if self.flight else {}

    def put(self, section, prefix, value):
        entries = self.scenario.setdefault(section, {})
        name = f"{prefix}{len(entries)}"
        entries[name] = value
        return name

    def yaml(self):
        lines = []
        for key, value in self.scenario.items():
            if value and isinstance(value, list):
                lines += [f"{key}:"] + [f"  - {json.dumps(item)}" for item in value]
            elif value and isinstance(value, dict):
                lines += [f"{key}:"] + [f"  {k}: {json.dumps(item)}" for k, item in value.items()]
            else:
                lines.append(f"{key}: {json.dumps(value)}")
        return "\n".join(lines) + "\n"

    # ---- The place ----

    def add_ground(self):
        floors = {
            s.name: {"area": self.wkt(s.area), "obstacles": [self.wkt(o) for o in s.obstacles]}
            for s in self.storeys
        }
        if not self.flight:
            self.scenario |= floors["ground"]
            return
        for storey in self.storeys:
            floors[storey.name]["height"] = storey.height
        stair = {"area": self.wkt(self.flight), "up": self.xy((1, 0))}
        self.scenario["floors"] = floors
        self.scenario["stairs"] = {"main": stair | {"from": "ground", "to": "upper"}}

    def add_door(self, storey, line, for_good):
        shuts = self.rng.randint(0, 8)
        opens = math.inf if for_good else shuts + self.rng.randint(1, 15)
        self.doors.append(Door(storey, line, shuts, opens))
        keys = {"line": self.wkt(line)} | self.on(storey)
        name = self.put("doors", "door", keys)
        if not for_good:
            keys |= {"opens": opens, "wait": self.rng.random() < 0.2}
        if self.rng.random() < 0.5:
            keys["shuts"] = shuts
        else:
            self.put("events", "event", {"when": {"time": shuts}, "do": {"shut": name}})

    def add_one_way(self, storey, line):
        line = line.reverse() if self.rng.random() < 0.5 else line
        (x0, y0), (x1, y1) = line.coords
        self.one_ways.append((storey, line))  # it may be crossed toward its left
        keys = {"line": self.wkt(line), "direction": self.xy((y0 - y1, x1 - x0))}
        self.scenario.setdefault("one_way", []).append(keys | self.on(storey))

    def add_barriers(self):
        """What bars a doorway for good leaves another way to both its sides."""
        share = self.rng.choice([0, 0.3, 0.7])
        for storey in self.storeys:
            for doorway in storey.inner_doorways:
                if self.rng.random() >= share:
                    continue
                line = affinity.scale(doorway, 1.02, 1.02)
                rest = storey.core.difference(line.buffer(CLEAR, quad_segs=3))
                is_spare = rest.geom_type == "Polygon"
                kind = self.rng.choice(["shut", "one_way", "timed"]) if is_spare else "timed"
                storey.core = storey.core if kind == "timed" else rest
                if kind == "one_way":
                    self.add_one_way(storey, line)
                else:
                    self.add_door(storey, line, kind == "shut")
        ground = self.storeys[0]
        for index, (doorway, passage, _) in enumerate(ground.exits):
            if self.rng.random() < share:
                for_good = index > 0 and self.rng.random() < 0.6
                self.add_door(ground, affinity.scale(doorway, 1.02, 1.02), for_good)
                self.sealed += [passage] * for_good

    # ---- Goals ----

    def exit_part(self, storey, may_be_sealed):
        exits = [e for e in storey.exits if may_be_sealed or e[1] not in self.sealed]
        return self.rng.choice(self.rng.choice(exits)[1:]) if exits else None

    def part_behind_wall(self, storey, kind):
        piece, thickness = self.rng.choice(storey.partitions)
        side, start = self.rng.choice([-1, 1]), self.rng.uniform(0, piece.length / 2)
        span = along(piece, start, start + self.rng.uniform(0.3, 3))
        if kind == "point":
            return span.offset_curve(side * (thickness / 2 + self.rng.uniform(0.03, 0.3))).centroid
        if kind == "spur":
            far = span.offset_curve(side * self.rng.uniform(0.6, 1.5))
            return LineString([span.centroid, far.centroid])
        # From the wall's near face, its middle, or a little behind it.
        near = self.rng.choice([-thickness / 2, 0, thickness / 2 + 0.02])
        edge = span.offset_curve(side * near) if near else span
        return edge.buffer(side * (thickness + self.rng.uniform(0.1, 1.5)), single_sided=True)

    def part_on_outer_wall(self, storey, kind):
        side = self.rng.choice(sides_of(storey.outline))
        start = self.rng.uniform(0.3, side.length - 2.3)
        line = along(side, start, start + self.rng.uniform(0.8, 2))
        if any(line.distance(shape) < 0.8 for shape in (*storey.doorways, *storey.obstacles)):
            return None
        return line if kind == "line" else line.buffer(-0.6, single_sided=True)

    def is_within_reach(self, storey, shape):
        way = ops.nearest_points(storey.core, shape)
        if way[0].distance(way[1]) == 0:
            return True
        barriers = [door.line for door in self.doors] + [line for _, line in self.one_ways]
        line = LineString(way)
        return line.length < CLEAR + 0.01 and not any(
            line.distance(solid) < 0.02 for solid in storey.obstacles + barriers
        )

    def make_part(self, storey, kinds, may_be_sealed=False):
        while True:
            kind = self.rng.choice(kinds)
            if kind == "exit":
                shape = self.exit_part(storey, may_be_sealed)
            elif kind == "room":
                shape = self.rng.choice(storey.rooms)
            elif kind in ("line", "porch"):
                shape = self.part_on_outer_wall(storey, kind)
            else:
                shape = self.part_behind_wall(storey, kind)
            if kind in ("strip", "point", "spur") and not storey.outline.contains(shape):
                continue
            if shape and self.is_within_reach(storey, shape):
                return shape, kind in ("line", "porch")

    def moving_goal(self, storey):
        while True:
            x0, y0, x1, y1 = storey.outline.bounds
            ends = [(self.rng.uniform(x0, x1), self.rng.uniform(y0, y1)) for _ in range(2)]
            if storey.core.contains(path := LineString(ends)):
                keys = {"at": [0, 0], "path": [self.xy(end) for end in ends], "speed": 0.3}
                return Goal(storey, [], keys, path)

    def fixed_goal(self, storey, kind):
        areas = ["exit", "room", "strip", "strip", "porch"]
        kinds = {"area": areas, "line": ["line", "spur"], "point": ["point"]}.get(kind, ["exit"])
        parts = [self.make_part(storey, kinds, kind == "spare")]
        for _ in range(self.rng.choice([0, 0, 1, 2]) * (kind in ("area", "line"))):
            part = self.make_part(storey, kinds, True)
            if all(part[0].distance(other) > 0.1 for other, _ in parts):
                parts.append(part)
        shape = ops.unary_union([shape for shape, _ in parts])
        place = {"at": self.xy(shape)} if kind == "point" else {"area": self.wkt(shape)}
        return Goal(storey, parts, place)

    def add_goal(self, kind=None, **keys):
        kind = kind or self.rng.choice(["area"] * 5 + ["line", "point", "point", "moving"])
        storey = self.storeys[0] if kind == "spare" else self.rng.choice(self.storeys)
        goal = self.moving_goal(storey) if kind == "moving" else self.fixed_goal(storey, kind)
        if self.rng.random() < 0.2:
            keys["within"] = self.rng.choice([0.5, 1, 4])
        goal.keys |= keys | self.on(storey)
        name = self.put("goals", "goal", goal.keys)
        self.goals[name] = goal
        return name

    def make_stop(self, **keys):
        """A choice may include an exit that shuts for good."""
        selector = self.rng.choice([None, None, "closest", "quickest"])
        if not selector:
            return self.add_goal(**keys)
        return {selector: [self.add_goal("spare", **keys), self.add_goal(**keys)]}

    def add_drain(self):
        storey = self.rng.choice(self.storeys)
        part = self.make_part(storey, ["strip"])
        self.drain = Goal(storey, [part], {"within": self.rng.choice([0.3, 1])})
        keys = {"area": self.wkt(part[0]), "leave": True} | self.drain.keys
        self.scenario["diversions"] = [keys | self.on(storey)]

    # ---- People ----

    def make_route(self):
        first = [self.make_stop(wait=self.rng.choice([0, 2]))] if self.rng.random() < 0.25 else []
        return [*first, self.make_stop()]

    def add_walking_state(self):
        stop, reach = self.make_stop(), self.rng.choice([0, 0.6, 1.5])
        self.reach = max(self.reach, reach)
        gone = self.put("states", "Gone", {"goal": "same", "leave": True})
        transition = {"when": {"reached": reach} if reach else "arrived", "to": gone}
        goal = {"goal": stop} if isinstance(stop, str) else stop
        return self.put("states", "Go", {"goal": goal, "transitions": transition})

    def add_alarm(self, first_id, count):
        """Returns the time before which it lets nobody set off."""
        by_route, delay = self.rng.random() < 0.6, self.rng.choice([0, 10])
        order = (
            {"route": self.make_route()} if by_route else {"change_state": self.add_walking_state()}
        )
        effects = [order, {"delay": delay}] if delay else [order]
        self.rng.shuffle(effects)
        who = {"ids": list(range(first_id, first_id + count))}
        self.put("events", "event", {"when": {"time": ALARM}, "who": who, "do": effects})
        return ALARM + delay

    def add_crowd(self):
        storey, room = self.rng.choice(self.storeys), Point()
        while room.area < 3:
            inside = self.rng.choice(storey.rooms).buffer(-0.3).intersection(storey.core)
            room = largest(inside).simplify(0.02) if inside.area else room
            storey = storey if room.area >= 3 else self.rng.choice(self.storeys)
        crowds = self.scenario.setdefault("crowds", [])
        count = self.rng.randint(1, min(12, int(room.area * 0.7)))
        delay, start = self.rng.choice([0, 0, 3, 16]), self.rng.choice(["route", "state", "alarm"])
        crowd = {"area": self.wkt(room), "count": count, "delay": delay} | self.on(storey)
        held = 0
        if start == "alarm":
            held = self.add_alarm(sum(other["count"] for other in crowds), count)
            if self.rng.random() < 0.5:
                crowd["route"] = [self.add_goal(stay=True)]
            else:
                crowd["state"] = self.put("states", "Idle", {"final": True})
        else:
            crowd[start] = self.make_route() if start == "route" else self.add_walking_state()
            crowd |= {"rate": 2} if self.rng.random() < 0.2 else {}
        crowds.append(crowd)
        self.delays.append((delay, held))


if __name__ == "__main__":
    sys.stdout.write(Plan(int(sys.argv[1]), *sys.argv[2:]).yaml())
