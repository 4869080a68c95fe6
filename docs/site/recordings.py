"""Turn a panel into HTML that responds without a kernel. `recorded.js` plays back the answers worked out here."""

import json
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

import ipywidgets as widgets
import numpy as np

from mml_literate.segmentation.families.two_parts import second_part
from mml_literate.segmentation.saved_model import model_of
from mml_literate.segmentation.search.posterior import partition_length
from mml_literate.views.panels.live import LivePanel
from mml_literate.views.panels.scene import Handles, Layer, Plot, as_json
from mml_literate.views.panels.segment import SegmentPanel

STOPS = 150  # The places across a plot at which a handle is tried.
MOST_ROWS = 120  # A table of every segment grows as the square of this.


def _as_recorded(layer: Layer) -> Layer:
    """The layer with only those handles that move along a line, and none that a click removes."""
    return replace(layer, handles=[replace(each, removable=False) for each in layer.handles if each.y is None])


def _track(panel: LivePanel, plot: Plot, handles: Handles, index: int) -> Iterator[dict[str, Any]]:
    """The values of the controls as one handle crosses its plot."""
    for x in (np.geomspace if plot.x.kind == "log" else np.linspace)(plot.x.low, plot.x.high, STOPS):
        yield panel._interpret({"kind": "move", "name": handles.name, "index": index, "x": x})


def frames(panel: LivePanel) -> dict[str, Any]:
    """The layer for each place of each handle, with the other handles where they were."""
    scene, opening = panel._scene(), _as_recorded(panel._layer())
    plots = {plot.name: plot for column in scene.columns for plot in column}
    layers, numbers, tracks = [opening], dict[str, int](), dict[str, set[int]]()
    for handles in opening.handles:
        plot = plots[handles.plot]
        for index in (index for index, x in enumerate(handles.x) if plot.x.low <= x <= plot.x.high):
            for values in _track(panel, plot, handles, index):
                if repr(values) not in numbers:
                    numbers[repr(values)] = len(layers)
                    layers.append(_as_recorded(panel._layer(**values)))
                tracks.setdefault(f"{handles.name} {index}", {0}).add(numbers[repr(values)])
    hint = "Drag a green handle, or choose it with Tab and use the arrow keys." * bool(tracks)
    hint += " On this page, one moves at a time." * any(not name.endswith(" 0") for name in tracks)
    columns = [[replace(plot, adds=False) for plot in column] for column in scene.columns]
    found = {"scene": replace(scene, columns=columns, hint=hint, thinned=False), "layers": layers}
    return found | {"tracks": {name: sorted(track) for name, track in tracks.items()}}


def segments(panel: LivePanel) -> dict[str, Any] | None:
    """For a short series with a level in each segment, a table that prices any cuts at all.

    Each part of a message is a sum over the segments, plus a term for their number. So it is also the sum, over the
    segments, of what the cut at a segment's start adds to the cut at its end, plus another such term.
    """
    series = panel._series if isinstance(panel, SegmentPanel) else None
    if series is None or series.x.size > MOST_ROWS or len(series.columns) > 1 or "cut_known" in series.result:
        return None
    result, size, (rows, gap, (first, last)) = series.result, series.x.size, series.places
    fitted = result["fitted"].values.ravel()
    if rows.size < size or np.count_nonzero(np.diff(fitted)) > len(series.cuts) or "mu" not in result:
        return None
    model = model_of(result, series.family)
    (family,), (signal,) = model.families, model.signals

    def parts(*edges: int) -> Any:
        cuts = np.array([edge for edge in edges if 0 < edge < size], dtype=int)
        second = second_part(model, cuts)
        return np.array([partition_length(model, cuts) - second, second])

    pieces, orders = {}, []
    for stop in [*range(first, last + 1), size]:
        alone = parts(stop)
        for start in [0, *range(first, min(stop - gap, last) + 1 if stop < size else last + 1)]:
            level = family.describe(signal, np.unique([0, start, stop, size]))["mu"][int(start > 0)]
            pieces[f"{start} {stop}"] = [*(parts(start, stop) - alone).round(6), float(f"{level:.6g}")]
    for count in range((last - first) // gap + 2):
        cuts = [first + gap * number for number in range(count)]
        whole, summed = result.mml.parts(cuts, family=series.family), pairwise([0, *cuts, size])
        rest = np.sum([pieces[f"{start} {stop}"][:2] for start, stop in summed], axis=0)
        orders.append([whole["first_part"].item() - rest[0], whole["second_part"].item() - rest[1]])
    opening = panel._own()
    table = {"x": series.x, "labels": series.named(slice(None)), "gap": gap, "ends": [int(first), int(last)]}
    table |= {"pieces": pieces, "orders": orders, "cuts": series.cuts if opening is None else opening}
    table["titles"] = [series.title(count, by_hand=True) for count in range(len(orders))]
    return {"scene": panel._scene(), "layers": [series.layer(series.cuts, None, "")], "table": table}


def _pieces(widget: Any, owner: LivePanel | None) -> Iterator[str]:
    """The HTML of what is on view in a panel, but for its controls and its code, which a drag would outdate."""
    owner = widget if hasattr(widget, "_stage") else owner
    if widget.layout.display == "none":
        return
    if isinstance(widget, widgets.Accordion):
        return
    if isinstance(widget, widgets.HTML) and 'mml-code"' not in widget.value:
        yield widget.value
    elif owner is not None and widget is owner._stage:
        text = json.dumps(as_json(segments(owner) or frames(owner)), separators=(",", ":"))
        text = text.replace("<", "\\u003c")  # So that no label can end the script.
        yield f'<div class="mml-recorded"><script type="application/json">{text}</script></div>'
    for child in getattr(widget, "children", ()):
        yield from _pieces(child, owner)


def panel_html(panel: Any) -> str | None:
    """A panel for the site; None if it has no live picture."""
    inside = "".join(_pieces(panel, None))
    return f'<div class="mml-panel">{inside}</div>' if "mml-recorded" in inside else None
