"""Use the course's panels on a page built as the book is, opened from the disk with no kernel and no network."""

import re

import pytest
from pytest import approx

import mml_literate as mml
from mml_literate.smml.any_cuts import price_cuts
from tests.browser.book import CHAPTERS, panel_code
from tests.browser.pictures import Picture, colour, keep_picture, new_page

PARTS = ("first_part", "second_part", "message_length")


@pytest.fixture(scope="module")
def page(browser, book):
    with new_page(browser, offline=True) as opened:
        opened.goto(book.result().as_uri())
        yield opened


@pytest.fixture
def shown(page, request):
    """The picture that the test's name begins with, and the result of its panel."""
    name = request.node.name.split("_")[1]
    picture = Picture(page.locator(".mml-panel").nth(list(CHAPTERS).index(name)))
    yield picture, eval(panel_code(name), {"mml": mml})
    keep_picture(picture.area, request.node.name)


def test_precision_is_dragged(shown):
    picture, panel = shown
    with picture.holding("spacing", "parts", 2, log=True):
        panel.set(spacing=float(picture.labels()[0]))
        assert panel["spacing"] == approx(2, abs=0.11)
        assert picture.sums() == approx([panel.result[name].item() for name in PARTS], abs=0.006)
    picture.press("ArrowLeft")
    assert 1.7 < float(picture.labels()[0]) < panel["spacing"]


def test_boundary_is_dragged(shown):
    picture, panel = shown
    cuts = panel.result.cut.values.tolist()
    cuts[3] += 4
    with picture.holding("boundary 4", "cells", cuts[3] - 0.5):
        assert picture.labels() == list(map(str, cuts))
    assert picture.sums()[:2] == approx(price_cuts(mml.smml.model_of(panel.result), cuts)[:2], abs=6e-5)
    assert picture.sums()[2] > picture.sums(1)[2] == approx(panel.result.expected_length.item(), abs=6e-5)


def test_nile_takes_any_cuts(shown):
    picture, panel = shown

    def check(cuts):
        found = panel.result.mml.parts(cuts)
        assert picture.labels() == [str(1871 + cut) for cut in cuts]
        assert picture.sums() == approx([found[name].item() for name in PARTS], abs=0.006)
        assert picture.levels("0") == approx(found.fitted.values[[0, *cuts]], abs=1)

    check([28])
    picture.remove("cut")
    check([])
    for year in (1950, 1880, 1913):
        picture.click("0", year)
    check([9, 42, 79])
    with picture.holding("cut 2", "0", 1965):
        check([9, 76, 79])
    picture.press("Shift+ArrowLeft", "Tab", "Delete")
    check([9, 66])
    assert picture.title() == "3 segments, cut by hand: gaussian"
    picture.press("Control+z", "Control+z")
    check([9, 76, 79])


def test_sliders_move_and_their_figure_follows_the_dark(page):
    box = page.locator(".mml-sliders")
    image, (red, blue) = box.locator("img"), box.locator("input").all()
    assert colour(image) == approx((128, 0, 0), abs=6) and page.locator(".cell_output img").count() == 1
    red.press("ArrowRight"), blue.press("ArrowRight")
    assert box.locator("output").all_inner_texts() == ["1", "<all>"] and colour(image) == approx((255, 0, 255), abs=6)
    red.press("Home"), blue.press("Home")
    assert colour(image) == approx((0, 0, 0), abs=6)
    page.emulate_media(color_scheme="dark")
    assert min(colour(image)) > 220
    page.emulate_media(color_scheme="light")


def test_nile_zooms_and_fits_a_dark_phone(shown):
    picture, _ = shown
    picture.area.get_by_role("button", name="Zoom in").click()
    low, high = picture.limits("0")
    assert high - low == approx(50, abs=1) and picture.tip("0", 1913) == "1913\nvolume: 456"
    picture.page.emulate_media(color_scheme="dark")
    picture.page.set_viewport_size({"width": 480, "height": 900})
    picture.page.wait_for_function(
        "[...document.querySelectorAll('.mml-plot > svg')].every(svg => svg.clientWidth < 480)"
    )
    assert picture.page.evaluate("document.documentElement.scrollWidth") <= 480
    text = picture.area.locator(".mml-tick").first.evaluate("text => getComputedStyle(text).fill")
    assert int(re.search(r"\d+", text)[0]) > 180
