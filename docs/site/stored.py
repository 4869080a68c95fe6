"""Run the tour, the course and the gallery, and store their outputs in them, to be read with nothing installed."""

import argparse
import base64
import io
import sys
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from PIL import Image

from docs.site.outputs import Outputs, run_notebooks, surroundings
from docs.site.pages import shown_outputs

ROOT = Path(__file__).resolve().parents[2]
BOOK = [ROOT / "nbs/index.ipynb", *sorted(ROOT.glob("nbs/course/*.ipynb")), *sorted(ROOT.glob("nbs/gallery/*.ipynb"))]
COLOURS = 128  # A plot looks the same with these, in a third of the bytes.


def _small(output: NotebookNode) -> NotebookNode:
    """The output with a picture in few colours, and a Dataset as text: a git host would drop the styles of its HTML."""
    data = output.get("data", {})
    if "image/png" in data:
        picture, packed = Image.open(io.BytesIO(base64.b64decode(data["image/png"]))).convert("RGB"), io.BytesIO()
        picture.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
            packed, "png", optimize=True
        )
        data["image/png"] = base64.b64encode(packed.getvalue()).decode()
    if "xr-wrap" in data.get("text/html", ""):
        del data["text/html"]
    return output


def store(path: Path, outputs: Outputs) -> None:
    """Put the outputs into the notebook. `make export` then clears those of the solutions and the hidden cells."""
    notebook = nbformat.read(path, 4)
    for cell, made in zip((cell for cell in notebook.cells if cell.cell_type == "code"), outputs, strict=True):
        cell.outputs = [_small(output) for output in shown_outputs(made)]
    nbformat.write(notebook, path)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m docs.site.stored", description=__doc__)
    parser.add_argument("notebooks", nargs="*", type=Path, help="only these")
    notebooks = [path.resolve() for path in parser.parse_args().notebooks] or BOOK
    if others := [path for path in notebooks if path not in BOOK]:
        parser.error(f"{others[0]} is not a notebook of the tour, the course or the gallery, and stays bare")
    try:
        made = run_notebooks(notebooks, ROOT / "docs/_build/stored", surroundings(ROOT), live=False)
    except RuntimeError as error:
        print(error, file=sys.stderr)
        return 1
    for path, outputs in made.items():
        store(path, outputs)
    return 0


if __name__ == "__main__":
    sys.exit(main())
