"""Draw a run's tracks, or the people in one frame.  usage: plot_tracks.py RUN.h5 OUT.png [FRAME]"""

import sys

import h5py
import matplotlib.pyplot as plt
import numpy as np
import shapely
from matplotlib.collections import EllipseCollection, LineCollection

BODY_WIDTH = 0.4


def main(run: str, picture: str, frame: str | None = None) -> None:
    with h5py.File(run) as file:
        rows = file["trajectory"][:]
        area = shapely.from_wkt(file.attrs.get("wkt_geometry", "POLYGON EMPTY"))
    figure, axes = plt.subplots(figsize=(11, 9))
    for ring in shapely.get_rings(shapely.get_parts(area)):
        axes.plot(*shapely.get_coordinates(ring).T, color="black", linewidth=0.8)
    if frame is not None:
        rows = rows[rows["frame"] == int(frame)]
    rows = rows[np.lexsort((rows["frame"], rows["id"]))]
    points = np.column_stack([rows["x"], rows["y"]])
    ids, starts = np.unique(rows["id"], return_index=True)
    if frame is None:
        axes.add_collection(LineCollection(np.split(points, starts[1:]), array=ids, linewidths=0.4))
    else:
        size = np.full(len(ids), BODY_WIDTH)
        bodies = EllipseCollection(size, size, 0, units="xy", offsets=points, array=ids)
        bodies.set_offset_transform(axes.transData)
        axes.add_collection(bodies)
    axes.update_datalim(points)
    axes.autoscale_view()
    axes.set_aspect("equal")
    figure.savefig(picture, dpi=100, bbox_inches="tight")


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) in (3, 4) else sys.exit(__doc__)
