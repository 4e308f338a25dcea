"""Input past each stated limit is refused by a process that may use only 1 GB."""

import gzip
import resource
import struct
import zlib

import pytest
from support import throng, write

HALL = """\
area: {box: [0, 0, 9000, 9000]}
goals: {out: {area: {box: [0, 0, 1, 9000]}}}
planner: straight
crowds: {at: [5, 5], route: out}
"""
MILLION = 1_000_000
POLYGON = '{"type": "Polygon", "coordinates": [['
MENGE = ("-s", "{}", "-b", "{}", "-m", "orca")
AREA = ("hall.yaml", "--set", "area={{file: {}}}")
PICTURE = ("hall.yaml", "--set", "area={{file: {}, scale: 0.01}}")
PEOPLE = ("hall.yaml", "--set", "crowds={{file: {}, route: out}}")
TRAILS = ("hall.yaml", "--set", "trails.all.file={}")

# The file's name, its start, what is repeated and how often; the arguments; the message.
PAST_A_LIMIT = {
    "unpacked size": ("f.yaml", "", "#" * 1023 + "\n", 1_100_000, ("{}",), "limit of 1024 MB"),
    "YAML values": ("f.yaml", "a: [", "1,", 21 * MILLION, ("{}",), "20000000 values"),
    "YAML blocks": ("f.yaml", "a:\n", "- x: 1\n", 7 * MILLION, ("{}",), "20000000 values"),
    "YAML levels": ("f.yaml", "a: ", "[", MILLION, ("{}",), "limit of 64"),
    "JSON values": ("f.scenario", '{"a":[', '{"x":1},', 7 * MILLION, ("{}",), "20000000 values"),
    "JSON levels": ("f.scenario", '{"a":', "[", MILLION, ("{}",), "limit of 64"),
    "GeoJSON levels": ("f.json", '{"a":', "[", 64, AREA, "limit of 64"),
    "GeoJSON values": ("f.json", '{"a":[', "1,", 21 * MILLION, AREA, "20000000 values"),
    "GeoJSON points": ("f.json", POLYGON, "[1,2],", 5_100_000, AREA, "5000000 points"),
    "trail levels": ("f.json", '{"a":', "[", 64, TRAILS, "limit of 64"),
    "WKT levels": ("f.wkt", "", "GEOMETRYCOLLECTION (", 17, AREA, "limit of 16"),
    "WKT points": ("f.wkt", "POLYGON ((", "1 2,", 5_100_000, AREA, "5000000 points"),
    "WKT holes": ("f.wkt", "POLYGON (", "(0 0,1 0,1 1,0 0),", 1_300_000, AREA, "5000000 points"),
    "WKT arcs": ("f.wkt", "", "CIRCULARSTRING(0 0,1e4 0,0 0)", 8000, AREA, "5000000 points"),
    "WKT in YAML": ("f.yaml", "area: POLYGON ((", "1 2, ", 5_100_000, ("{}",), "5000000 points"),
    "CSV row": ("f.csv", "x,y\n", "1,", 201 * MILLION, PEOPLE, "more than 4096 columns"),
    "XML levels": ("f.xml", "", "<a>", 1000, MENGE, "more than 32 tags are nested"),
    "XML tags": ("f.xml", "<a>", '<b c="1"/>', 5_100_000, MENGE, "more than 5000000 tags"),
    "CSV columns": ("f.csv", "x,y", ",c", 10 * MILLION, PEOPLE, "more than 4096 columns"),
    "CSV cells": ("f.csv", "x,y,a,b\n", "1,2,3,4\n", 51 * MILLION, PEOPLE, "200000000 cells"),
    "CSV short rows": (
        "f.csv",
        "x,y" + "," * 4000 + "z\n",
        "1,2\n",
        60_000,
        PEOPLE,
        "200000000 cells",
    ),
    "memory": ("f.yaml", "a: [", "1,", 15 * MILLION, ("{}",), "and ulimit -v leaves"),
}


def cap_memory():
    resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))


def capped_refusal(folder, *words):
    write(folder / "hall.yaml", HALL)
    return throng("check", *words, status=2, cwd=folder, preexec_fn=cap_memory).stderr


def packed(start, repeated, times):
    """As gzip members, of which only one has to be made."""
    each = min(times, MILLION // len(repeated))
    member = gzip.compress(repeated.encode() * each)
    return gzip.compress(start.encode()) + member * -(-times // each)


@pytest.mark.parametrize("limit", PAST_A_LIMIT)
def test_text_past_a_limit(tmp_path, limit):
    name, start, repeated, times, words, said = PAST_A_LIMIT[limit]
    (tmp_path / name).write_bytes(packed(start, repeated, times))
    assert said in capped_refusal(tmp_path, *(word.format(name) for word in words))


def test_a_file_past_the_size_limit(tmp_path):
    with (tmp_path / "f.yaml").open("wb") as file:
        file.truncate(2**30 + 1)
    assert "limit of 1024 MB" in capped_refusal(tmp_path, "f.yaml")


def test_a_packed_file_is_believed_only_if_it_goes_on(tmp_path):
    stated = struct.pack("<I", 2**30 + 1)
    (tmp_path / "f.yaml").write_bytes(packed("", "# long\n", 10 * MILLION)[:-4] + stated)
    assert "limit of 1024 MB" in capped_refusal(tmp_path, "f.yaml")
    (tmp_path / "f.yaml").write_bytes(gzip.compress(HALL.encode())[:-12] + stated)
    assert "damaged or cut short" in capped_refusal(tmp_path, "f.yaml")


def test_a_packed_file_of_over_4_gb_whose_stated_size_is_small(tmp_path):
    packer = zlib.compressobj()
    packer.compress(b"#" * MILLION)
    packer.flush(zlib.Z_FULL_FLUSH)
    block = packer.compress(b"#" * MILLION) + packer.flush(zlib.Z_FULL_FLUSH)
    head, tail = gzip.compress(b"")[:10], b"\3\0" + struct.pack("<II", 0, 5000 * MILLION % 2**32)
    (tmp_path / "f.yaml").write_bytes(head + block * 5000 + tail)
    assert "when unpacked, unless it is cut short" in capped_refusal(tmp_path, "f.yaml")


def one_bit_png(width, height, rows):
    def chunk(kind, data):
        return (
            struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        )

    header = chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 1, 0, 0, 0, 0))
    return b"\x89PNG\r\n\x1a\n" + header + chunk(b"IDAT", zlib.compress(rows)) + chunk(b"IEND", b"")


def chequered(side):
    return one_bit_png(
        side,
        side,
        b"".join(b"\0" + bits * (side // 8) for bits in (b"\x55", b"\xaa")) * (side // 2),
    )


def test_a_picture_past_a_limit(tmp_path):
    words = [word.format("f.png") for word in PICTURE]
    (tmp_path / "f.png").write_bytes(one_bit_png(15000, 15000, b""))
    assert "200000000 pixels" in capped_refusal(tmp_path, *words)
    (tmp_path / "f.png").write_bytes(chequered(800))
    assert "200000 light patches" in capped_refusal(tmp_path, *words)


@pytest.mark.parametrize(
    ("setting", "said"),
    [
        ("goals.out={at: [3.1e7, 0]}", "out of range"),
        ("area=POLYGON ((0 0, 3.1e7 0, 0 9, 0 0))", "within the limit of 3e+07"),
        ("crowds.neighbor_range=501", "out of range"),
        ("crowds={area: {box: [0, 0, 9000, 9000]}, count: 1.1e12, route: out}", "out of range"),
        ("crowds={area: {box: [0, 0, 9000, 9000]}, count: 1.1e9, route: out}", "ulimit -v leaves"),
        ("crowds={area: {box: [0, 0, 9000, 9000]}, count: 5e6, route: out}", "ulimit -v leaves"),
    ],
)
def test_a_number_past_a_limit(tmp_path, setting, said):
    assert said in capped_refusal(tmp_path, "hall.yaml", "--set", setting)


def test_a_large_file_within_the_limits_is_read_whole(tmp_path):
    (tmp_path / "f.yaml").write_bytes(
        packed("", "# [[[, 'a\r\n", 2 * MILLION) + gzip.compress(HALL.encode())
    )
    assert "1 people" in throng("check", tmp_path / "f.yaml", preexec_fn=cap_memory).stdout


def test_a_formation_or_series_past_its_limit(tmp_path):
    slots = [[i % 100, i // 100] for i in range(5001)]
    write(tmp_path / "f.yaml", HALL + f"states: {{ranks: {{modifiers: {{formation: {slots}}}}}}}")
    assert "5000" in capped_refusal(tmp_path, "f.yaml")
    series = ("run", "hall.yaml", "--repeat", 1000, "--sweep", f"dt={','.join(['0.1'] * 101)}")
    assert "100000" in throng(*series, status=2, cwd=tmp_path, preexec_fn=cap_memory).stderr
