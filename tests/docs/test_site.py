"""The steps that make notebooks into pages. None of them needs Sphinx."""

import nbformat
import numpy as np
import pandas as pd
import pytest
from ipywidgets import Dropdown, FloatSlider, IntSlider
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

import mml_literate as mml
from docs.site import __main__ as build
from docs.site.outputs import run_notebooks, surroundings
from docs.site.pages import WIDGET, page, relink
from docs.site.recordings import panel_html
from docs.site.sliders import stops


def shown(data):
    return {"output_type": "display_data", "data": data, "metadata": {}}


def test_a_page_has_no_directives_and_folds_what_is_long():
    long = "#| export\ndef f():\n" + "    pass\n" * 50
    sources = ["#| default_exp a.b", "#| export\nimport os", "#| hide\nsecret = 1", long, "# | export\nx = 1", "x"]
    made = page(new_notebook(cells=[*map(new_code_cell, sources)]), [[]] * 6, "nbs/a/b.ipynb")
    nbformat.validate(made)
    imports, function, short, example, foot = made.cells
    assert (imports.source, short.source, example.source) == ("import os", "x = 1", "x")
    assert imports.metadata.tags == function.metadata.tags == ["exported", "hide-input"]
    assert function.metadata.mystnb["code_prompt_show"] == "Show 51 lines of code: f"
    assert (short.metadata.tags, example.metadata.tags) == (["exported"], [])
    assert "mml_literate.a.b" in foot.source


def test_a_panel_becomes_its_picture_with_a_note():
    view = {WIDGET: {"model_id": "1"}, "text/plain": ["<Panel>"]}
    outputs = [[shown(view), shown({"text/plain": ["<Axes: >"]}), shown(view | {"image/png": "AAAA"})]]
    notebook = new_notebook(cells=[new_markdown_cell("# The `x` panel"), new_code_cell("panel")])
    _, cell, note, _ = page(notebook, outputs, "nbs/x.ipynb").cells
    assert [output.data for output in cell.outputs] == [{"image/png": "AAAA"}]
    assert cell.metadata.mystnb["image"]["alt"] == "Figure: The x panel"
    assert "make lab" in note.source and "nbs/x.ipynb" in note.source


def test_a_panel_with_a_recording_becomes_that():
    outputs = [[shown({WIDGET: {"model_id": "1"}, "image/png": "AAAA", "text/html": "<div>recorded</div>"})]]
    cell, note, _ = page(new_notebook(cells=[new_code_cell("panel")]), outputs, "nbs/x.ipynb").cells
    assert [output.data for output in cell.outputs] == [{"text/html": "<div>recorded</div>"}]
    assert "more controls" in note.source


def test_a_recording_keeps_text_as_text():
    data = pd.Series(np.r_[np.arange(9) % 3, 9 + np.arange(9) % 3], name="</script><b>")
    html = panel_html(mml.explore(data))
    assert html.count("</script>") == 1 and "<b>" not in html and "&lt;b&gt;" in html and '"pieces"' in html


def test_sliders_whose_picture_is_an_output_of_its_own_get_the_note_too():
    outputs = [[shown({WIDGET: {"model_id": "1"}, "text/plain": ["interactive()"]}), shown({"image/png": "AAAA"})]]
    cell, note, _ = page(new_notebook(cells=[new_code_cell("#| figure\ninteract(f)")]), outputs, "x.ipynb").cells
    assert [output.data for output in cell.outputs] == [{"image/png": "AAAA"}] and "make lab" in note.source
    assert cell.source == "interact(f)" and cell.metadata.mystnb["code_prompt_show"] == "Show the code of this figure"


def test_recorded_sliders_replace_their_still_and_need_no_note():
    html = '<div class="mml-sliders"></div>'
    outputs = [[shown({"image/png": "AAAA"}), shown({WIDGET: {"model_id": "1"}, "text/html": html})]]
    cell, _ = page(new_notebook(cells=[new_code_cell("interact(f)")]), outputs, "x.ipynb").cells
    assert [output.data for output in cell.outputs] == [{"text/html": html}]


def test_few_stops_keep_each_sliders_ends_and_its_opening_value():
    controls = [IntSlider(8, 1, 100), FloatSlider(0.295, min=0.28, max=0.32, step=0.001), Dropdown(options="ab")]
    whole, fine, menu = stops(controls, 50)
    assert (whole, fine, menu) == ([1, 8, 51, 75, 100], [0.28, 0.295, 0.3, 0.31, 0.32], ["a", "b"])


def test_a_solution_folds_with_its_code():
    solution = "<details><summary>Solution</summary>\n\nBecause.\n\n"
    cells = [new_markdown_cell(solution + "</details>"), new_code_cell("a"), new_code_cell("b")]
    cells += [new_markdown_cell("Next"), new_code_cell("c"), new_markdown_cell(solution + "</details>")]
    *made, _ = page(new_notebook(cells=cells), [[]] * 3, "x.ipynb").cells
    assert [cell.source for cell in made] == [solution, "a", "b", "</details>", "Next", "c", solution, "</details>"]


def test_a_progress_bar_is_dropped_and_a_warning_is_kept():
    bar = "\rsegment: 25%\rsegment: 50%\r   \r"
    outputs = [[{"output_type": "stream", "name": "stderr", "text": [text]}] for text in (bar, bar + "Warning\n")]
    quiet, warned, _ = page(new_notebook(cells=[new_code_cell("a"), new_code_cell("b")]), outputs, "a.ipynb").cells
    assert not quiet.outputs and (warned.outputs[0].name, warned.outputs[0].text) == ("stderr", "Warning\n")


@pytest.mark.parametrize(
    ("written", "on_site"),
    [
        ("../nbs/index.ipynb", "nbs/index.ipynb"),
        ("../../nbs/a/b.ipynb", "../nbs/a/b.ipynb"),
        ("../docs/limits.md#x", "../limits.md#x"),
        ("../../docs/limits.md", "../../limits.md"),
        ("../core/01_message.ipynb", "../core/01_message.ipynb"),
    ],
)
def test_links_are_moved_with_their_pages(written, on_site):
    assert relink(f"[a]({written})") == f"[a]({on_site})"


@pytest.mark.some(0)
def test_a_notebook_runs_again_only_when_something_that_it_uses_changes(tmp_path):
    path, module = tmp_path / "a.ipynb", tmp_path / "mml_literate/a.py"
    module.parent.mkdir()

    def runs(prose, code, package, quick=False):
        module.write_text(package)
        count = f"with open('runs', 'a') as file:\n    file.write('x')\nprint({code})"
        nbformat.write(new_notebook(cells=[new_markdown_cell(prose), new_code_cell(count)]), path)
        ((output,),) = run_notebooks([path], tmp_path / "cache", surroundings(tmp_path), quick)[path]
        assert output["text"] == [f"{code}\n"]
        return len((tmp_path / "runs").read_text())

    assert runs("a", "1", "old") == 1
    assert runs("b", "1", "old") == 1
    assert runs("b", "2", "old") == 2
    assert runs("b", "2", "new", quick=True) == 2
    assert runs("b", "2", "new") == 3
    with pytest.raises(RuntimeError, match=r"failed: .*a\.ipynb"):
        runs("b", "1 / 0", "new")
    with pytest.raises(RuntimeError, match=r"failed: .*a\.ipynb"):  # It fails only at a stop that is recorded.
        runs("b", "__import__('ipywidgets').interact(lambda a: 1 / a and None, a=(0, 2))", "new")


def test_without_npm_the_build_goes_on(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    build.fetch_mathjax(tmp_path)
    assert "need a network" in capsys.readouterr().out and not list(tmp_path.iterdir())
