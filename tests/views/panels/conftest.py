import html
import itertools
import json
import re

import pytest
import xarray as xr

import mml_literate as mml


@pytest.fixture
def reproduced():
    """Check that a panel has no error, and that its code gives what it shows."""

    def check(panel, **names):
        assert panel.error == ""
        *setup, last = panel.code.split("\n")
        names = {"mml": mml, "data": getattr(panel, "data", None)} | names
        exec("\n".join(setup), names)
        xr.testing.assert_identical(eval(last, names), panel.shown)

    return check


@pytest.fixture
def shown():
    """The texts that a panel displays in one role: "caption", "answer", "code", "warning" or "error"."""

    def texts(widget, role):
        if widget.layout.display == "none":
            return []
        if role == "caption" and hasattr(widget, "layer"):
            return [widget.layer["note"]]
        own = re.findall(rf'mml-{role}">(.*?)</div>', str(getattr(widget, "value", "")), re.DOTALL)
        return [*map(html.unescape, own), *(t for part in getattr(widget, "children", ()) for t in texts(part, role))]

    return texts


@pytest.fixture
def saved(tmp_path):
    def through_netcdf(result):
        result.to_netcdf(tmp_path / "result.nc")
        return xr.load_dataset(tmp_path / "result.nc")

    return through_netcdf


@pytest.fixture
def use():
    """Send a panel a gesture as a browser would, and return the layer that the browser would get."""

    def gesture(panel, kind, **details):
        panel._stage._handle_custom_msg({"kind": kind, "token": (token := str(next(tokens))), **details}, [])
        assert panel._stage.answered == token and panel.error == ""
        return json.loads(json.dumps(panel._stage.layer, allow_nan=False))

    tokens = itertools.count()
    return gesture
