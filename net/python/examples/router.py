"""A module of the mind: a router that learns where the trails are busy, and leads people round.

throng learn scenarios/valley.yaml --mind 'router=python3 net/python/examples/router.py'

It stays for all days. All that it takes from one day to the next is in a file, so `--resume` goes
on as an unbroken learning would. proto/mind.proto and proto/trails.proto explain the messages.
"""

import argparse
import heapq
import itertools
import json
import math
import os
import random
import sys
from pathlib import Path
from typing import Any

import numpy as np
import throng
from throng import EventKind, schema

TOPICS = ["events", "mind/brief", "mind/conditions", "mind/people", "mind/chains", "mind/changes"]
DETOUR = 5.0  # metres that one walks to avoid an encounter, for each point of `solitude`
FRESHNESS = 0.5  # the weight of today in what is known of a link
MISJUDGEMENT = 1.6  # one who explores errs by up to this factor about each trail
PLANS_PER_MESSAGE = 500


class Memory:
    """Per link, how many others one meets on it. The file of a day holds what its morning knows."""

    def __init__(self, folder: Path, name: str, day: int, links: list[Any]):
        self._folder, self._name, self._day = folder, name, day
        self._links = [[link.name, getattr(link, "from"), link.to] for link in links]
        self.company = np.array(self._load() if day else [0.0] * len(links))

    def _path(self, day: int) -> Path:
        return self._folder / f"{self._name}.{day}.json"

    def _load(self) -> Any:
        path = self._path(self._day)
        try:
            kept = json.loads(path.read_text())
        except (OSError, ValueError) as error:
            sys.exit(f"{path}: cannot read this memory: {error}; start again from day 0")
        if kept["links"] != self._links:
            sys.exit(f"{path}: this memory is of other trails; start again from day 0")
        return kept["company"]

    def save_for_tomorrow(self) -> None:
        """Whole or not at all. Today's file stays, since today may yet fail and be run again."""
        path = self._path(self._day + 1)
        with path.with_suffix(".part").open("w") as file:
            json.dump({"links": self._links, "company": self.company.tolist()}, file)
            file.flush()
            os.fsync(file.fileno())
        path.with_suffix(".part").replace(path)
        self._path(self._day - 1).unlink(missing_ok=True)


def read(turn: throng.Turn, topic: str, type_name: str) -> list[Any]:
    return [schema.parse(type_name, note.body) for note in turn.published if note.topic == topic]


class Day:
    def __init__(self, bus: throng.Client, morning: throng.Turn, folder: Path, name: str):
        [self.brief] = read(morning, "mind/brief", "Brief")
        [people] = read(morning, "mind/people", "People")
        self.bus, self.hikers, self.trails = bus, people.hikers, bus.geometry.raw.trails
        links = self.trails.links
        self.memory = Memory(folder, name, self.brief.day, links)
        self.passages, self.met = np.zeros(len(links)), np.zeros(len(links))
        self.exits: dict[int, list[tuple[int, int]]] = {}  # per node: a way, and where it ends
        for index, link in enumerate(links):
            start = getattr(link, "from")
            self.exits.setdefault(start, []).append((2 * index, link.to))
            if not link.one_way:
                self.exits.setdefault(link.to, []).append((2 * index + 1, start))

    def take_turn(self, turn: throng.Turn) -> None:
        events = turn.events
        np.add.at(self.passages, events.subject[events.kind == EventKind.LINK_LEFT], 1)
        meetings = events.kind == EventKind.ENCOUNTER
        np.add.at(self.met, events.subject[meetings], events.value[meetings])
        if turn.last:
            self.learn()
            return
        asked = read(turn, "mind/chains", "Plans") + read(turn, "mind/changes", "Plans")
        plans = [plan for message in asked for plan in message.plans]
        closed = set(read(turn, "mind/conditions", "Conditions")[-1].closed)
        for plan in plans:
            self.route(plan, closed)
        for first in range(0, len(plans), PLANS_PER_MESSAGE):
            some = plans[first : first + PLANS_PER_MESSAGE]
            self.bus.command(set_hike={"hikes": [self.hike(plan) for plan in some]})
            body = schema.new("Plans", plans=some).SerializeToString()
            self.bus.publish("mind/plans", body, turn.step)

    def learn(self) -> None:
        today = self.met / np.maximum(self.passages, 1)
        self.memory.company += FRESHNESS * (today - self.memory.company)
        self.memory.save_for_tomorrow()

    def route(self, plan: Any, closed: set[int]) -> None:
        """A plan that the database has kept keeps its ways, as long as they are open."""
        ways = {way // 2 for leg in plan.legs for way in leg.ways}
        if plan.routed and not plan.change and not ways & closed:
            return
        costs = self.costs(plan, closed)
        home = self.trails.places[self.hikers[plan.person].home].node
        nodes = [plan.node if plan.change else home]
        nodes += [self.trails.places[leg.place].node for leg in plan.legs]
        for leg, (start, end) in zip(plan.legs, itertools.pairwise(nodes), strict=True):
            leg.ways[:] = self.cheapest(start, end, costs)
        plan.routed = True

    def costs(self, plan: Any, closed: set[int]) -> list[float]:
        """Per link, in metres. Draws depend only on the seed, the day and the person."""
        links, dislike = self.trails.links, DETOUR * self.hikers[plan.person].solitude
        dice = random.Random(f"{self.bus.geometry.seed} {self.brief.day} {plan.person}")
        doubt = MISJUDGEMENT if plan.explores else 1
        whims = {link.name: doubt ** dice.uniform(-1, 1) for link in links}
        return [
            math.inf if index in closed else (link.length + dislike * met) * whims[link.name]
            for index, (link, met) in enumerate(zip(links, self.memory.company, strict=True))
        ]

    def cheapest(self, start: int, end: int, costs: list[float]) -> list[int]:
        """Dijkstra's search. Somebody who is given no ways follows the signposts."""
        queue: list[tuple[float, int, list[int]]] = [(0, start, [])]
        settled = set()
        while queue and queue[0][0] < math.inf:
            cost, node, ways = heapq.heappop(queue)
            if node == end:
                return ways
            if node not in settled:
                settled.add(node)
                for way, to in self.exits.get(node, []):
                    heapq.heappush(queue, (cost + costs[way // 2], to, [*ways, way]))
        return []

    def hike(self, plan: Any) -> dict[str, Any]:
        hiker = self.hikers[plan.person]
        departure = dict(
            place=hiker.home, time=plan.depart, speed=hiker.speed, fitness=hiker.fitness
        )
        return {
            "id": self.brief.first_id + plan.person,
            "legs": plan.legs,
            "departure": None if plan.change else departure,
        }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("address")
    parser.add_argument("--name", default="router")
    parser.add_argument("--memory", type=Path, required=True, help="a folder")
    parser.add_argument("--share", choices=["1/1"], help="only the view is shared out")
    options = parser.parse_args()
    options.memory.mkdir(exist_ok=True)
    with throng.Client(options.address, name=options.name) as bus:
        while True:  # until `throng learn` ends this process
            day = None
            for turn in bus.turns(TOPICS, last=True):
                day = day or Day(bus, turn, options.memory, options.name)
                day.take_turn(turn)


if __name__ == "__main__":
    main()
