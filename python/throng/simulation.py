"""A simulation in this process."""

import json
import operator
import struct
import time
import weakref
from typing import TYPE_CHECKING, Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from . import native, schema
from .columns import Columns
from .commands import Commands, Ids
from .decoding import message_of
from .errors import BadInput
from .handle import Handle
from .messages import Geometry, Reply
from .options import Options, encoded, whole_number
from .picture import draw_people, png_of
from .scenario import Scenario, Source

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from typing_extensions import Unpack

_SLICE_SECONDS = 0.02  # Python sees Ctrl-C only between calls
_FOR_EVER = 2**63 - 1
_WHOLE_TYPES, _INT64 = (int, np.int64), np.dtype(np.int64)
_pack_id, _pack_real = struct.Struct("q").pack, struct.Struct("d").pack


def _packed_ids(ids: Any) -> bytes:
    """Empty unless they are plainly ids."""
    if type(ids) in _WHOLE_TYPES:
        return _pack_id(ids) if 0 <= ids <= _FOR_EVER else b""
    if type(ids) is list and len(ids) == 1 and type(ids[0]) is int:
        return _packed_ids(ids[0])
    array = np.asarray(ids)
    return array.tobytes() if array.dtype == _INT64 and array.ndim <= 1 else b""


def _packed_reals(values: ArrayLike, count: int) -> bytes:
    """Empty unless there is one for each, or one for all."""
    if isinstance(values, float):
        return _pack_real(values) * count
    if isinstance(values, list) and len(values) == count == 1 and isinstance(values[0], float):
        return _pack_real(values[0])
    array = np.asarray(values, np.float64)
    if array.ndim == 0:
        return array.tobytes() * count
    return array.tobytes() if array.shape == (count,) else b""


def _reply(step: int, count: int) -> Reply:
    """A frozen dataclass's own __init__ would take a tenth of a small step."""
    reply = object.__new__(Reply)
    fields = reply.__dict__
    fields["step"], fields["count"], fields["first_id"], fields["person"] = step, count, 0, None
    return reply


class Simulation(Commands):
    """At time 0, or at its checkpoint with `resume=True`. It moves only in `step` and `run`.

    `scenario` is a file (YAML, a Menge project or a Vadere scenario), YAML text, or a dict in the
    scenario's words, which may hold shapely shapes and NumPy values. Bad input raises `BadInput`,
    and a command that is not taken raises `Refused`.
    """

    def __init__(self, scenario: Scenario, **options: "Unpack[Options]"):
        self._handle = Handle(Source.of(scenario), options)
        self._engine = self._handle.engine
        self._has_ranks = options.get("communicator") is not None
        self._people: Columns | None = None
        self._geometry: Geometry | None = None
        self._steps: int | None = None  # known from the last call, if that was `step`

    def __enter__(self) -> "Simulation":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> Any:
        raise TypeError("a Simulation cannot be copied; make another, or resume a checkpoint")

    def __repr__(self) -> str:
        if not self._handle.pointer:
            return "<Simulation, closed>"
        return f"<Simulation at {self.time:g} s, {self.ended or 'running'}>"

    def _repr_png_(self) -> bytes | None:
        can_draw = self._handle.pointer and self.ended != "failed" and not self._has_ranks
        return png_of(self.plot) if can_draw else None

    # ---- Reading ----

    @property
    def people(self) -> Columns:
        """Those who are in the world now."""
        if self._people is None:
            self._people = Columns(self._handle)
            if self._has_ranks:  # fetching is collective, and ranks may go on to use it differently
                self._people._fetch()
        return self._people

    @property
    def steps(self) -> int:
        return int(self._handle.ask(self._engine.throng_steps))

    @property
    def time(self) -> float:
        return float(self._handle.ask(self._engine.throng_time))

    @property
    def dt(self) -> float:
        return float(self._handle.ask(self._engine.throng_dt))

    @property
    def ended(self) -> str | None:
        """None while it can go on; then "finished", "limit", "stopped" or "failed"."""
        return self._handle.ending()

    @property
    def bus_address(self) -> str | None:
        address: bytes | None = self._handle.ask(self._engine.throng_bus_address)
        return address.decode() if address else None

    @property
    def geometry(self) -> Geometry:
        """Shapes, and the names of goals, states, profiles and crowds."""
        if self._geometry is None:
            text = self._handle.json(self._engine.throng_geometry)
            self._geometry = Geometry.decode(message_of("Geometry", text))
        return self._geometry

    def summary(self) -> dict[str, Any]:
        """As `--summary` writes it. Measurements are added as the simulation ends."""
        return dict(json.loads(self._handle.json(self._engine.throng_summary)))

    def plot(self, *, floor: str | None = None, axes: Any = None) -> "Figure":
        """The place and its people now, with a panel for each storey or only for that `floor`."""
        return draw_people(self.geometry.raw, self.people, self.time, floor, axes)

    # ---- Running ----

    def _leave_moment(self) -> None:
        self._steps = None
        if self._people is not None:
            held, self._people = weakref.ref(self._people), None
            if (people := held()) is not None:
                people._detach()

    def _advance(self, steps: int) -> None:
        size = 1
        while steps > 0 and not self.ended:
            began = time.monotonic()
            self._handle.step(min(size, steps))
            steps -= size
            if not self._has_ranks:  # whose clocks differ
                is_quick = time.monotonic() - began < _SLICE_SECONDS
                size = min(2 * size, 64) if is_quick else max(size // 4, 1)

    def step(self, steps: SupportsIndex = 1) -> Reply:
        """Makes so many steps, or fewer if the simulation ends."""
        count, self._steps = operator.index(steps), None
        if self._people is not None:
            self._leave_moment()
        if count != 1:
            self._advance(whole_number(count, "steps"))
        self._steps = self._handle.step(1 if count == 1 else min(count, 0))
        return _reply(self._steps, 0)

    def run(self) -> dict[str, Any]:
        """Goes on to the end, completes the files, and returns the summary."""
        self.step(_FOR_EVER)
        return self.summary()

    def reset(self, seed: SupportsIndex | None = None) -> None:
        """Starts again at time 0, with this seed or the last one. Files are written anew."""
        number = native.SAME_SEED if seed is None else whole_number(seed, "seed")
        self._leave_moment()
        self._geometry = None
        self._handle.call(self._engine.throng_reset, number)

    def finish(self) -> dict[str, Any]:
        """Ends the simulation now, completes the files, and returns the summary."""
        self._leave_moment()
        self._handle.call(self._engine.throng_finish)
        return self.summary()

    def close(self) -> None:
        """Finishes and frees it. So does the end of a `with` block, or of the last reference."""
        self._leave_moment()
        self._handle.close()

    # ---- Commands ----

    def _give(self, function: Any, *arguments: Any) -> Reply:
        try:
            text = self._handle.json(function, *arguments)
        except BadInput as error:
            raise self._handle.refusal(error) from None
        return Reply.decode(message_of("Reply", text))

    def command(self, **action: Any) -> Reply:
        """Any command of proto/commands.proto: ``command(fire={"event": "alarm"})``."""
        packed = schema.new("Command", **action).SerializeToString()
        if "inspect" not in action:
            self._leave_moment()
        return self._give(self._engine.throng_command_packed, packed, len(packed))

    def send(self, words: str) -> Reply:
        """A command in the words of `throng send`, such as "close east_door"."""
        self._leave_moment()
        return self._give(self._engine.throng_command, encoded(words, "the command"))

    def set_velocity(self, ids: Ids, vx: ArrayLike, vy: ArrayLike) -> Reply:
        """The preferred velocity, in place of the planner's, until it is set again or released.

        Give a value for each id, or one for all. The model still avoids others and walls.
        """
        if type(ids) is int and type(vx) is float and type(vy) is float and 0 <= ids <= _FOR_EVER:
            packed, x, y = _pack_id(ids), _pack_real(vx), _pack_real(vy)
        else:
            packed = _packed_ids(ids)
            count = len(packed) // 8
            x, y = _packed_reals(vx, count), _packed_reals(vy, count)
        if x and y:
            step = self.steps if self._steps is None else self._steps
            if self._people is not None:
                self._leave_moment()
            if (found := self._handle.set_velocity(packed, x, y)) is not None:
                return _reply(step, found)
        return super().set_velocity(ids, vx, vy)  # which takes all else, and explains mistakes
