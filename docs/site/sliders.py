"""Turn the sliders of `interact` into HTML that needs no kernel. `sliders.js` shows the pictures drawn here."""

import base64
import io
import json
import math
from html import escape
from itertools import product
from typing import Any

import ipywidgets as widgets
import matplotlib.pyplot as plt
import numpy as np
from PIL import Image

MOST_PICTURES = 121  # Eleven stops for each of two sliders. Each picture takes some 15 kB, and a fifth of a second.
DPI = 120


def _values(control: Any) -> list[Any]:
    """Every value that a slider or a menu can take."""
    if hasattr(control, "options"):
        return list(control._options_values)
    count = round((control.max - control.min) / control.step)
    return [round(control.min + number * control.step, 12) for number in range(count + 1)]


def stops(controls: list[Any], most: int) -> list[list[Any]]:
    """Values for each control, with at most so many combinations: its ends, its present value, and some between."""
    every = [_values(control) for control in controls]
    counts = [len(values) for values in every]
    while math.prod(counts) > most and max(counts) > 3:
        counts[counts.index(max(counts))] -= 1
    found = []
    for control, values, count in zip(controls, every, counts, strict=True):
        places = np.linspace(0, len(values) - 1, count).round().astype(int)
        if hasattr(control, "options"):
            present = control.index
        else:
            present = int(np.abs(np.subtract(values, control.value)).argmin())
            values[present] = control.value
        if present not in places:
            places[1 + np.abs(places[1:-1] - present).argmin()] = present
        found.append([values[place] for place in places])
    return found


def _picture(widget: widgets.interactive, values: dict[str, Any]) -> str:
    """The figure that the widget's function draws, as an address that holds it."""
    widget.f(**values)
    figure, drawn, packed = plt.gcf(), io.BytesIO(), io.BytesIO()
    figure.savefig(drawn, format="tiff", dpi=DPI)
    plt.close(figure)
    Image.open(drawn).convert("RGB").save(packed, "webp", quality=80, method=2)
    return f"data:image/webp;base64,{base64.b64encode(packed.getvalue()).decode()}"


def _label(value: Any) -> str:
    return value if isinstance(value, str) else f"{value:,g}"


def sliders_html(widget: widgets.interactive) -> str:
    """The widget's sliders, with its picture for each combination of their stops."""
    controls = widget.kwargs_widgets
    names, chosen = [control._kwarg for control in controls], stops(controls, MOST_PICTURES)
    pictures = {each: _picture(widget, dict(zip(names, each, strict=True))) for each in product(*chosen)}
    rows = [
        f'<label><span>{escape(name)}</span><input type="range" autocomplete="off" max="{len(values) - 1}" '
        f'value="{values.index(control.value)}"><output>{escape(_label(control.value))}</output></label>'
        for name, control, values in zip(names, controls, chosen, strict=True)
    ]
    recorded = {"labels": [[*map(_label, values)] for values in chosen], "pictures": [*pictures.values()]}
    text = json.dumps(recorded).replace("<", "\\u003c")  # So that no label can end the script.
    opening = pictures[tuple(control.value for control in controls)]
    return (
        f'<div class="mml-sliders">{"".join(rows)}<img src="{opening}" alt="The figure for these sliders">'
        f'<script type="application/json">{text}</script></div>'
    )
