"""The people of a simulation at one moment."""

import functools
import operator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import native
from .errors import Error, need
from .handle import Handle
from .messages import Floats, Integers
from .options import encoded

if TYPE_CHECKING:
    import pandas

_INDICES = ("goal", "state", "profile", "crowd")
_USUAL = ("x", "y", "z", "vx", "vy", "want_vx", "want_vy", "goal_x", "goal_y", "radius", *_INDICES)
_USUAL_NAMES = native.texts([name.encode() for name in _USUAL])


@functools.lru_cache(256)
def _one_name(name: str) -> Any:
    return native.texts([encoded(name, "a column's name")])


class Columns:
    """Exact, read-only arrays by ascending id. They stay as they are when the simulation goes on.

    `speed` and `heading` are those of the motion, as on the bus. `people[NAME]` is any property,
    such as `people["speed"]`, the free speed; read those before the simulation goes on.
    """

    id: Integers
    x: Floats
    y: Floats
    z: Floats
    vx: Floats
    vy: Floats
    want_vx: Floats  # the preferred velocity
    want_vy: Floats
    goal_x: Floats
    goal_y: Floats
    radius: Floats
    goal: Integers  # these four count into the names of Simulation.geometry, with -1 for none
    state: Integers
    profile: Integers
    crowd: Integers

    def __init__(self, handle: Handle):
        self._handle: Handle | None = handle
        self._count: int = handle.ask(handle.engine.throng_count)
        self._columns: dict[str, NDArray[Any]] = {}
        self._usual: bytes | None = None

    def __len__(self) -> int:
        return self._count

    def __repr__(self) -> str:
        return f"<Columns of {self._count} people>"

    def __getitem__(self, name: str) -> NDArray[Any]:
        if not isinstance(name, str):
            raise TypeError("people has columns, not rows; write people.x[index]")
        column = self._columns.get(name)
        if column is None:
            column = self._columns[name] = self._read(name)
        return column

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            raise AttributeError(f"people have no '{name}'; a property is people['{name}']")

    def __getstate__(self) -> dict[str, Any]:
        self._fetch()
        return vars(self) | {"_handle": None}

    @property
    def speed(self) -> Floats:
        return np.hypot(self.vx, self.vy)

    @property
    def heading(self) -> Floats:
        """Radians anticlockwise from the x axis."""
        return np.arctan2(self.vy, self.vx)

    def dataframe(self, *properties: str) -> "pandas.DataFrame":
        """Indexed by id."""
        columns = {name: self[name] for name in ("id", *_USUAL, *properties)}
        return need("pandas", "analysis").DataFrame(columns).set_index("id")

    def _read(self, name: str) -> NDArray[Any]:
        handle, count = self._handle, self._count
        if self._usual is not None and name in _USUAL:
            column = np.frombuffer(self._usual, np.float64, count, 8 * count * _USUAL.index(name))
        elif handle is None:
            raise Error(f"these people are of an earlier moment; read '{name}' before going on")
        elif name == "id":
            ids = handle.filled(handle.engine.throng_ids, columns=1, count=count)
            return np.frombuffer(ids, np.int64)
        else:
            function = handle.engine.throng_columns
            column = np.frombuffer(handle.filled(function, _one_name(name), columns=1, count=count))
        if name in _INDICES:
            return np.frombuffer(column.astype(np.int64).tobytes(), np.int64)
        return column

    def _fetch(self) -> None:
        """All that has an attribute. Until then, each column is fetched as it is first used."""
        if self._handle and self._usual is None:
            self["id"]
            self._usual = self._handle.filled(
                self._handle.engine.throng_columns,
                _USUAL_NAMES,
                columns=len(_USUAL),
                count=self._count,
            )

    def _detach(self) -> None:
        """For the Simulation, which is about to change."""
        if self._handle and self._handle.ending() != "failed":
            self._fetch()
        self._handle = None


for _name in ("id", *_USUAL):
    setattr(Columns, _name, property(operator.itemgetter(_name)))
