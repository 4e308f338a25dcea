"""The commands. Each waits until the run has applied it, between two steps."""

import abc
import numbers
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, SupportsInt, TypeAlias

from .messages import Person, Region, Reply


class Refused(Exception):
    """The run has not taken a command, and nothing has changed."""


@dataclass(frozen=True)
class Who:
    """The people who meet all that is given; ``Who()`` is everybody."""

    ids: Iterable[SupportsInt] | None = None
    region: Region | None = None
    state: str | None = None


@dataclass(frozen=True)
class Newcomer:
    """Somebody to spawn, with either a route or a state."""

    at: tuple[float, float]
    route: Sequence[str] = ()
    state: str = ""
    profile: str = ""
    floor: str = ""
    properties: Mapping[str, float] = field(default_factory=dict)


Whom: TypeAlias = Who | Iterable[SupportsInt] | int


def box(region: Region | None) -> dict[str, float] | None:
    if region is None:
        return None
    (min_x, max_x), (min_y, max_y) = sorted(region[0::2]), sorted(region[1::2])
    return {"min_x": min_x, "min_y": min_y, "max_x": max_x, "max_y": max_y}


def _id(value: SupportsInt) -> int:
    if type(value).__name__ in ("bool", "bool_", "str"):
        raise TypeError(f"{value!r} is no id; to pick by a mask, write people.id[mask]")
    return int(value)


def _who(whom: Whom) -> dict[str, Any]:
    if isinstance(whom, (int, numbers.Integral)):
        whom = [whom]
    who = whom if isinstance(whom, Who) else Who(ids=whom)
    ids = None if who.ids is None else [_id(value) for value in who.ids]
    if ids == []:
        return {}
    return {"ids": ids, "region": box(who.region), "state": who.state, "all": ids is None}


def _names(names: str | Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _point(at: tuple[float, float]) -> dict[str, float]:
    return {"x": at[0], "y": at[1]}


def _newcomer(person: Newcomer) -> dict[str, Any]:
    properties = [{"name": name, "value": value} for name, value in person.properties.items()]
    changed = {"at": _point(person.at), "route": _names(person.route), "properties": properties}
    return vars(person) | changed


class Commands(abc.ABC):
    @abc.abstractmethod
    def command(self, **action: Any) -> Reply:
        """Any command of proto/commands.proto: ``command(fire={"event": "alarm"})``."""

    def set_route(self, who: Whom, goals: str | Sequence[str]) -> Reply:
        """Visit these goals in turn, and leave at the last."""
        return self.command(set_route={"who": _who(who), "goals": _names(goals)})

    def set_goal(self, who: Whom, goal: str | tuple[float, float]) -> Reply:
        """Another goal, or a point, within the present state."""
        where = {"goal": goal} if isinstance(goal, str) else {"point": _point(goal)}
        return self.command(set_goal={"who": _who(who), **where})

    def set_state(self, who: Whom, state: str) -> Reply:
        return self.command(set_state={"who": _who(who), "state": state})

    def set_property(self, who: Whom, name: str, value: float) -> Reply:
        return self.command(set_property={"who": _who(who), "name": name, "value": value})

    def spawn(self, *people: Newcomer) -> range:
        """Returns their ids."""
        reply = self.command(spawn={"people": [_newcomer(person) for person in people]})
        return range(reply.first_id, reply.first_id + reply.count)

    def remove(self, who: Whom) -> Reply:
        return self.command(remove={"who": _who(who)})

    def set_open(self, name: str, is_open: bool) -> Reply:
        """Opens or closes a door, a link or a lift."""
        return self.command(set_open={"name": name, "open": is_open})

    def fire(self, event: str) -> Reply:
        return self.command(fire={"event": event})

    def keep_open(self, on: bool = True) -> Reply:
        """While it is on, a world without people goes on to its time limit."""
        return self.command(keep_open={"on": on})

    def inspect(self, id: SupportsInt) -> Person:
        person = self.command(inspect={"id": _id(id)}).person
        assert person is not None
        return person

    def pause(self) -> Reply:
        return self.command(pause={})

    def resume(self) -> Reply:
        return self.command(resume={})

    def step(self, steps: int = 1) -> Reply:
        """Makes so many steps and pauses. Not within a turn, which holds the run."""
        return self.command(step={"steps": steps})

    def pace(self, factor: float) -> Reply:
        """At most so many times real time; 0 for as fast as possible."""
        return self.command(pace={"factor": factor})

    def seek(self, time: float) -> Reply:
        """For players only."""
        return self.command(seek={"time": time})

    def checkpoint(self) -> Reply:
        return self.command(checkpoint={})

    def stop(self) -> Reply:
        return self.command(stop={})
