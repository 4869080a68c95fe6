import html
import re

import pytest
import xarray as xr

import mml_literate as mml


@pytest.fixture
def reproduced():
    """Check that a panel has no error, and that its code gives its result."""

    def check(panel, **names):
        assert panel.error == "" and panel.picture.startswith(b"\x89PNG")
        *setup, last = panel.code.split("\n")
        names = {"mml": mml, "data": getattr(panel, "data", None)} | names
        exec("\n".join(setup), names)
        xr.testing.assert_identical(eval(last, names), panel.result)

    return check


@pytest.fixture
def shown():
    """The texts that a panel displays in one role: "caption", "code", "warning" or "error"."""

    def texts(widget, role):
        if widget.layout.display == "none":
            return []
        own = re.findall(rf'mml-{role}">(.*?)</div>', str(getattr(widget, "value", "")), re.DOTALL)
        return [*map(html.unescape, own), *(t for part in getattr(widget, "children", ()) for t in texts(part, role))]

    return texts


@pytest.fixture
def saved(tmp_path):
    def through_netcdf(result):
        result.to_netcdf(tmp_path / "result.nc")
        return xr.load_dataset(tmp_path / "result.nc")

    return through_netcdf


@pytest.fixture(autouse=True)
def quick_pictures(request, monkeypatch):
    """Plots are still made, but only the tests that ask for `real_pictures` pay for turning them into pixels."""
    if "real_pictures" not in request.fixturenames:
        monkeypatch.setattr("mml_literate.views.panels.canvas.Canvas.png", lambda *_: b"\x89PNG")


@pytest.fixture
def real_pictures():
    pass
