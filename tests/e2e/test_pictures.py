"""Plans as pictures of every kind, and files in formats that are not read."""

import gzip
import struct
import zlib

import numpy as np
import pytest
from PIL import Image
from support import ROOT, refusal, run, throng, write

SCENARIO = """\
area: {file: plan, scale: 0.25}
goals: {out: {at: [11, 1]}}
crowds: [{at: [1, 1], route: out}]
"""
WALL = np.zeros((32, 48), bool)
WALL[8:, 16:24] = True
ADAM7 = [
    (0, 0, 8, 8),
    (4, 0, 8, 8),
    (0, 4, 4, 8),
    (2, 0, 4, 4),
    (0, 2, 2, 4),
    (1, 0, 2, 2),
    (0, 1, 1, 2),
]


def chunk(kind, data):
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))


def png(samples, depth, colour, interlaced=False, extra=b""):
    """Pillow cannot write every depth."""

    def packed(row):
        bits = np.unpackbits(row.astype(">u2").reshape(-1, 1).view(np.uint8), axis=1)
        return b"\0" + np.packbits(bits[:, 16 - depth :]).tobytes()

    passes = ADAM7 if interlaced else [(0, 0, 1, 1)]
    data = b"".join(packed(row) for x, y, dx, dy in passes for row in samples[y::dy, x::dx])
    header = struct.pack(">IIBBBBB", *samples.shape[1::-1], depth, colour, 0, 0, interlaced)
    body = chunk(b"IHDR", header) + extra + chunk(b"IDAT", zlib.compress(data))
    return b"\x89PNG\r\n\x1a\n" + body + chunk(b"IEND", b"")


def drawn(wall, floor):
    return np.where(WALL[..., None], np.array(wall, ndmin=1), np.array(floor, ndmin=1))


def scenario_with(folder, picture):
    (folder / "plan").write_bytes(picture)
    return write(folder / "s.yaml", SCENARIO)


def result_of(folder, picture):
    return run(scenario_with(folder, picture), "--steps", 100)["state_hash"]


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    assert ", 84 m2" in throng("check", scenario_with(folder, png(drawn(0, 255), 8, 0))).stdout
    return result_of(folder, png(drawn(0, 255), 8, 0))


def kinds_of_png():
    palette = chunk(b"PLTE", bytes([90, 90, 90, 0, 0, 0])) + chunk(b"tRNS", b"\xff\0")
    for depth in 1, 2, 4, 8:
        yield drawn(0, 1), depth, 3, palette
        yield drawn((2**depth - 1) // 3, 2**depth - 1), depth, 0, b""
    for depth in 8, 16:
        full, grey = 2**depth - 1, round(0.4 * 2**depth)
        yield drawn(grey, full - grey), depth, 0, b""
        yield drawn(grey, 0), depth, 0, chunk(b"tRNS", b"\0\0")
        yield drawn([grey, full], [0, 0]), depth, 4, b""
        yield drawn([grey, grey, full // 2], [full] * 3), depth, 2, b""
        yield drawn([grey, grey, grey, full], [0, 0, 0, full // 10]), depth, 6, b""


@pytest.mark.parametrize("interlaced", [False, True])
def test_every_kind_of_png_gives_the_same_plan(tmp_path, clean, interlaced):
    for samples, depth, colour, extra in kinds_of_png():
        picture = png(samples, depth, colour, interlaced, extra)
        assert result_of(tmp_path, picture) == clean, (depth, colour, extra)


def jpeg(folder, image, **options):
    image.save(folder / "saved.jpg", **options)
    return (folder / "saved.jpg").read_bytes()


IMAGE = Image.fromarray(drawn(80, 255)[..., 0].astype(np.uint8))


@pytest.mark.sanitize
@pytest.mark.parametrize(("mode", "progressive"), [("L", False), ("RGB", True), ("CMYK", False)])
def test_a_jpeg_gives_the_same_plan(tmp_path, clean, mode, progressive):
    assert (
        result_of(tmp_path, jpeg(tmp_path, IMAGE.convert(mode), progressive=progressive)) == clean
    )


def test_a_jpeg_is_turned_as_a_viewer_turns_it(tmp_path, clean):
    way = Image.Transpose
    stored = [way.FLIP_LEFT_RIGHT, way.ROTATE_180, way.FLIP_TOP_BOTTOM, way.TRANSPOSE]
    for orientation, turn in enumerate([*stored, way.ROTATE_90, way.TRANSVERSE, way.ROTATE_270], 2):
        exif = Image.Exif()
        exif[0x112] = orientation
        picture = jpeg(tmp_path, IMAGE.transpose(turn), exif=exif)
        assert result_of(tmp_path, picture) == clean, orientation


@pytest.mark.sanitize
def test_a_picture_that_is_cut_short_is_refused(tmp_path):
    for picture in jpeg(tmp_path, IMAGE)[:-20], png(drawn(0, 255), 8, 0)[:-30]:
        assert "cannot read the picture" in refusal("check", scenario_with(tmp_path, picture))


def test_walls_that_are_too_pale_are_warned_of(tmp_path):
    scenario = scenario_with(tmp_path, png(drawn(170, 255), 8, 0))
    assert "a brightness of 0.67" in throng("check", scenario).stderr
    assert ", 84 m2" in throng("check", scenario, "--set", "area.threshold=0.7").stdout


@pytest.mark.parametrize("name", ["GIF", "BMP", "TIFF", "WebP", "PDF"])
def test_other_pictures_are_named(tmp_path, name):
    IMAGE.save(tmp_path / "saved", name)
    message = refusal("check", scenario_with(tmp_path, (tmp_path / "saved").read_bytes()))
    assert f" {name} " in message and "give a plan as WKT, GeoJSON, PNG or JPEG" in message


@pytest.mark.parametrize(
    ("start", "name"),
    [
        (b'<?xml version="1.0"?>\n<svg xmlns="http://www.w3.org/2000/svg"/>', "an SVG drawing"),
        ("<svg/>".encode("utf-16"), "an SVG drawing"),
        (gzip.compress(b"%PDF-1.4\n"), "a PDF document"),
        (b"AC1032\0\0", "DWG drawing"),
        (b"PK\3\4\x14\0", "XLSX"),
        (b"\0\0\x27\x0a\0\0", "shapefile"),
        ((ROOT / "tests/samples/recording-1.rec").read_bytes(), "a recording"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_every_reader_names_a_known_format(tmp_path, start, name):
    scenario, file = scenario_with(tmp_path, start), tmp_path / "plan"
    people = ("--set", "area={box: [0, 0, 12, 8]}", "--set", f"crowds={{file: {file}, route: out}}")
    assert name in refusal("check", scenario)
    assert name in refusal("check", scenario, *people)
    assert name in refusal("check", file)
    assert name in refusal("report", file, "-o", tmp_path / "r.html")
    assert name in refusal("export", file, tmp_path / "r.csv")
