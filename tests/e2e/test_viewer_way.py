"""The selected person's intended way, in headless Chromium."""

import numpy as np
import pytest
import test_viewer
from playwright.sync_api import expect
from support import run, write
from test_viewer import EAST, NORTH, serving

browser, tab = test_viewer.browser, test_viewer.tab
WAY = (224, 24, 154)


def box(x0, y0, x1, y1):
    return f"{{box: [{EAST + x0}, {NORTH + y0}, {EAST + x1}, {NORTH + y1}]}}"


# From the ground floor east along y = 2, up the stair, and then north on the gallery.
HOUSE = f"""
model: social_force
dt: 0.05
duration: 2
floors:
  ground: {{height: 0, area: {box(0, 0, 20, 10)}}}
  gallery: {{height: 3, area: {box(14, 0, 20, 10)}}}
stairs:
  up: {{area: {box(9, 1, 14, 3)}, up: [1, 0], from: ground, to: gallery}}
goals:
  top: {{at: [{EAST + 15}, {NORTH + 9}], floor: gallery}}
crowds:
  - {{at: [[{EAST + 6}, {NORTH + 2}]], route: [top]}}
"""


@pytest.fixture
def house(tmp_path):
    return write(tmp_path / "house.yaml", HOUSE)


def way_pixels(tab):
    """Rows of x and y."""
    return np.argwhere(abs(tab.picture() - WAY).max(axis=2) < 40)[:, ::-1]


def boldness(tab, pixels, x, y):
    """How many of them are within 12 pixels of the way's middle near this point of the plan."""
    gaps = np.hypot(*(pixels - tab.pixel(x, y)).T)
    nearest = pixels[gaps.argmin()]
    return (np.hypot(*(pixels - nearest).T) < 12).sum() if gaps.min() < 25 else 0


def select_the_person(tab, address):
    tab.open(address)
    tab.shows("1 people at 0.00 s, plan")
    tab.page.mouse.click(*tab.pixel(6, 2))
    expect(tab.page.locator("#person")).to_have_text("Person 0")


def await_way(tab):
    expect(tab.page.locator("#way")).to_have_class("drawn")
    assert 14 < float(tab.page.locator("#way").inner_text().split()[-2]) < 16.5


def test_a_live_way_across_floors_in_2d_and_3d(tab, house):
    with serving("run", house, "--quiet", "-n", 2, "--view", 0, "--paused") as (_, address):
        select_the_person(tab, address)
        await_way(tab)
        pixels = way_pixels(tab)
        assert boldness(tab, pixels, 8.5, 2) > 40 > boldness(tab, pixels, 14.7, 5.5) > 0
        assert boldness(tab, pixels, 10, 6) == 0
        tab.page.select_option("#floor", label="gallery")
        pixels = way_pixels(tab)
        assert boldness(tab, pixels, 14.7, 5.5) > 40 > boldness(tab, pixels, 8.5, 2) > 0

        tab.page.select_option("#floor", label="All floors")
        tab.page.click("#orbit")
        tab.shows("orbit")
        assert np.ptp(way_pixels(tab), axis=0).min() > 80
        tab.page.click("#eyes")
        tab.shows("eyes")
        assert len(way_pixels(tab)) > 100
        tab.page.click("#deselect")
        tab.shows("orbit")
        assert len(way_pixels(tab)) == 0


def test_a_results_way_is_found_on_request(tab, house):
    run(house, "-o", house.with_suffix(".h5"))
    with serving("view", house.with_suffix(".h5"), "--listen", 0) as (_, address):
        select_the_person(tab, address)
        expect(tab.page.locator("#way")).to_contain_text("a result holds no ways")
        assert len(way_pixels(tab)) == 0
        tab.page.click("#rerun")
        await_way(tab)
        assert boldness(tab, way_pixels(tab), 8.5, 2) > 40
        before = tab.page.locator("#way").inner_text()
        tab.page.locator("#timeline").fill("2")
        expect(tab.page.locator("#way.drawn")).not_to_have_text(before)
        assert float(tab.page.locator("#way").inner_text().split()[-2]) < 14.5
