"""The gallery's page of thumbnails. Each is the figure of the cell that its case study marks `#| thumbnail`."""

import base64
import re
from pathlib import Path

from nbformat import NotebookNode

from docs.site.outputs import Outputs
from docs.site.pages import DIRECTIVE

ENTRY = re.compile(r"^- \[(.*)\]\((nbs/gallery/.*)\.ipynb\)$", re.MULTILINE)


def thumbnail(notebook: NotebookNode, outputs: Outputs, place: Path) -> dict[Path, bytes]:
    """The picture of the notebook at ``place``, by its own place on the site; nothing if no cell is marked."""
    cells = (cell for cell in notebook.cells if cell.cell_type == "code")
    for cell, made in zip(cells, outputs, strict=True):
        pictures = [output["data"]["image/png"] for output in made if "image/png" in output.get("data", {})]
        if pictures and "thumbnail" in dict(DIRECTIVE.findall(cell.source)):
            return {place.with_suffix(".png"): base64.b64decode("".join(pictures[0]))}
    return {}


def with_thumbnails(text: str) -> str:
    """Put its picture into each entry of a list of case studies. Sphinx warns of one that is missing."""
    return ENTRY.sub(r"- [![](\2.png) \1](\2.ipynb)", text)
