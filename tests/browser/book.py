"""One page with the course's main panels, built by the book's own code."""

from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from docs.site.__main__ import mirror, sphinx
from docs.site.outputs import run_notebooks
from docs.site.pages import page

COURSE = Path(__file__).parents[2] / "nbs/course"
CHAPTERS = {"precision": "03_precision", "boundary": "06_strict", "nile": "07_change_points"}
# Each picture is all of one colour, which tells the values that it was drawn for.
SLIDERS = """import matplotlib.pyplot as plt
from ipywidgets import FloatSlider, interact

def show(red, blue):
    plt.figure(figsize=(1, 1), facecolor=(red, 0, blue == "<all>"))
    plt.figtext(0.5, 0.5, ".")

interact(show, red=FloatSlider(0.5, min=0, max=1, step=0.5), blue=["none", "<all>"]);"""


def panel_code(name):
    cells = nbformat.read(COURSE / f"{CHAPTERS[name]}.ipynb", 4).cells
    return next(cell.source for cell in cells if cell.source.startswith("mml.panels."))


def build(folder):
    """Returns the path of the page."""
    codes = ["import mml_literate as mml", *map(panel_code, CHAPTERS), SLIDERS]
    notebook = new_notebook(cells=[new_markdown_cell("# Panels"), *map(new_code_cell, codes)])
    nbformat.write(notebook, path := folder / "index.ipynb")
    outputs = run_notebooks([path], folder / "outputs", "")[path]
    mirror({Path(path.name): nbformat.writes(page(notebook, outputs, path.name)).encode()}, folder / "source")
    assert sphinx(folder) == 0
    return folder / "html/index.html"
