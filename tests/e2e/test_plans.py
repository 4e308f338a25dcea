"""Plans in WKT and GeoJSON: their syntax, faults, units and coordinate systems."""

import hashlib
import json
import math
import re

import h5py
import numpy as np
import pytest
import shapely
from support import ROOT, external, refusal, run, throng, write

CASES = ROOT / "tests" / "cases" / "input"
HALL = shapely.from_wkt((CASES / "hall.wkt").read_text())
PILLAR = shapely.box(10, 2, 12, 18)
BOX = "(0 0, 32 0, 32 20, 0 20, 0 0)"
FAR = np.array([500000, 5400000])


def sets(*settings):
    return [word for setting in settings for word in ("--set", setting)]


def checked(*settings, scenario="plan.yaml"):
    """The area in m2, and the warnings."""
    result = throng("check", CASES / scenario, *sets("planner=straight", *settings))
    size = re.search(r"(\d+) m2", result.stdout)
    return size and int(size[1]), result.stderr


def refused(*settings, scenario="plan.yaml"):
    return refusal("check", CASES / scenario, *sets(*settings))


def result_of(*settings):
    return run(CASES / "plan.yaml", "--steps", 200, *sets(*settings))["state_hash"]


def ground(folder, *settings, scenario="plan.yaml"):
    run(CASES / scenario, "--steps", 1, "-o", folder / "r.h5", *sets(*settings))
    with h5py.File(folder / "r.h5") as file:
        return shapely.from_wkt(file.attrs["wkt_geometry"])


def times(shape, factor):
    return shapely.transform(shape, lambda points: points * factor)


def geojson(path, *shapes, crs=None):
    geometries = [shapely.geometry.mapping(shape) for shape in shapes]
    tree = {
        "type": "FeatureCollection",
        "features": [{"type": "Feature", "geometry": geometry} for geometry in geometries],
    }
    if crs:
        tree["crs"] = {"type": "name", "properties": {"name": crs}}
    return write(path, json.dumps(tree))


# ---- Units ----


def test_millimetres_are_named():
    assert "probably in millimetres (32 x 20 m)" in checked(scenario="millimetres.yaml")[1]
    assert checked("crs=local", scenario="millimetres.yaml")[1] == ""
    message = refused(scenario="millimetres_density.yaml")
    assert "126 million people" in message and "millimetres" in message
    assert "millimetres" in checked(f"area.file={CASES}/hall_mm.wkt")[1]
    room = ("area={box: [0, 0, 800, 600]}", "goals.exit.area={box: [700, 0, 800, 200]}")
    assert "probably in centimetres (8 x 6 m)" in checked(*room)[1]


@pytest.mark.parametrize(
    ("factor", "unit"), [(1000, "millimetres"), (100, "centimetres"), (1 / 0.0254, "inches")]
)
def test_a_plan_in_another_unit_is_named_and_can_be_scaled(tmp_path, factor, unit):
    wkt = write(tmp_path / "p.wkt", times(HALL, factor).wkt)
    for path in wkt, geojson(tmp_path / "p.geojson", times(HALL, factor)):
        assert unit in checked(f"area.file={path}")[1]
        assert checked(f"area.file={path}", f"area.scale={1 / factor}") == (604, "")
    assert checked(f"area.file={wkt}", "area.scale=1")[1] == ""


def test_a_scaled_plan_gives_the_very_result_of_one_in_metres(tmp_path):
    scaled = write(tmp_path / "p.wkt", times(HALL, 1000).wkt)
    assert result_of(f"area.file={scaled}", "area.scale=0.001") == result_of()
    with_pillar = result_of(f"area.file={CASES}/hall_mm.wkt", "area.scale=0.001")
    assert with_pillar == result_of(f"obstacles={PILLAR.wkt}") != result_of()
    moved = write(tmp_path / "m.wkt", shapely.transform(HALL, lambda p: p + 100).wkt)
    assert result_of(f"area.file={moved}", "area.origin=[-100, -100]") == result_of()


def test_a_refusal_names_the_unit_that_may_have_caused_it(tmp_path):
    plan = write(tmp_path / "p.wkt", shapely.transform(HALL, lambda p: 1000 * p + 500).wkt)
    message = refused(f"area.file={plan}")
    assert "outside the area" in message and "probably in millimetres" in message


@pytest.mark.parametrize("name", ["BUW", "SiB2023_entrance_jupedsim", "aknz_evac", "arena"])
def test_real_plans_are_doubted_only_in_other_units(tmp_path, name):
    path = external(f"wkt/{name}.wkt")
    alone = ("goals={}", "crowds=[]")
    assert checked(f"area.file={path}", *alone)[1] == ""
    for factor, unit in (1000, "millimetres"), (100, "centimetres"):
        plan = write(tmp_path / "p.wkt", times(shapely.from_wkt(path.read_text()), factor).wkt)
        assert unit in checked(f"area.file={plan}", *alone)[1]


def test_large_sites_in_metres_are_not_doubted():
    assert checked("area={box: [0, 0, 5000, 5000]}")[1] == ""
    streets = "area=POLYGON ((0 0, 900 0, 900 900, 880 900, 880 20, 0 20, 0 0))"
    assert checked(streets)[1] == ""
    assert (
        checked(f"area.file={external('city/monaco_walkable.wkt')}", "goals={}", "crowds=[]")[1]
        == ""
    )


def test_floors_in_other_units_are_named():
    floors = {"scenario": "floor_height_mm.yaml"}
    assert "heights are probably in millimetres" in refused(**floors)
    assert "centimetres" in refused("floors.f.height=350", **floors)
    assert "metres, not millimetres" in refused("floors.f.height=10500", **floors)
    assert "millimetres" in checked("stairs={}", "crowds.0.floor=g", **floors)[1]
    assert checked("floors.f.height=3.5", **floors)[1] == ""
    stair = "stairs.m.area={box: [6000, 4000, 12000, 5500]}"
    assert "millimetres" in refused("floors.f.height=3.5", stair, **floors)
    large = ("floors.f.height=3.5", "floors.f.area={box: [0, 0, 16000, 10000]}", "crowds=[]")
    assert "floor 'f' reaches far beyond all others" in checked(*large, **floors)[1]


def test_parts_in_another_unit_than_the_area_are_named(tmp_path):
    assert "if it were in millimetres" in refused("goals.exit={at: [31500, 10000]}")
    assert "if it were in centimetres" in refused("crowds.0.area={box: [100, 100, 800, 1900]}")
    people = write(tmp_path / "people.csv", "x,y\n2000,3000\n8000,19000\n")
    message = refused(f"crowds=[{{file: {people}, route: exit}}]")
    assert "people.csv:2" in message and "millimetres" in message
    line = "measure={door: {line: 'LINESTRING (30000 9000, 30000 11000)'}}"
    assert "if it were in millimetres" in checked(line)[1]
    warning = checked(f"obstacles={times(PILLAR, 1000).wkt}")[1]
    assert "wholly outside the area" in warning and "millimetres" in warning
    assert "metres, not millimetres or centimetres" in refused("crowds.0.radius=20")


def test_an_obstacle_is_warned_of_only_if_it_is_wholly_outside():
    assert "wholly outside" in checked("obstacles={box: [31, 1, 32, 2]}")[1]
    for touching in "{box: [30, 1, 32, 2]}", "'LINESTRING (20 -5, 35 5)'":
        assert checked(f"obstacles=[{touching}]")[1] == ""


# ---- Coordinate systems ----


def test_degrees_are_named(tmp_path):
    assert "degrees of longitude" in refused(f"area.file={CASES}/degrees.wkt")
    bare = (CASES / "degrees.wkt").read_text().split(";")[1]
    assert "degrees of longitude" in refused(f"area={bare}")
    assert "degrees of longitude" in refused(f"obstacles={{file: {CASES}/wall_degrees.geojson}}")
    assert "degrees" in checked("obstacles=LINESTRING (8.4002 9, 8.4002 9.00016)")[1]
    utm = "area={box: [456000, 5427000, 456030, 5427020]}"
    assert "probably in degrees" in refused(utm, "goals.exit={at: [8.4, 49]}")
    people = write(tmp_path / "people.csv", "Lon,Lat\n8.4,49\n")
    assert "degrees of longitude" in refused(f"crowds=[{{file: {people}, route: exit}}]")


def test_web_mercator_is_refused_by_name():
    message = refused(scenario="web_mercator.yaml")
    assert "EPSG:3857 (Web Mercator)" in message and "1.64 times" in message
    assert "EPSG:32633" in message


@pytest.mark.parametrize(
    ("system", "verdict", "said"),
    [
        ("urn:ogc:def:crs:EPSG::25832", "ok", ""),
        ("EPSG:900913", "refused", "Web Mercator"),
        ("http://www.opengis.net/def/crs/EPSG/0/4087", "refused", "plate carree"),
        ("EPSG:2263", "refused", "whose unit is the foot"),
        ("EPSG:6539", "ok", "are in EPSG:6539, and are taken as true metres"),
        ("urn:ogc:def:crs:OGC:1.3:CRS84", "ok", "system of degrees"),
    ],
)
def test_a_named_system_is_judged(tmp_path, system, verdict, said):
    far = shapely.transform(HALL, lambda points: points + FAR)
    settings = (
        f"area.file={geojson(tmp_path / 'p.json', far, crs=system)}",
        "goals={}",
        "crowds=[]",
    )
    message = refused(*settings) if verdict == "refused" else checked(*settings)[1]
    assert said in message and bool(message) == bool(said)


def test_a_system_counts_wherever_it_is_named(tmp_path):
    far = shapely.transform(HALL, lambda points: points + FAR).wkt
    alone = ("goals={}", "crowds=[]")
    assert "Web Mercator" in refused(f"area=SRID=3857;{far}", *alone)
    assert "Web Mercator" in checked(f"area={far}", "crs=EPSG:3857", *alone)[1]
    assert checked(f"area=SRID=6539;{far}", "crs=EPSG:6539", *alone)[1] == ""
    assert "use one system" in checked(f"area=SRID=25832;{far}", "crs=EPSG:25833", *alone)[1]
    line = shapely.LineString([(500000, 5400000), (500100, 5400000)])
    trails = geojson(tmp_path / "t.geojson", line, crs="EPSG:3857")
    scenario = write(tmp_path / "s.yaml", f"trails: {{all: {{file: {trails}}}}}")
    assert "Web Mercator" in throng("check", scenario).stderr


# ---- WKT ----


@pytest.mark.sanitize
@pytest.mark.parametrize(
    "wkt",
    [
        (CASES / "curve.wkt").read_text(),
        "POLYGON M ((0 0 1, 32 0 1, 32 20 1, 0 20 1, 0 0 1))",
        "MultiPolygonZM (((0 0 1 2, 32 0 1 2, 32 20 1 2, 0 20 NaN 2, 0 0 1 2)))",
        "POLYGON((0 0 5,3.2e1 0 5,+32 20. 5,0 20 5,0 0 5))",
        f"MULTISURFACE (EMPTY, CURVEPOLYGON ({BOX}))",
        f"GEOMETRYCOLLECTION (POINT EMPTY, GEOMETRYCOLLECTION (POLYGON ({BOX})))",
        "TIN (((0 0, 32 0, 32 20, 0 0)), ((0 0, 32 20, 0 20, 0 0)))",
        "CURVEPOLYGON (COMPOUNDCURVE (CIRCULARSTRING (0 0, 9 0, 32 0), (32 0, 32 20, 0 20, 0 0)))",
    ],
)
def test_every_form_of_wkt_is_read(wkt):
    assert checked(f"area={wkt}") == (640, "")


def test_heights_change_nothing_unless_storeys_are_joined():
    assert result_of(f"area.file={CASES}/polygon_z.wkt") == result_of()
    storeys = shapely.MultiPolygon([shapely.force_3d(HALL, z) for z in (0, 3.5)])
    assert "its own entry under 'floors'" in checked(f"area={storeys.wkt}")[1]


@pytest.mark.sanitize
@pytest.mark.parametrize(
    ("wkt", "said"),
    [
        ((CASES / "missing_comma.wkt").read_text(), "the point '30 0 30 9' has 4 numbers"),
        ("POLYGON ((0 0 32 0, 32 20, 0 20, 0 0))", "has 2 numbers instead of 4"),
        ("POLYGON ((0 0, 32,5 0, 32 20, 0 0))", "has 1 number instead of 2"),
        ("POLYGON Z ((0 0, 32 0, 32 20, 0 0))", "has 2 numbers instead of 3"),
        ("POLYGON ((0 0, 32 0, 32 2O, 0 0))", "expected a number, but found '2O"),
        (f"POLYGON ({BOX} (1 1, 2 1, 2 2, 1 1))", "expected ',' or ')'"),
        (f"POLYGON ({BOX}), (1 1, 2 1, 2 2, 1 1))", "expected a type"),
        ("POLYGON ((0 0, nan 0, 32 20, 0 0))", "not a number within the limit"),
        ("LINESTRING (0 0 1 1)", "only one point"),
        ("CURVEPOLYGON (CIRCULARSTRING (0 0, 5 5, 9 0, 0 0))", "third point of an arc"),
        ("CURVEPOLYGON (COMPOUNDCURVE ((0 0, 9 0), (9 1, 9 9, 0 0)))", "not where the one before"),
    ],
)
def test_wrong_wkt_is_refused(wkt, said):
    assert said in refused(f"area={wkt}")


def test_a_circle_has_the_same_vertices_everywhere(tmp_path):
    circle = ground(tmp_path, scenario="arc.yaml")
    points = shapely.get_coordinates(circle)
    assert len(points) == 72
    assert all(math.isclose(math.hypot(x - 5, y), 5) for x, y in points)
    assert 4.995 < circle.exterior.distance(shapely.Point(5, 0)) < 5
    assert hashlib.sha256(points.tobytes()).hexdigest()[:16] == "da4ac41203e6d380"


@pytest.mark.parametrize(
    ("via", "size"), [("42 10", 640 + 157.08), ("33 5", None), ("22 10", 640 - 157.08)]
)
def test_an_arc_goes_through_its_middle_point(tmp_path, via, size):
    arc = f"CIRCULARSTRING (32 0, {via}, 32 20)"
    wkt = f"CURVEPOLYGON (COMPOUNDCURVE ((0 20, 0 0, 32 0), {arc}, (32 20, 0 20)))"
    area = ground(tmp_path, f"area={wkt}", "goals.exit={at: [9, 9]}")
    assert area.exterior.distance(shapely.from_wkt(f"POINT ({via})")) < 0.005
    assert size is None or area.area == pytest.approx(size, abs=0.15)


def test_rooms_that_share_an_arc_do_not_gape():
    west = "COMPOUNDCURVE ((15 20, 0 20, 0 0, 15 0), CIRCULARSTRING (15 0, 18.3 7, 15 20))"
    east = "COMPOUNDCURVE ((15 0, 32 0, 32 20, 15 20), CIRCULARSTRING (15 20, 18.3 7, 15 0))"
    assert checked(f"area=CURVEPOLYGON ({west}) CURVEPOLYGON ({east})") == (640, "")


# ---- Faults ----


@pytest.mark.sanitize
@pytest.mark.parametrize(
    ("wkt", "size"),
    [
        ((CASES / "hole_on_edge.wkt").read_text(), 594),
        (f"POLYGON ({BOX}, (10 -2, 12 -2, 12 5, 10 5, 10 -2))", 630),
        (f"POLYGON ({BOX}, (10 2, 14 2, 14 6, 10 6, 10 2), (12 4, 16 4, 16 8, 12 8, 12 4))", 612),
        ("POLYGON ((0 0, 32 0, 40 0, 32 0, 32 20, 0 20, 0 0))", 640),
        ("POLYGON ((0 0, 15 0, 13 4, 17 4, 15 0, 32 0, 32 20, 0 20, 0 0))", 632),
        ("POLYGON ((0 0, 32.01 0, 32 -0.01, 32 20, 0 20, 0 0))", 640),
    ],
)
def test_a_polygon_whose_meaning_is_plain_is_repaired(wkt, size):
    found, warning = checked(f"area={wkt}")
    assert found == size and "is repaired" in warning


@pytest.mark.sanitize
@pytest.mark.parametrize(
    "rings",
    [
        "(0 0, 32 20, 32 0, 0 18, 0 0)",
        "(0 0, 15 0, 15 18, 15 0, 32 0, 32 20, 0 20, 0 0)",  # a wall of no width
        f"{BOX}, (15 2, 15 18, 15 10, 15 2)",
        f"{BOX}, (40 0, 42 0, 42 2, 40 0)",
        f"(10 2, 14 2, 14 6, 10 2), {BOX}",
    ],
)
def test_a_polygon_that_could_mean_two_things_is_refused(rings):
    assert "invalid polygon" in refused(f"area=POLYGON ({rings})")


@pytest.mark.sanitize
def test_a_rounding_gap_is_closed(tmp_path):
    setting = f"area.file={CASES}/rooms_1mm_gap.wkt"
    assert "a gap of 1 mm between polygons at (30, 10)" in checked(setting)[1]
    assert ground(tmp_path, setting).symmetric_difference(HALL).area < 1e-9
    assert run(CASES / "plan.yaml", *sets(setting))["finished"] == 20


def test_slanted_gaps_and_those_of_floors_are_closed(tmp_path):
    west = "POLYGON ((0 0, 14 0, 15 7, 17 20, 0 20, 0 0))"
    east = "POLYGON ((14.002 0, 32 0, 32 20, 17.001 20, 15.003 7, 14.002 0))"
    area = ground(tmp_path, f"area={west} {east}")
    assert area.geom_type == "Polygon" and not area.interiors
    parts = "floors.g.area=[{box: [0, 0, 3, 10]}, {box: [3.001, 0, 16, 10]}]"
    assert "closed" in checked("floors.f.height=3.5", parts, scenario="floor_height_mm.yaml")[1]


def test_a_gap_with_a_door_across_it_stays_a_wall(tmp_path):
    rooms = "area=[{box: [0, 0, 15, 20]}, {box: [15.001, 0, 32, 20]}, {box: [14, 1, 16, 2]}]"
    assert "stays a wall" in checked(rooms)[1]
    assert not ground(tmp_path, rooms).contains(shapely.Point(15.0005, 10))


def test_a_real_gap_is_located():
    message = refused(
        "area=[{box: [0, 0, 30, 20]}, {box: [30.2, 9, 32, 11]}, {box: [-2, 0, -0.1, 9]}]"
    )
    assert re.search(r"falls apart at \(30.1, (9|11)\), where it has a gap of 0.2 m", message)
    narrow = "area=[{box: [0, 0, 30, 20]}, {box: [30, 9, 31, 9.1]}, {box: [31, 9, 32, 11]}]"
    assert "no way is wide enough" in refused(narrow)


def test_a_pillar_that_vanishes_into_the_room_is_warned_of(tmp_path):
    assert "is called 'obstacle'" in checked(f"area.file={CASES}/room_and_pillar.geojson")[1]
    wkt = write(tmp_path / "p.wkt", f"{HALL.wkt}\n{PILLAR.wkt}\n")
    assert "p.wkt:2: the polygon at (12, 2) lies inside another" in checked(f"area.file={wkt}")[1]
    assert "lies inside" in checked(f"area.file={geojson(tmp_path / 'p.json', PILLAR, HALL)}")[1]


def test_a_list_of_shapes_is_joined(tmp_path):
    assert checked(scenario="area_list.yaml") == (604, "")
    assert ground(tmp_path, scenario="area_list.yaml").equals(HALL)
    exits = "goals.exit.area=[{box: [31, 9, 32, 11]}, 'POLYGON ((0 0, 1 0, 1 1, 0 0))']"
    assert run(CASES / "plan.yaml", *sets(exits))["finished"] == 20
    assert "such as POLYGON" in refused("area=[[0, 0], [32, 0], [32, 20]]")


def test_a_key_that_geojson_repeats_is_warned_of(tmp_path):
    text = json.dumps(shapely.geometry.mapping(HALL)).replace("{", '{"coordinates": [], ')
    size, warning = checked(f"area.file={write(tmp_path / 'p.json', text)}")
    assert size == 604 and "only the last is used" in warning
