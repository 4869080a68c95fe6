"""Build the book into docs/_build/html: run the notebooks, gather the pages, and call Sphinx."""

import argparse
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat

from docs.site.gallery import thumbnail, with_thumbnails
from docs.site.outputs import run_notebooks, surroundings
from docs.site.pages import page, relink

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
BUILD = DOCS / "_build"
MATHJAX = "mathjax@3.2.2"
PICTURES = (".png", ".svg")


def fetch_mathjax(build: Path) -> None:
    """Put MathJax where conf.py looks for it. Without npm, the pages load it from the web."""
    target, npm = build / "static/mathjax", shutil.which("npm")
    if (target / "tex-chtml-full.js").exists():
        return
    options = ["--prefix", str(build / "npm"), "--no-save", "--no-audit", "--no-fund", "--ignore-scripts"]
    if npm is None or subprocess.run([npm, "install", *options, "--fetch-retries=0", MATHJAX]).returncode:
        print("MathJax could not be had from npm, so the pages will need a network to typeset their maths.")
        return
    package = build / "npm/node_modules/mathjax"
    shutil.copytree(package / "es5/output/chtml", target / "output/chtml", dirs_exist_ok=True)
    shutil.copy(package / "LICENSE", target)
    shutil.copy(package / "es5/tex-chtml-full.js", target)


def gather(quick: bool) -> dict[Path, bytes]:
    """The files that Sphinx reads, by their place on the site."""
    notebooks = sorted(path for path in (ROOT / "nbs").rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts)
    files = {}
    for path, outputs in run_notebooks(notebooks, BUILD / "outputs", surroundings(ROOT), quick).items():
        place, notebook = path.relative_to(ROOT), nbformat.read(path, 4)
        files[place] = nbformat.writes(page(notebook, outputs, place.as_posix())).encode()
        files |= thumbnail(notebook, outputs, place)
    for path in (path for path in DOCS.rglob("*") if BUILD not in path.parents):
        if path.suffix == ".md":
            files[path.relative_to(DOCS)] = with_thumbnails(relink(path.read_text(encoding="utf-8"))).encode()
        elif path.suffix in PICTURES:
            files[path.relative_to(DOCS)] = path.read_bytes()
    return files


def mirror(files: dict[Path, bytes], folder: Path) -> None:
    """Make the folder hold just these files, and leave unchanged ones alone."""
    for path in list(folder.rglob("*")):
        if path.is_file() and path.relative_to(folder) not in files:
            path.unlink()
    for place, content in files.items():
        path = folder / place
        if not path.exists() or path.read_bytes() != content:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)


def sphinx(build: Path) -> int:
    """Make the pages in a folder's ``source`` into its ``html``, and return the exit status."""
    options = ["-q", "-W", "-j", "auto", "-c", DOCS / "site", "-d", build / "doctrees"]
    return subprocess.run([sys.executable, "-m", "sphinx", *options, build / "source", build / "html"]).returncode


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m docs.site", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="run and read only the notebooks that have changed")
    quick = parser.parse_args().quick
    try:
        mirror(gather(quick), BUILD / "source")
    except RuntimeError as error:
        print(error, file=sys.stderr)
        return 1
    fetch_mathjax(BUILD)
    if not quick:  # Sphinx warns only of the pages that it reads, and never removes a page.
        for folder in ("html", "doctrees", "jupyter_execute"):
            shutil.rmtree(BUILD / folder, ignore_errors=True)
    status = sphinx(BUILD)
    if status == 0:
        print(f"The book is at {BUILD / 'html/index.html'}")
    return status


if __name__ == "__main__":
    sys.exit(main())
