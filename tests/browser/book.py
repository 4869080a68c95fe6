"""One page with the course's main panels, built by the book's own code."""

from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from docs.site.__main__ import mirror, sphinx
from docs.site.outputs import run_notebooks
from docs.site.pages import page

COURSE = Path(__file__).parents[2] / "nbs/course"
CHAPTERS = {"precision": "03_precision", "boundary": "06_strict", "nile": "07_change_points"}


def panel_code(name):
    cells = nbformat.read(COURSE / f"{CHAPTERS[name]}.ipynb", 4).cells
    return next(cell.source for cell in cells if cell.source.startswith("mml.panels."))


def build(folder):
    """Returns the path of the page."""
    codes = ["import mml_literate as mml", *map(panel_code, CHAPTERS)]
    notebook = new_notebook(cells=[new_markdown_cell("# Panels"), *map(new_code_cell, codes)])
    nbformat.write(notebook, path := folder / "index.ipynb")
    outputs = run_notebooks([path], folder / "outputs", "")[path]
    mirror({Path(path.name): nbformat.writes(page(notebook, outputs, path.name)).encode()}, folder / "source")
    assert sphinx(folder) == 0
    return folder / "html/index.html"
