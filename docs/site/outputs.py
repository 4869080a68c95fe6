"""Run the notebooks, and keep their outputs until their code or the package changes."""

import hashlib
import json
import multiprocessing
import os
import re
import sys
import time
import traceback
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib.metadata import distributions
from pathlib import Path
from typing import Any

import nbformat

Outputs = list[list[dict[str, Any]]]

# Each notebook has a process of its own. Forking it from one that has these loaded saves some seconds a notebook.
PRELOADED = ["docs.site.recordings", "execnb.shell", "matplotlib.pyplot", "pytest", "scipy.stats", __name__]
PANELS = "mml_literate.views.panels.base"
NOT_RUN = re.compile(r"^#\s*\|\s*(notest|eval:\s*false)\s*$", re.MULTILINE)


def digest(parts: Iterable[bytes]) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()


def code_cells(notebook: Path) -> list[str]:
    return [cell.source for cell in nbformat.read(notebook, 4).cells if cell.cell_type == "code"]


def surroundings(root: Path) -> str:
    """A digest of all that outputs depend on beside their own code: the package, the data and what is installed."""
    files = [*root.glob("mml_literate/**/*.py"), *root.glob("mml_literate/**/data/*"), *root.glob("nbs/**/data/*")]
    files += [*root.glob("docs/site/recordings.py"), *root.glob("docs/site/sliders.py")]
    installed = sorted({f"{each.name} {each.version}" for each in distributions()})
    return digest([*(path.read_bytes() for path in sorted(files)), *map(str.encode, [sys.version, *installed])])


def _run(notebook: Path, record: Path, live: bool) -> None:
    """Write a notebook's outputs to its record. This runs in the notebook's own process."""
    import pandas as pd
    from execnb.shell import CaptureShell

    from docs.site.recordings import panel_html
    from docs.site.sliders import sliders_html

    pd.set_option("display.max_columns", 20)  # As in Jupyter; pandas takes this shell for a narrow terminal.
    os.chdir(notebook.parent)
    shell, outputs = CaptureShell(mpl_format="retina" if live else "png"), []
    failures: list[str] = []

    def recorded(as_text: Callable[[Any], str | None], widget: Any) -> str | None:
        try:
            return as_text(widget)
        except Exception:  # The shell would swallow this, and show a still picture.
            failures.append(traceback.format_exc())
            return None

    if live:
        as_html = shell.display_formatter.formatters["text/html"]
        as_html.for_type_by_name(PANELS, "Panel", partial(recorded, panel_html))
        as_html.for_type_by_name("ipywidgets.widgets.interaction", "interactive", partial(recorded, sliders_html))
    for code in code_cells(notebook):
        outputs.append([] if NOT_RUN.search(code) else list(shell.run(code)))
        if shell.exc is not None:
            (error,) = (output for output in outputs[-1] if output["output_type"] == "error")
            failures.append("".join(error["traceback"]))
        if failures:
            sys.exit(f"{notebook} failed in this cell:\n\n{code}\n\n{failures[0]}")
    draft = record.with_suffix(".partial")
    draft.write_text(json.dumps(outputs), encoding="utf-8")
    draft.replace(record)


def run_notebooks(
    notebooks: Sequence[Path], cache: Path, around: str, quick: bool = False, live: bool = True
) -> dict[Path, Outputs]:
    """The outputs of each notebook's code cells. With ``quick``, those made in other surroundings will do.

    ``live`` records the widgets and draws for sharp screens, as the site needs. Each choice needs its own ``cache``.
    """
    cache.mkdir(parents=True, exist_ok=True)
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(PRELOADED)

    def outputs_of(notebook: Path) -> Outputs | None:
        key = digest(map(str.encode, [notebook.parent.name, notebook.name, *code_cells(notebook)]))[:20]
        record, earlier = cache / f"{key}-{around[:20]}.json", sorted(cache.glob(f"{key}-*.json"))
        if quick and earlier:
            record = earlier[0]
        if not record.exists():
            start, process = time.perf_counter(), context.Process(target=_run, args=(notebook, record, live))
            process.start()
            process.join()
            if process.exitcode:
                return None
            print(f"ran {notebook.parent.name}/{notebook.name} in {time.perf_counter() - start:.0f} s", flush=True)
            for outdated in earlier:
                outdated.unlink()
        return json.loads(record.read_text(encoding="utf-8"))

    with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:
        found = dict(zip(notebooks, pool.map(outputs_of, notebooks), strict=True))
    if failed := [str(notebook) for notebook, outputs in found.items() if outputs is None]:
        raise RuntimeError(f"These notebooks failed: {', '.join(failed)}.")
    return {notebook: outputs for notebook, outputs in found.items() if outputs is not None}
