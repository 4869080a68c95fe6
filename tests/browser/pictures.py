"""A real browser, and a live picture in it that is used as a hand would use it."""

import io
import math
import os
import re
from contextlib import contextmanager
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from tests.browser import chromium

# Seconds, for a busy machine that has compiled nothing yet. Each wait ends as soon as it can.
PATIENCE = float(os.environ.get("PATIENCE", 300))
OURS = re.compile("blob:|panels.js|jupyter-widgets")
QUIET = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"


@contextmanager
def launched():
    program = chromium.find()
    assert program, chromium.ADVICE
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=[*QUIET.split(), "--disable-sync"])
        yield browser
        browser.close()


@contextmanager
def new_page(browser, **options):
    """A page on which no script of ours, nor of a widget, may fail."""
    page, failures = browser.new_page(viewport={"width": 1300, "height": 1400}, **options), []
    page.set_default_timeout(1000 * PATIENCE)
    page.on("pageerror", lambda error: OURS.search(error.stack or "") and failures.append(error.stack))
    # The widgets' manager catches an error in a widget's script, and only logs it.
    page.on(
        "console",
        lambda said: said.type == "error" and OURS.search(said.location["url"]) and failures.append(said.text),
    )
    page.failures = failures
    yield page
    page.close()
    assert not failures, failures


def keep_picture(area, name):
    if folder := os.environ.get("SCREENSHOTS"):
        area.screenshot(path=Path(folder) / f"{name}.png")


def colour(image):
    """The red, green and blue near a corner of an image, as the page shows it."""
    return Image.open(io.BytesIO(image.screenshot())).convert("RGB").getpixel((5, 5))


class Picture:
    """The picture within some area of a page. Places are in the data's units."""

    def __init__(self, area):
        self.area, self.page = area, area.page

    def settle(self):
        """Wait until every gesture has been answered."""
        self.area.locator('.mml-picture:not([aria-busy="true"])').wait_for()

    def limits(self, plot, axis="x"):
        return [float(each) for each in self._frame(plot).get_attribute(f"data-{axis}").split(",")]

    def _frame(self, plot):
        return self.area.locator(f'[data-plot="{plot}"] .mml-area')

    def pixel(self, plot, x, y=None, scale=float):
        self._frame(plot).scroll_into_view_if_needed()
        box = self._frame(plot).evaluate("area => area.getBoundingClientRect().toJSON()")
        (left, right), (low, high) = map(scale, self.limits(plot)), self.limits(plot, "y")
        up = 0.9 if y is None else (y - low) / (high - low)
        return box["x"] + box["width"] * (scale(x) - left) / (right - left), box["y"] + box["height"] * (1 - up)

    def handle(self, name):
        return self.area.get_by_role("slider", name=name, exact=True).and_(self.area.locator(".mml-handle")).last

    def title(self):
        return self.area.locator(".mml-title").inner_text()

    def labels(self):
        return self.area.locator(".mml-handle").evaluate_all("all => all.map(each => each.ariaValueText)")

    def grip(self, name):
        self.handle(name).scroll_into_view_if_needed()
        spot = "node => { const at = node.firstChild.getBoundingClientRect(); return [at.x, at.y + at.height / 2] }"
        return self.handle(name).evaluate(spot)

    @contextmanager
    def holding(self, name, plot, x, y=None, log=False):
        """Drag a handle to a place, and let it go at the end of the block."""
        self.page.mouse.move(*self.grip(name))
        self.page.mouse.down()
        self.page.mouse.move(*self.pixel(plot, x, y, math.log if log else float), steps=3)
        self.settle()
        yield
        self.page.mouse.up()
        self.settle()

    def click(self, plot, x, y=None):
        self.page.mouse.click(*self.pixel(plot, x, y))
        self.settle()

    def remove(self, name):
        self.page.mouse.click(*self.grip(name))
        self.settle()

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            self.settle()

    def tip(self, plot, x, y=None):
        self.page.mouse.move(*self.pixel(plot, x, y))
        return self.area.locator(".mml-tip:visible").inner_text()

    def sums(self, bar=0):
        """The first part, the second part and their sum, as a bar gives them."""
        text = self.area.locator(".mml-sum").nth(bar).inner_text().replace(",", "")
        return [float(each) for each in re.findall(r"-?[\d.]+", text)[:3]]

    def levels(self, plot):
        """The height of each level stretch of the fit, read back from its pixels."""
        path = self.area.locator(f'[data-plot="{plot}"] svg path').last.get_attribute("d")
        (low, high), frame = self.limits(plot, "y"), self._frame(plot)
        top, height = float(frame.get_attribute("y")), float(frame.get_attribute("height"))
        return [high - (float(y) - top) / height * (high - low) for y in re.findall(r"M[^,]+,([-\d.]+)", path)]
