"""What `throng import` makes of maps and rasters as they really come."""

import json
from pathlib import Path

import maps
import numpy as np
import pytest
from support import ROOT, THRONG, external, refusal, run, throng, write

pytestmark = pytest.mark.skipif(
    not Path(THRONG).with_name("throng-import-map").exists(), reason="built without GDAL"
)
CASES = ROOT / "tests" / "cases" / "maps"
EAST = CASES / "east.osm"


def imported(folder, *sources):
    return throng("import", *sources, "-o", folder / "r.yaml")


def features(folder, kind):
    return json.loads((folder / f"r.{kind}.geojson").read_text())["features"]


def lengths(folder):
    lines = [np.array(trail["geometry"]["coordinates"]) for trail in features(folder, "trails")]
    return sorted(np.linalg.norm(np.diff(line, axis=0), axis=1).sum() for line in lines)


def heights(folder):
    return np.loadtxt(folder / "r.terrain.asc", skiprows=5)


def osm(nodes, ways, relations=""):
    """Nodes are in thousandths of a degree from 8 E, 47 N; a way is its nodes and its tags."""
    text = "".join(
        f'<node id="{i}" lon="{8 + x / 1000}" lat="{47 + y / 1000}"/>'
        for i, (x, y) in nodes.items()
    )
    for i, (refs, pairs) in enumerate(ways, 1):
        text += f'<way id="{i}">' + "".join(f'<nd ref="{n}"/>' for n in refs)
        text += f"{tags(pairs)}</way>"
    return f'<osm version="0.6">{text}{relations}</osm>'


def tags(pairs):
    return "".join(f'<tag k="{k}" v="{v}"/>' for k, v in pairs.items())


def multipolygon(outer, inner=(), **pairs):
    members = [(way, "outer") for way in outer] + [(way, "inner") for way in inner]
    text = "".join(f'<member type="way" ref="{way}" role="{role}"/>' for way, role in members)
    return f'<relation id="1">{text}{tags({"type": "multipolygon"} | pairs)}</relation>'


PATH = {"highway": "path"}
DIAMOND = {1: (0, 0), 2: (10, 0), 3: (10.5, 0.5), 4: (11, 0), 5: (10.5, -0.5), 6: (21, 0)}
HALVES = [([1, 2], PATH), ([4, 6], PATH), ([2, 3, 4], {}), ([4, 5, 2], {})]


def test_a_house_is_found(tmp_path):
    imported(tmp_path, CASES / "house.osm")
    assert [patch["properties"] for patch in features(tmp_path, "cover")] == [{"kind": "building"}]


@pytest.mark.parametrize("key", ["landuse=forest", "natural=wood", "building=yes"])
def test_closed_ways_and_multipolygons_are_cover(tmp_path, key):
    pairs = dict([key.split("=")])
    yard = {7: (10.4, 0), 8: (10.5, 0.1), 9: (10.6, 0)}
    ways = [*HALVES, ([7, 8, 9, 7], {}), ([1, 2, 3, 1], pairs)]
    text = osm(DIAMOND | yard, ways, multipolygon([3, 4], [5], **pairs))
    assert imported(tmp_path, write(tmp_path / "m.osm", text)).stderr == ""
    rings = [len(patch["geometry"]["coordinates"][0]) for patch in features(tmp_path, "cover")]
    assert rings == [1, 2]


def test_a_square_joins_its_paths_however_it_is_drawn(tmp_path):
    imported(tmp_path, CASES / "square_ring.osm")
    expected = sum(lengths(tmp_path)), run(tmp_path / "r.yaml", "--dt", 0.2)["sim_time"]
    relation = osm(DIAMOND, HALVES, multipolygon([3, 4], highway="pedestrian"))
    for source in CASES / "square.osm", write(tmp_path / "m.osm", relation):
        imported(tmp_path, source)
        found = sum(lengths(tmp_path)), run(tmp_path / "r.yaml", "--dt", 0.2)["sim_time"]
        assert found == pytest.approx(expected, rel=0.01)


def test_a_way_is_split_where_nodes_are_missing(tmp_path):
    assert (
        "1 paths name nodes that the file lacks" in imported(tmp_path, CASES / "clipped.osm").stderr
    )
    assert lengths(tmp_path) == pytest.approx([556, 556], abs=1)


def test_a_way_in_a_pbf_is_split_too(tmp_path, monkeypatch):
    monkeypatch.setattr(maps, "WAYS", {1: ([1, 2, 4, 99, 10, 12], PATH)})
    (tmp_path / "m.pbf").write_bytes(maps.pbf())
    assert "are split there" in imported(tmp_path, tmp_path / "m.pbf").stderr
    assert lengths(tmp_path) == pytest.approx([556, 947], abs=2)


@pytest.mark.parametrize("ring", [[2, 3, 4, 99, 5, 2], [99, 5, 2, 3, 4, 99]])
def test_a_clipped_square_gets_no_side_that_it_lacks(tmp_path, ring):
    ways = [*HALVES[:2], (ring, {"highway": "pedestrian", "area": "yes"})]
    imported(tmp_path, write(tmp_path / "m.osm", osm(DIAMOND, ways)))
    assert sum(lengths(tmp_path)) == pytest.approx(2 * 760.3 + 3 * 67.3, abs=2)


def test_a_multipolygon_that_cannot_be_closed_is_named(tmp_path):
    text = osm(DIAMOND, HALVES, multipolygon([3, 99], building="yes"))
    assert "1 multipolygons" in imported(tmp_path, write(tmp_path / "m.osm", text)).stderr


def test_an_element_that_is_there_twice_keeps_its_tags(tmp_path):
    peak = f'<node id="2" lon="8.01" lat="47">{tags({"natural": "peak", "name": "Top"})}</node>'
    text = osm(DIAMOND, HALVES[:1], peak + '<way id="1"><nd ref="1"/><nd ref="2"/></way>')
    imported(tmp_path, write(tmp_path / "m.osm", text))
    assert len(lengths(tmp_path)) == 1
    assert "top: {at:" in (tmp_path / "r.yaml").read_text()


def test_monaco_keeps_its_buildings(tmp_path):
    imported(tmp_path, external("city/monaco.osm.pbf"))
    kinds = [patch["properties"]["kind"] for patch in features(tmp_path, "cover")]
    assert kinds.count("building") == 23327
    throng("check", tmp_path / "r.yaml")


@pytest.mark.parametrize(
    "crs",
    [
        "EPSG:4087",  # true from north to south only
        "+proj=eqc +lat_ts=47 +a=6600000",  # too long
        "+proj=sinu +lon_0=0",  # true along both axes to 0.6 %, but sheared
    ],
)
def test_a_system_that_distorts_in_any_direction_is_refused(tmp_path, crs):
    found = refusal("import", EAST, "--crs", crs, "-o", tmp_path / "r.yaml")
    assert "does not keep lengths true" in found


def test_a_national_grid_is_taken(tmp_path):
    imported(tmp_path, EAST, "--crs", "EPSG:2056")
    assert lengths(tmp_path) == pytest.approx([1521], abs=1)


def grid(path, values, west=8, south=47, cell=0.001):
    header = f"ncols {values.shape[1]}\nnrows {values.shape[0]}\n"
    header += f"xllcorner {west}\nyllcorner {south}\ncellsize {cell}"
    np.savetxt(path, values, "%.9g", header=header, comments="")
    return path


def geotiff(path, values, **band):
    from PIL import Image

    items = "".join(
        f'<Item name="{role.upper()}" sample="0" role="{role}">{value}</Item>'
        for role, value in band.items()
    )
    fields = {
        33550: (0.001, 0.001, 0.0),
        33922: (0.0, 0.0, 0.0, 8.0, 47.02, 0.0),
        34735: (1, 1, 0, 3, 1024, 0, 1, 2, 1025, 0, 1, 1, 2048, 0, 1, 4326),
        42112: f"<GDALMetadata>{items}</GDALMetadata>",
    }
    Image.fromarray(values).save(path, tiffinfo=fields)
    return path


def plain(height, hole):
    values = np.full((20, 40), float(height))
    values[8:12, 18:22] = hole
    return values


def test_scale_offset_and_unit_are_applied(tmp_path):
    imported(tmp_path, EAST, CASES / "ramp.asc")
    expected = heights(tmp_path)
    assert expected.min() == pytest.approx(400, abs=1)
    ramp = np.loadtxt(CASES / "ramp.asc", skiprows=5)
    for raster in [
        CASES / "ramp_scaled.tif",
        geotiff(tmp_path / "a.tif", ((ramp - 300) * 4).astype("f4"), scale=0.25, offset=300),
        geotiff(tmp_path / "b.tif", (ramp / 0.3048).astype("f4"), unittype="ft"),
    ]:
        assert imported(tmp_path, EAST, raster).stderr == ""
        assert heights(tmp_path) == pytest.approx(expected, abs=0.11)


def test_an_unknown_unit_is_named(tmp_path):
    raster = geotiff(tmp_path / "h.tif", plain(9, 9).astype("f4"), unittype="fathom")
    assert "the unit 'fathom' is not known" in imported(tmp_path, EAST, raster).stderr


@pytest.mark.parametrize("mark", [None, -32767, 32767, -999, -3.4e38, -99, 0])
def test_undeclared_voids_leave_a_plain_level(tmp_path, mark):
    raster = CASES / "hole.asc" if mark is None else grid(tmp_path / "h.asc", plain(1500, mark))
    assert "are taken as voids" in imported(tmp_path, EAST, raster).stderr
    assert np.unique(heights(tmp_path)) == [1500]


@pytest.mark.parametrize(("mark", "kind"), [(-9999, "f4"), (np.nan, "f4"), (65535, "u2")])
def test_a_scale_does_not_turn_voids_into_heights(tmp_path, mark, kind):
    raster = geotiff(tmp_path / "h.tif", plain(15000, mark).astype(kind), scale=0.01)
    imported(tmp_path, EAST, raster)
    assert np.unique(heights(tmp_path)) == [150]


def test_the_sea_is_no_void(tmp_path):
    imported(tmp_path, EAST, grid(tmp_path / "h.asc", plain(20, 0)))
    assert heights(tmp_path).min() <= 0


@pytest.mark.parametrize(("west", "cell"), [(-180, 1), (0, 1), (-180, 10)])
@pytest.mark.parametrize("longitude", [-70, -0.02])
def test_a_raster_of_the_globe_covers_every_map(tmp_path, west, cell, longitude):
    east, north = np.meshgrid(np.arange(cell / 2, 360, cell) + west, np.arange(90, -90, -cell))
    values = 1000 + 100 * np.cos(np.radians(east)) + 10 * (north - cell / 2)
    text = EAST.read_text().replace("8.01", str(longitude)).replace("8.03", str(longitude + 0.04))
    raster = grid(tmp_path / "h.asc", values, west, -90, cell)
    assert imported(tmp_path, write(tmp_path / "m.osm", text), raster).stderr == ""
    expected = 1470.1 + 100 * np.cos(np.radians(longitude))
    assert heights(tmp_path) == pytest.approx(expected, abs=3)
