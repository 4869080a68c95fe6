"""Each chapter of the course has the parts that a student is promised. The notebook tests run them."""

import ast
import re
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).parents[2]
CHAPTERS = sorted((ROOT / "nbs/course").glob("*.ipynb"))
PUBLIC = {"mml_literate.segmentation", "mml_literate.views.style"}
chapters = pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)


def cells_of(path):
    return nbformat.read(path, 4).cells


def test_the_front_page_lists_the_chapters_in_order():
    front = (ROOT / "docs/index.md").read_text(encoding="utf-8")
    listed = re.findall(r"^\| (\d+) \| \[(.*)\]\(\.\./nbs/course/(.*?)\)", front, re.M)
    assert len(CHAPTERS) >= 14 and [name for *_, name in listed] == [path.name for path in CHAPTERS]
    for (number, title, _), path in zip(listed, CHAPTERS, strict=True):
        assert cells_of(path)[0].source.startswith(f"# {number}. {title}\n")


@chapters
def test_every_exercise_has_a_folded_solution_that_is_checked(path):
    cells = cells_of(path)
    (exercises,) = (cell.source.partition("## Exercises")[2] for cell in cells if "## Exercises" in cell.source)
    solved = []
    for cell, after, next_ in zip(cells, [*cells[1:], None], [*cells[2:], None, None], strict=True):
        if found := re.search(r"<details><summary>Solution (\d+)</summary>", cell.source):
            solved.append(found[1])
            assert cell.source.endswith("</details>") and after.cell_type == "code"
            assert after.metadata.jupyter.source_hidden and (next_ is None or next_.cell_type != "code")
            assert any(isinstance(node, ast.Assert) for node in ast.walk(ast.parse(after.source)))
    assert len(solved) >= 3 and solved == re.findall(r"^(\d+)\. ", exercises, re.M)


@chapters
def test_there_is_something_to_move(path):
    cells = cells_of(path)
    (place,) = (place for place, cell in enumerate(cells) if "## Try it" in cell.source)
    assert re.search(r"^(interact|mml\.panels\.\w+)\(", cells[place + 1].source, re.M)


@chapters
def test_a_chapter_uses_the_public_library_and_skips_nothing(path):
    code = "\n".join(cell.source for cell in cells_of(path) if cell.cell_type == "code")
    assert set(re.findall(r"^from (mml_literate\S*)", code, re.M)) <= PUBLIC
    assert set(re.findall(r"^#\s*\|\s*(\w+)", code, re.M)) <= {"figure", "hide", "recap"}
