"""Turn a notebook and its outputs into a page of the book."""

import ast
import re
from collections.abc import Container, Iterator
from html import escape
from typing import Any

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from docs.site.outputs import Outputs

DIRECTIVE = re.compile(r"^#\s*\|\s*(\w+):?[ \t]*(.*)\n?", re.MULTILINE)
WIDGET = "application/vnd.jupyter.widget-view+json"
# What a plotting call returns, and Jupyter prints when a cell ends with one.
ARTIST = re.compile(r"\[?(<(Axes|matplotlib\.|Figure size)|Text\()")
PROGRESS = re.compile(r"\r[^\r\n]*(?=\r)|\r")  # Text that is written over.
PREAMBLE = ("if TYPE_CHECKING", "use_book_style()")  # What may stand among the imports.
LONGEST_OPEN_CELL = 36
# Directives that fold a cell, and what it is then said to hold.
FOLDED = {"figure": "the code of this figure", "recap": "the functions from earlier chapters"}
END_OF_FOLD = "</details>"


def relink(text: str) -> str:
    """Make links that work in the repository work on the site, where the pages of docs/ stand beside nbs/."""
    text = re.sub(r"(\]\((?:\.\./)*)\.\./nbs/", r"\1nbs/", text)
    return re.sub(r"(\]\((?:\.\./)+)docs/", r"\1", text)


def _fold(code: str, directives: Container[str]) -> str | None:
    """What a folded cell is said to hold, or None if the cell should stand open."""
    for directive, held in FOLDED.items():
        if directive in directives:
            return held
    try:
        body = ast.parse(code).body
    except SyntaxError:  # IPython's own syntax
        return None
    kinds = (ast.Import, ast.ImportFrom)
    if all(isinstance(node, kinds) or ast.unparse(node).startswith(PREAMBLE) for node in body):
        return "the imports"
    if code.count("\n") < LONGEST_OPEN_CELL:
        return None
    names = [node.name for node in body if isinstance(node, ast.FunctionDef | ast.ClassDef)]
    names.sort(key=lambda name: name.startswith("_"))
    listed = ", ".join(names[:3]) + (", …" if names[3:] else "")
    return f"{len(code.splitlines())} lines of code" + (f": {listed}" if names else "")


def shown_outputs(outputs: list[dict[str, Any]]) -> Iterator[NotebookNode]:
    """The outputs that mean something without a kernel. A widget becomes its recording, and a progress bar goes."""
    if recorded := [output for output in outputs if {WIDGET, "text/html"} <= {*output.get("data", {})}]:
        outputs = [output for output in outputs if output in recorded or "image/png" not in output.get("data", {})]
    for output in outputs:
        if output["output_type"] == "stream":
            if (text := PROGRESS.sub("", "".join(output["text"]))).strip():
                # Sphinx fails on stderr, which is right for a warning but not for the command line's own messages.
                name = output["name"] if "Warning" in text else "stdout"
                yield nbformat.v4.new_output("stream", name=name, text=text)
            continue
        data = {kind: "".join(value) for kind, value in output["data"].items() if kind != WIDGET}
        if WIDGET in output["data"] and "text/html" in data:
            yield nbformat.v4.new_output("display_data", {"text/html": data["text/html"]})
        elif "image/png" in data:
            yield nbformat.v4.new_output("display_data", {"image/png": data["image/png"]})
        elif WIDGET not in output["data"] and not ARTIST.match(data.get("text/plain", "")):
            yield nbformat.v4.new_output("display_data", data)


def _panel_note(path: str, recorded: bool) -> NotebookNode:
    title = "This panel has more controls in Jupyter" if recorded else "This is a picture of a live panel"
    return new_markdown_cell(
        f":::{{admonition}} {title}\n:class: still\n"
        f"To use its sliders and menus, run the cell above: `make lab`, then open `{path}`.\n:::"
    )


def _with_code_in_folds(cells: list[NotebookNode]) -> Iterator[NotebookNode]:
    """Where prose ends with a fold, as a solution does, take the code cells after it into the fold."""
    open_fold = False
    for cell in cells:
        if cell.cell_type != "code":
            if open_fold:
                yield new_markdown_cell(END_OF_FOLD)
            open_fold = cell.source.endswith(END_OF_FOLD)
            cell.source = cell.source.removesuffix(END_OF_FOLD)
        yield cell


def page(notebook: NotebookNode, outputs: Outputs, path: str) -> NotebookNode:
    """The notebook at ``path`` with its outputs, without nbdev's directives, and with long cells folded."""
    cells, remaining, module, heading = [], iter(outputs), None, ""
    for cell in notebook.cells:
        if cell.cell_type != "code":
            heading = next(reversed(re.findall(r"^#+ (.*)", cell.source, re.MULTILINE)), heading)
            cells.append(new_markdown_cell(relink(cell.source)))
            continue
        made, directives = next(remaining), dict(DIRECTIVE.findall(cell.source))
        module, code = directives.get("default_exp", module), DIRECTIVE.sub("", cell.source).strip()
        if not code or "hide" in directives:
            continue
        alt = "Figure: " + re.sub(r"[`$\\]", "", heading)
        shown = nbformat.v4.new_code_cell(code, outputs=list(shown_outputs(made)))
        shown.metadata = {"tags": ["exported"] * ("export" in directives), "mystnb": {"image": {"alt": alt}}}
        if held := _fold(code, directives):
            shown.metadata["tags"].append("hide-input")
            shown.metadata["mystnb"] |= {f"code_prompt_{verb}": f"{verb.title()} {held}" for verb in ("show", "hide")}
        cells.append(shown)
        kinds = {kind for output in made for kind in output.get("data", {})}
        if {WIDGET, "image/png"} <= kinds and 'class="mml-sliders"' not in str(shown.outputs):
            cells.append(_panel_note(path, "text/html" in kinds))
    source = f"This page is the notebook <code>{escape(path)}</code>."
    if module:
        name = f"mml_literate.{module}".removesuffix(".__init__")
        source += f" Its cells with a blue bar are the module <code>{escape(name)}</code>."
    cells.append(new_markdown_cell(f'<p class="source">{source}</p>'))
    cells = list(_with_code_in_folds(cells))
    for number, cell in enumerate(cells):
        cell.id = str(number)  # Random ids would make Sphinx read every page again.
    return nbformat.v4.new_notebook(cells=cells, metadata={**notebook.metadata, "language_info": {"name": "python"}})
