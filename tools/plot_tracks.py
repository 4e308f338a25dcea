"""Draw a run's tracks, or the people in one frame, and the way that a chosen person means to walk.

A result holds no ways, so for --way the program `throng` runs its scenario again, and checks that
against the result. The program is $THRONG, the checkout's build, or the one on the PATH.
"""

import argparse
import contextlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import matplotlib.pyplot as plt
import numpy as np
import shapely
from matplotlib.collections import EllipseCollection, LineCollection

BODY_WIDTH = 0.4
WAY_COLOUR = "#e0189a"
OTHER_FLOOR = 1.5  # m above or below the person


def find_program() -> str:
    built = Path(__file__).resolve().parents[1] / "build" / "throng"
    found = shutil.which(os.environ.get("THRONG") or (built if built.exists() else "throng"))
    return str(found or sys.exit("cannot find the program throng; build it, or set THRONG"))


@contextlib.contextmanager
def player_at(run: str, seconds: float) -> Iterator[str]:
    """The address of a bus on which the result stands still at that time."""
    with tempfile.TemporaryDirectory() as folder:
        address, ready = f"ipc://{folder}/bus", Path(folder, "address")
        play = [find_program(), "play", "--quiet", "--paused", "--seek", repr(seconds)]
        bus = ["--bus", address, "--bus-address-file", str(ready)]
        with subprocess.Popen([*play, *bus, "--", run]) as player:
            try:
                while not ready.exists():
                    if player.poll() is not None:
                        sys.exit(player.returncode)  # it has said why
                    time.sleep(0.01)
                yield address
            finally:
                player.terminate()


def intended_way(run: str, seconds: float, person: int) -> Any:
    """Rows of x, y and z."""
    question = json.dumps({"inspect": {"id": person, "rerun": True}})
    way: dict[str, Any] = {"needs_rerun": True}
    with player_at(run, seconds) as bus:
        while way["needs_rerun"]:
            asked = subprocess.run([find_program(), "send", bus, question], stdout=subprocess.PIPE)
            if asked.returncode:
                sys.exit(asked.returncode)
            way = json.loads(asked.stdout)["person"]["way"]
    if not way["points"]:
        sys.exit(f"{run}: no way of person {person} at {seconds:g} s can be drawn: {way['note']}")
    return np.reshape(way["points"], (-1, 3))


def draw_people(axes: Any, rows: Any, as_tracks: bool) -> None:
    rows = rows[np.lexsort((rows["frame"], rows["id"]))]
    points = np.column_stack([rows["x"], rows["y"]])
    ids, starts = np.unique(rows["id"], return_index=True)
    if as_tracks:
        axes.add_collection(LineCollection(np.split(points, starts[1:]), array=ids, linewidths=0.4))
    else:
        size = np.full(len(ids), BODY_WIDTH)
        bodies = EllipseCollection(size, size, 0, units="xy", offsets=points, array=ids)
        bodies.set_offset_transform(axes.transData)
        axes.add_collection(bodies)
    axes.update_datalim(points)


def draw_way(axes: Any, way: Any, track: Any, has_floors: bool) -> None:
    axes.plot(track["x"], track["y"], color="0.35", linewidth=1, label="track walked")
    pieces = np.stack([way[:-1], way[1:]], axis=1)
    is_far = has_floors & (abs(pieces[..., 2].mean(axis=1) - way[0, 2]) > OTHER_FLOOR)
    for chosen, style, label in (~is_far, "-", "intended way"), (is_far, ":", "on other floors"):
        if chosen.any():
            is_end = np.append(chosen, False) | np.insert(chosen, 0, False)
            x, y = np.where(is_end, way[:, :2].T, np.nan)
            axes.plot(x, y, style, color=WAY_COLOUR, linewidth=2, label=label)
    axes.plot(*way[0, :2], "o", color=WAY_COLOUR, markersize=13, fillstyle="none")
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.06), ncols=3, frameon=False)


def main(run: str, picture: str, frame: int | None = None, person: int | None = None) -> None:
    with h5py.File(run) as file:
        rows, fps = file["trajectory"][:], file["trajectory"].attrs.get("fps", 1)
        area = shapely.from_wkt(file.attrs.get("wkt_geometry", "POLYGON EMPTY"))
        has_floors = "floors" in file
    figure, axes = plt.subplots(figsize=(11, 9))
    for ring in shapely.get_rings(shapely.get_parts(area)):
        axes.plot(*shapely.get_coordinates(ring).T, color="black", linewidth=0.8)
    draw_people(axes, rows if frame is None else rows[rows["frame"] == frame], frame is None)
    if person is not None:
        track = np.sort(rows[rows["id"] == person], order="frame")
        frames = track["frame"] if frame is None else track["frame"][track["frame"] == frame]
        if not len(frames):
            sys.exit(f"{run}: person {person} is not in {'it' if frame is None else 'that frame'}")
        seconds = float(frames[0] / fps)
        draw_way(axes, intended_way(run, seconds, person), track, has_floors)
        axes.set_title(f"Person {person} at {seconds:g} s")
    axes.autoscale_view()
    axes.set_aspect("equal")
    figure.savefig(picture, dpi=100, bbox_inches="tight")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", metavar="RUN.h5")
    parser.add_argument("picture", metavar="OUT.png")
    parser.add_argument("frame", metavar="FRAME", type=int, nargs="?")
    parser.add_argument(
        "--way", dest="person", metavar="ID", type=int, help="in FRAME, or else as they appear"
    )
    main(**vars(parser.parse_args()))
