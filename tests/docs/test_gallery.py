"""Each case study is listed, pictured and credited. The notebook tests run them."""

import base64
import re
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from docs.site.gallery import ENTRY, thumbnail, with_thumbnails
from docs.site.pages import relink

ROOT = Path(__file__).parents[2]
STUDIES = {path: nbformat.read(path, 4).cells for path in sorted((ROOT / "nbs/gallery").glob("*.ipynb"))}


def test_the_page_lists_every_study_by_its_title():
    listed = ENTRY.findall(relink((ROOT / "docs/gallery.md").read_text(encoding="utf-8")))
    titles = [(cells[0].source.splitlines()[0][2:], f"nbs/gallery/{path.stem}") for path, cells in STUDIES.items()]
    assert len(listed) >= 6 and listed == titles


@pytest.mark.parametrize("path", STUDIES, ids=lambda path: path.stem)
def test_a_study_has_a_picture_a_conclusion_and_a_credit(path):
    cells = STUDIES[path]
    assert sum(bool(re.search(r"^#\s*\|\s*thumbnail$", cell.source, re.M)) for cell in cells) == 1
    assert "## Conclusion" in cells[-1].source and "\n*Data: " in cells[-1].source


def test_every_file_of_data_is_used():
    code = "\n".join(cell.source for cells in STUDIES.values() for cell in cells)
    assert set(re.findall(r'"data/(.*?)"', code)) == {path.name for path in (ROOT / "nbs/gallery/data").iterdir()}


def test_the_thumbnail_is_the_figure_of_the_marked_cell():
    outputs = [[{"data": {"image/png": base64.b64encode(picture).decode()}}] for picture in (b"first", b"second")]
    cells = [new_code_cell("a"), new_markdown_cell("b"), new_code_cell("#| figure\n#| thumbnail\nc")]
    assert thumbnail(new_notebook(cells=cells), outputs, Path("x/y.ipynb")) == {Path("x/y.png"): b"second"}
    assert thumbnail(new_notebook(cells=cells[:2]), outputs[:1], Path("x/y.ipynb")) == {}
    assert with_thumbnails("- [Why?](nbs/gallery/y.ipynb)") == "- [![](nbs/gallery/y.png) Why?](nbs/gallery/y.ipynb)"
