"""Pictures of a scenario and of a result. They need no pyplot, and no display."""

import functools
import io
import math
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import plan
from .errors import BadInput, need
from .messages import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FLOOR, _STAIR, _SOLID, _WALL, _TRAIL = "#f3f1ec", "#ddd3bd", "#b9bcc2", "#33373d", "#9a7b4f"
_FEATURES = {"goals": "#2e9e5b", "doors": "#d9822b", "measures": "#8a5cc2"}
_WIDTH = 9  # inches
_MOST_LABELS = 30
_MOST_TRACK_POINTS = 200_000
_LEAST_BODY = 0.002  # of the picture's width, so that people show in a valley too
_MOST_SPEED = 15  # m/s; a longer move is a jump, as through a periodic border


def _png(figure: Any) -> bytes:
    data = io.BytesIO()
    figure.savefig(data, format="png", bbox_inches="tight")
    return data.getvalue()


def png_of(plot: Callable[[], "Figure"]) -> bytes | None:
    """For a notebook, which shows text instead if matplotlib is absent."""
    try:
        return _png(plot())
    except ModuleNotFoundError:
        return None


@functools.cache
def _figure_class() -> Any:
    """A notebook shows matplotlib's own figures only once pyplot has been used."""
    base = need("matplotlib.figure", "analysis").Figure
    return type("Figure", (base,), {"_repr_png_": _png})


# ---- The place ----


def _fill(axes: Any, rings: Sequence[Floats], **style: Any) -> None:
    from matplotlib.collections import PathCollection
    from matplotlib.path import Path

    if rings:
        parts = [Path(np.vstack([ring, ring[:1]]), closed=True) for ring in rings]
        whole = PathCollection([Path.make_compound_path(*parts)], **{"linewidth": 0, **style})
        axes.add_collection(whole, autolim=False)


def _lines(axes: Any, lines: Any, **style: Any) -> Any:
    from matplotlib.collections import LineCollection

    return axes.add_collection(LineCollection(lines, **style), autolim=False)


def _draw_land(axes: Any, geometry: Any) -> None:
    land = geometry.terrain
    if min(land.rows, land.columns) > 1:
        x, y = land.cell * np.arange(land.columns), land.cell * np.arange(land.rows)
        heights = np.array(land.heights).reshape(land.rows, land.columns)
        axes.contour(land.x + x, land.y + y, heights, 20, colors="#d5d0c4", linewidths=0.5)
    for is_lift, dashes in ((False, "solid"), (True, "dashed")):
        links = [link for link in geometry.trails.links if link.lift == is_lift]
        lines = [np.array(link.points).reshape(-1, 3)[:, :2] for link in links]
        _lines(axes, lines, color=_TRAIL, linewidth=0.8, linestyle=dashes, zorder=2)


def _draw_features(axes: Any, features: Sequence[Any], colour: str) -> None:
    from matplotlib.patheffects import withStroke

    for feature in features:
        shape = feature.shape
        if shape.kind == plan.POLYGON:
            _fill(axes, plan.rings(shape), facecolor=colour, alpha=0.35, zorder=2)
        elif shape.kind == plan.LINE:
            _lines(axes, plan.chains(shape), color=colour, linewidth=2, zorder=3)
        else:
            axes.plot(shape.x, shape.y, "+", color=colour, zorder=3)
        if len(features) <= _MOST_LABELS:
            place = {"xytext": (0, 5), "textcoords": "offset points", "ha": "center"}
            label = axes.annotate(feature.name, (shape.x, shape.y), zorder=6, **place)
            halo = withStroke(linewidth=2, foreground="white")
            label.set(color=colour, fontsize=8, parse_math=False, path_effects=[halo])


def _draw_place(axes: Any, geometry: Any, storey: plan.Storey) -> None:
    floors = [floor for floor in geometry.floors if storey.has(floor.z)]
    stairs = [floor.area for floor in geometry.floors if storey.is_reached_by(floor)]
    level = [floor.area for floor in floors if not floor.name or plan.is_level(floor)]
    for shapes, colour in ((level or [geometry.area], _FLOOR), (stairs, _STAIR)):
        _fill(axes, [r for shape in shapes for r in plan.rings(shape)], facecolor=colour, zorder=0)
    _draw_land(axes, geometry)
    walls = storey.walls(geometry)
    _fill(axes, plan.solids(walls), facecolor=_SOLID, zorder=2.5)
    _lines(axes, walls.reshape(-1, 2, 2), color=_WALL, linewidth=0.8, zorder=3)
    for kind, colour in _FEATURES.items():
        _draw_features(
            axes, [item for item in getattr(geometry, kind) if storey.has(item.z)], colour
        )


def _extent(geometry: Any, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    shapes = [geometry.area, *(item.area for item in geometry.floors)]
    shapes += [goal.shape for goal in geometry.goals]
    points = np.vstack(
        [
            np.column_stack([x, y]),
            np.array(geometry.walls.ends).reshape(-1, 2),
            np.array([[goal.shape.x, goal.shape.y] for goal in geometry.goals]).reshape(-1, 2),
            *(np.array(link.points).reshape(-1, 3)[:, :2] for link in geometry.trails.links),
            *(chain for shape in shapes for chain in plan.chains(shape)),
        ]
    )
    low, high = (points.min(0), points.max(0)) if len(points) else (np.zeros(2), np.zeros(2))
    margin = max(0.03 * (high - low).max(), 0.5)
    return low - margin, high + margin


def _new_axes(count: int, size: Floats) -> list[Any]:
    aspect = float(size[1] / size[0])
    columns = min(max(round(math.sqrt(count * aspect)), 1), count)
    rows = math.ceil(count / columns)
    height = rows * aspect * (_WIDTH - 1.5) / columns
    shrink = min(max(7, 2.5 * rows) / height, 1)
    inches = ((_WIDTH - 1.5) * shrink + 1.5, height * shrink + 0.5 * rows + 0.5)
    figure = _figure_class()(figsize=inches, layout="compressed")
    return [figure.add_subplot(rows, columns, index + 1) for index in range(count)]


def _panels(
    geometry: Any, x: Floats, y: Floats, floor: str | None, axes: Any
) -> Iterator[tuple[Any, plan.Storey]]:
    """Each storey's axes, with the place drawn in them. The top storey comes first."""
    storeys = plan.storeys(geometry, floor)[::-1]
    if axes is not None and len(storeys) > 1:
        raise BadInput("one pair of axes shows one storey; give floor= too")
    low, high = _extent(geometry, x, y)
    panels = _new_axes(len(storeys), high - low) if axes is None else [axes]
    for panel, storey in zip(panels, storeys, strict=True):
        _draw_place(panel, geometry, storey)
        panel.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
        panel.tick_params(labelsize=8)
        panel.set_title(storey.name, loc="left", fontsize=9, parse_math=False)
        yield panel, storey


def _finished(drawn: Sequence[Any], legend: str, title: str, is_own: bool) -> "Figure":
    """`drawn` has each panel's coloured collection."""
    figure: Figure = drawn[0].axes.figure
    figure.colorbar(drawn[0], ax=[item.axes for item in drawn], label=legend, shrink=0.7, aspect=30)
    if is_own:
        figure.suptitle(title, fontsize=11, parse_math=False)
    return figure


# ---- People ----


def draw_people(
    geometry: Any, people: Any, time: float, floor: str | None, axes: Any, marked: Any = False
) -> "Figure":
    """`people` gives the columns x, y, z, vx, vy and radius by name. `marked` is a mask."""
    collections = need("matplotlib.collections", "analysis")
    x, y, speed = people["x"], people["y"], np.hypot(people["vx"], people["vy"])
    drawn = []
    for panel, storey in _panels(geometry, x, y, floor, axes):
        here = storey.has(people["z"])
        least = _LEAST_BODY * np.ptp(panel.get_xlim())
        size = 2 * np.maximum(people["radius"][here], least)
        place = {"offsets": np.column_stack([x, y])[here], "offset_transform": panel.transData}
        bodies = collections.EllipseCollection(size, size, 0, units="xy", zorder=5, **place)
        bodies.set(array=speed[here], clim=(0, max(speed.max(initial=0), 1.5)), cmap="viridis")
        drawn.append(panel.add_collection(bodies, autolim=False))
        panel.plot(x[here & marked], y[here & marked], "ro", fillstyle="none", ms=10, zorder=6)
    title = f"{len(x):,} people at {time:g} s"
    if geometry.title not in ("", "(text)"):
        title = f"{geometry.title}: {title}"
    return _finished(drawn, "speed (m/s)", title, axes is None)


def _thinned(rows: NDArray[Any]) -> NDArray[Any]:
    """Every few frames, and if that leaves too many, of every few people. By id and frame."""
    excess = math.ceil(len(rows) / _MOST_TRACK_POINTS)
    frames = min(max(excess, 1), 5)
    rows = rows[rows["frame"] % frames == 0]
    rows = rows[np.isin(rows["id"], np.unique(rows["id"])[:: max(math.ceil(excess / frames), 1)])]
    return np.asarray(rows[np.lexsort((rows["frame"], rows["id"]))])


def draw_tracks(
    geometry: Any, trajectory: NDArray[Any], fps: float, floor: str | None, axes: Any
) -> "Figure":
    need("matplotlib", "analysis")
    rows = _thinned(trajectory)
    points, times = np.column_stack([rows["x"], rows["y"]]), rows["frame"] / fps
    is_move = np.diff(rows["id"]) == 0
    is_move &= np.hypot(*np.diff(points, axis=0).T) <= _MOST_SPEED * np.diff(times)
    moves = np.stack([points[:-1], points[1:]], axis=1)
    drawn = []
    for panel, storey in _panels(geometry, rows["x"], rows["y"], floor, axes):
        here = is_move & storey.has(rows["z"][1:])
        tracks = _lines(panel, moves[here], linewidth=0.6, zorder=4)
        tracks.set(array=times[1:][here], clim=(0, times.max(initial=1)), cmap="plasma")
        drawn.append(tracks)
    shown, count = len(np.unique(rows["id"])), len(np.unique(trajectory["id"]))
    title = f"tracks of {f'{shown:,} of ' if shown < count else ''}{count:,} people"
    title = f"{geometry.title}: {title}" if geometry.title not in ("", "(text)") else title
    return _finished(drawn, "time (s)", title, axes is None)
