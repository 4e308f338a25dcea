"""Importing maps, and the force cache."""

import json
from pathlib import Path

import maps
import numpy as np
import pytest
from support import ROOT, THRONG, external, refusal, run, throng, trajectory, write

VALLEY = ROOT / "scenarios" / "valley.yaml"
needs_gdal = pytest.mark.skipif(
    not Path(THRONG).with_name("throng-import-map").exists(), reason="built without GDAL"
)


def used_links(result):
    throng("export", result, result.with_suffix(".geojson"))
    return json.loads(result.with_suffix(".geojson").read_text())


@needs_gdal
def test_a_map_becomes_a_scenario_that_runs(tmp_path):
    scenario, result = tmp_path / "out.yaml", tmp_path / "out.h5"
    sources = (
        write(tmp_path / "map.osm", maps.xml(ways_first=True)),
        maps.write_asc(tmp_path / "h.asc"),
    )
    report = throng("import", *sources, "-o", scenario).stdout
    assert "0.7 km of trails, 1 lifts, 2 places, 1 patches of land cover, in EPSG:32632" in report
    assert "from hôtel_post_1 to horn" in report
    assert "opens: 3600\n    closes: 30600" in scenario.read_text()
    trails = json.loads((tmp_path / "out.trails.geojson").read_text())["features"]
    assert [trail["properties"] for trail in trails] == [
        {"name": "=Dorfweg", "width": 2.5, "difficulty": 1},
        {"name": "way_2", "width": 1.5, "difficulty": 4},
    ]

    assert run(scenario, "-o", result)["ended"] == "finished"
    track = trajectory(result)
    assert (track["x"][0], track["y"][0]) == pytest.approx((384902.8, 5150696.3), abs=1)
    assert (track["z"][0], track["z"][-1]) == pytest.approx((1000, 1100), abs=4)
    assert np.diff(track["z"]).min() > -0.5  # no void is left
    usage = used_links(result)
    assert usage["crs"]["properties"]["name"] == "EPSG:32632"
    links = [feature["properties"] for feature in usage["features"]]
    assert {link["name"] for link in links if link["along"]} == {"=Dorfweg", "way_2"}


@needs_gdal
def test_every_format_gives_the_same_scenario(tmp_path):
    (tmp_path / "map.osm.pbf").write_bytes(maps.pbf())
    (tmp_path / "map.osm").write_text(maps.xml(), "utf-16")
    pairs = [
        ("map.osm.pbf", maps.write_hgt(tmp_path)),
        ("map.osm", maps.write_geotiff(tmp_path / "h.tif")),
    ]
    found = []
    for source, elevation in pairs:
        throng("import", tmp_path / source, elevation, "-o", tmp_path / "out.yaml", "--cell", 30)
        texts = [
            (tmp_path / f"out.{end}").read_text()
            for end in ("yaml", "trails.geojson", "cover.geojson")
        ]
        found.append((texts, run(tmp_path / "out.yaml")["sim_time"]))
    assert found[0][0] == found[1][0]
    assert found[0][1] == pytest.approx(found[1][1], rel=0.01)


@needs_gdal
def test_bad_maps_are_refused(tmp_path):
    good, out = write(tmp_path / "map.osm", maps.xml()), ["-o", tmp_path / "out.yaml"]
    cut = write(tmp_path / "cut.osm", maps.xml()[:400])
    last_line = len(cut.read_text().splitlines())
    assert f"cut.osm:{last_line}: this is not well-formed" in refusal("import", cut, *out)
    (tmp_path / "cut.pbf").write_bytes(maps.pbf()[:-20])
    assert "not sound OpenStreetMap data" in refusal("import", tmp_path / "cut.pbf", *out)
    elsewhere = maps.write_asc(tmp_path / "h.asc", west=9)
    assert "not where the map is" in refusal("import", good, elsewhere, *out)
    assert "does not keep lengths true" in refusal("import", good, "--crs", "EPSG:3857", *out)
    assert not list(tmp_path.glob("out.*"))


@needs_gdal
def test_arinsal_to_comapedrosa_takes_what_naismith_says(tmp_path):
    import shapely

    sources = external("geo/andorra_comapedrosa.osm"), external("geo/andorra_comapedrosa.asc")
    assert (
        "from arinsal to pic_de_comapedrosa"
        in throng("import", *sources, "-o", tmp_path / "a.yaml").stdout
    )
    summary = run(tmp_path / "a.yaml", "-o", tmp_path / "a.h5")
    track = trajectory(tmp_path / "a.h5")
    walked = [
        link for link in used_links(tmp_path / "a.h5")["features"] if link["properties"]["passages"]
    ]
    assert sum(link["properties"]["length"] for link in walked) == pytest.approx(7700, abs=100)
    assert track["z"][-1] - track["z"][0] == pytest.approx(1450, abs=30)
    assert summary["sim_time"] / 3600 == pytest.approx(7.7 / 5 + 1450 / 600, rel=0.15)
    trails = json.loads((tmp_path / "a.trails.geojson").read_text())["features"]
    ground = shapely.union_all(
        [shapely.geometry.shape(t["geometry"]).buffer(t["properties"]["width"] / 2) for t in trails]
    )
    assert shapely.contains_xy(ground, track["x"], track["y"]).mean() > 0.998


@pytest.mark.sanitize
def test_the_state_of_the_cache_never_changes_a_result(tmp_path):
    crowd = "crowds.0={at: [[800, 100], [801, 101], [799, 102]], takes_lifts: 0, route: [peak]}"
    narrow = "--duration", 700, "--set", crowd, "--set", "trails.zigzag.width=0.6"

    def attempt(*options, ranks=1):
        summary = run(VALLEY, *narrow, *options, ranks=ranks)
        hashes.add(summary["state_hash"])
        return summary["force_cache"]

    hashes, cache = set(), tmp_path / "cache"
    cold = attempt("--cache", cache)
    assert cold["tiles_computed"] > 100 and cold["blocks_saved"] >= 3
    assert attempt("--cache", cache)["tiles_computed"] == 0
    assert attempt("--cache-memory", 0)["peak_mb"] == 0
    assert attempt("--cache", cache, "--cache-memory", 0.01)["blocks_dropped"] > 0

    flipped, cut, swapped, *_ = sorted(cache.iterdir())
    data = bytearray(flipped.read_bytes())
    swapped.write_bytes(data)
    data[-9] ^= 0x20
    flipped.write_bytes(data)
    cut.write_bytes(cut.read_bytes()[:50])
    assert attempt("--cache", cache)["blocks_damaged"] == 3
    assert attempt("--cache", cache, ranks=3)["blocks_damaged"] == 0
    assert len(hashes) == 1

    assert attempt("--cache", cache, "--set", "trails.zigzag.width=1")["blocks_loaded"] == 0
