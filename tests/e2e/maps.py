"""A small map of our own, in each of the formats that `throng import` reads."""

import struct
import zlib
from xml.sax.saxutils import quoteattr

import numpy as np

# id: (longitude, latitude, tags). The ground rises by 100 m per 0.005 degrees of latitude.
NODES = {
    1: (7.500, 46.500, {"tourism": "hotel", "name": 'Hôtel "Post": #1'}),
    2: (7.500, 46.502, {}),
    3: (7.502, 46.503, {}),
    4: (7.500, 46.505, {"natural": "peak", "name": "Horn"}),
    5: (7.5001, 46.5001, {}),
    6: (7.5001, 46.5049, {}),
    7: (7.503, 46.501, {}),
    8: (7.505, 46.501, {}),
    9: (7.505, 46.503, {}),
    10: (7.510, 46.500, {}),
    11: (7.510, 46.501, {}),
    12: (7.520, 46.505, {"natural": "peak", "name": "Far Horn"}),
}
WAYS = {
    1: ([1, 2], {"highway": "track", "name": "=Dorfweg", "width": "2,5 m"}),
    2: ([2, 3, 4], {"highway": "path", "sac_scale": "alpine_hiking"}),
    3: ([5, 6], {"aerialway": "chair_lift", "name": "Sessel", "opening_hours": "09:00-16:30"}),
    4: ([7, 8, 9, 7], {"landuse": "forest"}),
    5: ([10, 11], {"highway": "path"}),
    6: ([1, 4], {"highway": "motorway"}),
    7: ([2, 4], {"highway": "path", "access": "private"}),
}


def xml(ways_first=False):
    def tags(pairs):
        return "".join(f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in pairs.items())

    nodes = [
        f'<node id="{i}" lon="{x}" lat="{y}">{tags(t)}</node>' for i, (x, y, t) in NODES.items()
    ]
    ways = [
        f'<way id="{i}">' + "".join(f'<nd ref="{n}"/>' for n in refs) + f"{tags(t)}</way>"
        for i, (refs, t) in WAYS.items()
    ]
    ways.append(
        '<way id="-1" action="delete"><nd ref="1"/><nd ref="3"/><tag k="highway" v="path"/></way>'
    )
    body = "\n".join(ways + nodes if ways_first else nodes + ways)
    return f'<?xml version="1.0"?>\n<osm version="0.6">\n{body}\n</osm>\n'


def varint(number):
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varint(number >> 7)


def field(number, value):
    if isinstance(value, int):
        return varint(number << 3) + varint(value)
    return varint(number << 3 | 2) + varint(len(value)) + value


def deltas(numbers):
    steps = np.diff([0, *numbers]).tolist()
    return b"".join(varint(2 * step if step >= 0 else -2 * step - 1) for step in steps)


def pbf():
    def block(kind, data):
        blob = field(2, len(data)) + field(3, zlib.compress(data))
        header = field(1, kind) + field(3, len(blob))
        return struct.pack(">I", len(header)) + header + blob

    def indices(words):
        return b"".join(varint(strings.index(word)) for word in words)

    tagged = [thing[-1] for thing in [*NODES.values(), *WAYS.values()]]
    strings = ["", *sorted({word for tags in tagged for pair in tags.items() for word in pair})]
    lons, lats, node_tags = zip(*NODES.values(), strict=True)
    dense = field(1, deltas(NODES))
    dense += field(8, deltas(round(lat * 1e7) for lat in lats))
    dense += field(9, deltas(round(lon * 1e7) for lon in lons))
    dense += field(10, b"".join(indices([*sum(tags.items(), ()), ""]) for tags in node_tags))
    ways = b"".join(
        field(
            3,
            field(1, i)
            + field(2, indices(t))
            + field(3, indices(t.values()))
            + field(8, deltas(n)),
        )
        for i, (n, t) in WAYS.items()
    )
    table = field(1, b"".join(field(1, word.encode()) for word in strings))
    data = table + field(2, field(2, dense)) + field(2, ways)
    return block(b"OSMHeader", field(4, b"OsmSchema-V0.6")) + block(b"OSMData", data)


def heights(north, rows, columns):
    """Samples 3 arc-seconds apart, from the north, with a row of voids under the trail."""
    latitudes = north - np.arange(rows) / 1200
    column = np.clip(np.round(1000 + 20000 * (latitudes - 46.5)), 0, 4000)
    column[np.abs(latitudes - 46.5025) < 1e-6] = -32768
    return np.repeat(column[:, None], columns, axis=1)


def write_asc(path, west=7.49):
    header = f"ncols 49\nnrows 37\nxllcenter {west}\nyllcenter 46.49\n"
    header += f"cellsize {1 / 1200}\nNODATA_value -32768"
    np.savetxt(path, heights(46.52, 37, 49), "%d", header=header, comments="")
    return path


def write_hgt(folder):
    heights(47, 1201, 1201).astype(">i2").tofile(folder / "N46E007.hgt")
    return folder / "N46E007.hgt"


def write_geotiff(path):
    from PIL import Image

    in_wgs84 = (1, 1, 0, 3, 1024, 0, 1, 2, 1025, 0, 1, 2, 2048, 0, 1, 4326)
    tags = {
        33550: (1 / 1200, 1 / 1200, 0.0),
        33922: (0.0, 0.0, 0.0, 7.49, 46.52, 0.0),
        34735: in_wgs84,
    }
    Image.fromarray(heights(46.52, 37, 49).astype("f4")).save(path, tiffinfo=tags)
    return path
