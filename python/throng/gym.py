"""A Gymnasium environment in which a learner steers some people among the rest."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, SupportsInt

import numpy as np
from numpy.typing import NDArray

from .columns import Columns
from .errors import BadInput, Error, need
from .messages import Floats, Integers
from .options import Options
from .picture import draw_people
from .scenario import Scenario
from .simulation import Simulation

if TYPE_CHECKING:
    import gymnasium
    from typing_extensions import Unpack
else:
    gymnasium = need("gymnasium", "gym")

Array = NDArray[np.float32]

# The columns of an observation. Each neighbour then has five: 1, its offset and its velocity.
PRESENT, GOAL_DIRECTION, GOAL_DISTANCE = 0, slice(1, 3), 3
VELOCITY, WALL, NEIGHBOURS = slice(4, 6), slice(6, 8), slice(8, None)

_OTHER_STOREY = 1.5  # m of height between two people who do not see each other
_PERSONAL_SPACE = 0.2  # m between two bodies
_TIME_COST, _INTRUSION_COST = 0.1, 2.0  # in metres of progress, per second


@dataclass(frozen=True)
class Outcome:
    """What an action has done. The arrays have a value for each steered person."""

    seconds: float
    present: NDArray[np.bool_]  # when it was taken
    left: NDArray[np.bool_]  # the world, during it
    progress: Floats  # metres nearer to the goal, as the crow flies
    gap: Floats  # metres to the nearest other body in sight; infinite if there is none


@dataclass(frozen=True)
class _Sight:
    """What the steered people know at one moment. Rows of those who have left are zero."""

    present: NDArray[np.bool_]
    at: Floats
    goal: Floats
    gap: Floats
    observation: Array


def _pairs(people: Columns, x: str, y: str) -> Floats:
    return np.column_stack([people[x], people[y]])


def _length(vectors: Floats) -> Floats:
    length: Floats = np.hypot(vectors[..., 0], vectors[..., 1])
    return length


class SteeringEnv(gymnasium.Env[Array, Array]):
    """`steered` are ids or the name of a crowd, of people who are there at time 0.

    An action has a row (vx, vy) for each: the preferred velocity as a share of `max_speed`, held
    for `interval` seconds. An observation has a row for each, with the columns named above.
    Offsets are shares of `sight`, and velocities of `max_speed`. An episode terminates once all
    of them have left, and is truncated at the scenario's duration. Override `reward` for your own.
    """

    metadata = {"render_modes": ["rgb_array"], "render_fps": 4}  # noqa: RUF012

    def __init__(
        self,
        scenario: Scenario,
        steered: str | SupportsInt | Iterable[SupportsInt] = 0,
        *,
        interval: float = 0.25,
        max_speed: float = 1.5,
        sight: float = 5,
        neighbours: int = 4,
        render_mode: str | None = None,
        **options: "Unpack[Options]",
    ):
        if not min(interval, max_speed, sight) > 0 or neighbours < 0:
            raise BadInput(
                "interval, max_speed and sight must be above 0, and neighbours not below"
            )
        if render_mode not in (None, "rgb_array"):
            raise BadInput(f"there is no render_mode '{render_mode}'; use rgb_array")
        self.simulation = Simulation(scenario, **options)
        self.render_mode = render_mode
        self._max_speed, self._range, self._neighbours = max_speed, sight, neighbours
        self._steps = max(round(interval / self.simulation.dt), 1)
        self.metadata = self.metadata | {"render_fps": 1 / (self._steps * self.simulation.dt)}
        self._first_seed = options.get("seed")
        self.ids = self._find(steered)
        self._remember_walls()
        self._seen = self._look()
        self.action_space = gymnasium.spaces.Box(-1, 1, (len(self.ids), 2), np.float32)
        self.observation_space = gymnasium.spaces.Box(-1, 1, self._seen.observation.shape)

    def reward(self, outcome: Outcome) -> float:
        """Metres of progress, less a cost for time and for pressing close to others."""
        intrusion = np.clip(1 - outcome.gap / _PERSONAL_SPACE, 0, 1)
        cost = outcome.seconds * (_TIME_COST + _INTRUSION_COST * intrusion)
        return float(np.sum((outcome.progress - cost)[outcome.present]) / len(self.ids))

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Array, dict[str, Any]]:
        """`seed` is the scenario's. Episodes without one draw theirs from it."""
        if seed is None and self._first_seed is not None:
            seed = self._first_seed.__index__()
        self._first_seed = None
        super().reset(seed=seed)
        self.simulation.reset(self.np_random.integers(2**31) if seed is None else seed)
        self._seen = self._look()
        if not self._seen.present.all():
            raise Error(f"with this seed, {self.ids[~self._seen.present]} are not there at time 0")
        return self._seen.observation, self._info()

    def step(self, action: Array) -> tuple[Array, float, bool, bool, dict[str, Any]]:
        simulation, before, began = self.simulation, self._seen, self.simulation.time
        velocity = np.asarray(action, np.float64).reshape(len(self.ids), 2)
        velocity = self._max_speed * velocity / np.maximum(_length(velocity), 1)[:, None]
        if not simulation.ended:
            simulation.set_velocity(self.ids, velocity[:, 0], velocity[:, 1])
            simulation.step(self._steps)
        now = self._seen = self._look()
        seconds, left = simulation.time - began, before.present & ~now.present
        at = np.where(left[:, None], before.at + seconds * velocity, now.at)
        progress = _length(before.goal - before.at) - _length(before.goal - at)
        reward = self.reward(Outcome(seconds, before.present, left, progress, now.gap))
        terminated = not now.present.any() or simulation.ended == "finished"
        truncated = bool(simulation.ended) and not terminated
        return now.observation, reward, terminated, truncated, self._info()

    def render(self) -> Any:
        if self.render_mode is None:
            return None
        simulation, people = self.simulation, self.simulation.people
        marked = np.isin(people.id, self.ids)
        figure = draw_people(simulation.geometry.raw, people, simulation.time, None, None, marked)
        canvas = need("matplotlib.backends.backend_agg", "analysis").FigureCanvasAgg(figure)
        canvas.draw()
        return np.array(canvas.buffer_rgba())[:, :, :3]

    def close(self) -> None:
        self.simulation.close()

    def _info(self) -> dict[str, Any]:
        return {"time": self.simulation.time, "present": self._seen.present}

    def _find(self, steered: Any) -> Integers:
        people, crowds = self.simulation.people, self.simulation.geometry.crowds
        if isinstance(steered, str):
            if steered not in crowds:
                raise BadInput(f"there is no crowd '{steered}'; use one of {', '.join(crowds)}")
            ids = people.id[people.crowd == crowds.index(steered)]
        else:
            ids = np.array(list(steered) if isinstance(steered, Iterable) else [steered])
        is_sound = ids.dtype.kind in "iu" and 0 < len(ids) == len(np.unique(ids))
        if not is_sound or not np.isin(ids, people.id).all():
            raise BadInput(f"cannot steer {steered!r}; name people who are there at time 0, once")
        return np.asarray(ids, np.int64)

    def _remember_walls(self) -> None:
        """Those that always stand, so not doors."""
        geometry = self.simulation.geometry
        raw, count = geometry.raw.walls, len(geometry.walls)
        fixed = np.array(raw.gate or [-1] * count) < 0
        self._wall_start = geometry.walls[fixed, :2]
        self._wall_run = geometry.walls[fixed, 2:] - self._wall_start
        self._wall_low = np.array(raw.z_low or [-np.inf] * count)[fixed]
        self._wall_high = np.array(raw.z_high or [np.inf] * count)[fixed]

    def _nearest_wall(self, at: Floats, z: Floats) -> Floats:
        """Its offset; zero if none is in sight."""
        if not len(self._wall_start):
            return np.zeros_like(at)
        start, run = self._wall_start - at[:, None], self._wall_run
        share = -(start * run).sum(2) / np.maximum((run * run).sum(1), 1e-12)
        offsets = start + share.clip(0, 1)[..., None] * run
        stands = (self._wall_low <= z[:, None]) & (z[:, None] <= self._wall_high)
        distance = np.where(stands, _length(offsets), np.inf)
        nearest: Floats = offsets[np.arange(len(at)), distance.argmin(1)]
        return np.where((distance.min(1) < self._range)[:, None], nearest, 0.0)

    def _nearest_people(self, people: Columns, rows: Integers) -> tuple[Floats, Floats]:
        """The neighbours' columns, nearest first, and the gap to the nearest body."""
        at, each = _pairs(people, "x", "y"), np.arange(len(rows))[:, None]
        offsets = at - at[rows, None]
        distance = _length(offsets)
        distance[each, rows[:, None]] = np.inf
        is_elsewhere = abs(people.z - people.z[rows, None]) > _OTHER_STOREY
        distance[is_elsewhere | (distance > self._range)] = np.inf
        order = np.argsort(distance, axis=1, kind="stable")[:, : self._neighbours]
        seen = np.zeros((len(rows), self._neighbours, 5))
        found = seen[:, : order.shape[1]]
        found[..., 0] = 1
        found[..., 1:3] = offsets[each, order] / self._range
        found[..., 3:5] = _pairs(people, "vx", "vy")[order] / self._max_speed
        found[np.isinf(distance[each, order])] = 0
        gap = (distance - people.radius).min(1) - people.radius[rows]
        return seen.reshape(len(rows), -1), gap

    def _look(self) -> _Sight:
        people, count = self.simulation.people, len(self.ids)
        rows = np.searchsorted(people.id, self.ids)
        present = np.append(people.id, -1)[rows] == self.ids
        rows = rows[present]
        at, goal, gap = np.zeros((count, 2)), np.zeros((count, 2)), np.full(count, np.inf)
        seen = np.zeros((count, NEIGHBOURS.start + 5 * self._neighbours))
        if len(rows):
            at[present] = _pairs(people, "x", "y")[rows]
            goal[present] = _pairs(people, "goal_x", "goal_y")[rows]
            distance = _length(goal - at)
            seen[:, PRESENT] = present
            seen[:, GOAL_DIRECTION] = (goal - at) / np.maximum(distance, 1e-9)[:, None]
            seen[:, GOAL_DISTANCE] = distance / (distance + self._range)
            seen[present, VELOCITY] = _pairs(people, "vx", "vy")[rows] / self._max_speed
            seen[present, WALL] = self._nearest_wall(at[present], people.z[rows]) / self._range
            seen[present, NEIGHBOURS], gap[present] = self._nearest_people(people, rows)
        return _Sight(present, at, goal, gap, seen.clip(-1, 1).astype(np.float32))


gymnasium.register("throng/Steering-v0", entry_point="throng.gym:SteeringEnv")
