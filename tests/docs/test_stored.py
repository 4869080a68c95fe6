"""The outputs that the book keeps in the repository, and those that the export clears."""

import base64
import io
import json
import runpy

import nbformat
import numpy as np
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from PIL import Image

from docs.site.pages import WIDGET
from docs.site.stored import BOOK, ROOT, store
from mml_literate.views.style import _IN_JUPYTER

EXPORT = runpy.run_path(str(ROOT / ".ci/export.py"))
PIXELS = np.repeat(np.array([[[255, 255, 255], [0, 114, 178]]], np.uint8), 9, axis=0)
Image.fromarray(PIXELS).save(file := io.BytesIO(), "png")
PNG = base64.b64encode(file.getvalue()).decode()
MADE = [
    new_output("stream", name="stdout", text="42\n"),
    new_output("stream", name="stderr", text="/home/me/a.py: UserWarning\n"),
    new_output("execute_result", {WIDGET: {"model_id": "1"}, "image/png": PNG, "text/plain": "<Panel>"}),
    new_output("display_data", {WIDGET: {"model_id": "2"}, "text/plain": "interactive()"}),
    new_output("display_data", {"text/html": "<table></table>", "text/plain": "a table"}),
]


def kinds(text):
    cells = (cell for cell in json.loads(text)["cells"] if cell["cell_type"] == "code")
    return [[list(output.get("data", [output.get("name")])) for output in cell["outputs"]] for cell in cells]


@pytest.mark.parametrize("by_jupyter", [False, True])
def test_the_book_keeps_still_outputs_but_for_its_solutions_and_the_source_none(by_jupyter, tmp_path):
    cells = [new_code_cell("a"), new_code_cell("#| hide\nb"), new_markdown_cell("</details>"), new_code_cell("c")]
    for cell in (cell for cell in cells if by_jupyter and cell.cell_type == "code"):
        cell.outputs = [*MADE, new_output("display_data", {"text/html": _IN_JUPYTER, "text/plain": ""})]
    nbformat.write(new_notebook(cells=cells), path := tmp_path / "a.ipynb")
    if not by_jupyter:
        store(path, [MADE] * 3)
    path.write_text(kept := EXPORT["cleaned"](path, True))
    nbformat.validate(notebook := nbformat.read(path, 4))
    assert kinds(kept) == [[["stdout"], ["image/png"], ["text/html", "text/plain"]], [], []]
    picture = Image.open(io.BytesIO(base64.b64decode(notebook.cells[0].outputs[1].data["image/png"])))
    np.testing.assert_array_equal(picture.convert("RGB"), PIXELS)
    assert EXPORT["cleaned"](path, True) == kept and kinds(EXPORT["cleaned"](path, False)) == [[], [], []]


def test_the_export_and_the_refresh_mean_the_same_notebooks():
    notebooks = (path for path in (ROOT / "nbs").rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts)
    assert {path for path in notebooks if path.relative_to(ROOT).parts[1] in EXPORT["BOOK"]} == {*BOOK}


def test_the_export_fails_if_the_outputs_are_too_large(tmp_path, monkeypatch, capsys):
    (tmp_path / "nbs").mkdir()
    for name, value in {"ROOT": tmp_path, "exported": dict}.items():
        monkeypatch.setitem(EXPORT["main"].__globals__, name, value)
    for size, status in [(5_990_000, 0), (6_000_000, 1)]:
        cell = new_code_cell("a", outputs=[new_output("stream", text="x" * size)])
        nbformat.write(new_notebook(cells=[cell]), tmp_path / "nbs/index.ipynb")
        assert EXPORT["main"](check=False) == EXPORT["main"](check=True) == status
    assert "make outputs" in capsys.readouterr().err
