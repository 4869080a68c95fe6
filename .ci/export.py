"""Clean the notebooks and export the package; with --check, only say whether both are in step.

nbdev exports into a scratch copy of the project. Comparing that with the package finds the orphans that nbdev
leaves behind, and copying only what changed keeps numba's compile cache for the rest.
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
PACKAGE = "mml_literate"
KERNEL = {"kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"}}
BOOK = ("index.ipynb", "course", "gallery")  # What keeps its outputs, within nbs.
MOST_STORED = 6_000_000  # Bytes, for all those outputs.
STILL = ("image/png", "text/html", "text/plain")


def _still(outputs: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The outputs that need no kernel. After a run in Jupyter, this drops widgets, errors, warnings and styles."""
    kept = []
    for output in outputs:
        data = output.get("data", {})
        live = any("widget" in kind for kind in data) or '<style class="mml-book">' in str(data)
        kinds = STILL[:1] if live or STILL[0] in data else STILL
        if output.get("name") == "stdout":
            kept.append(output)
        elif shown := {kind: data[kind] for kind in kinds if kind in data}:
            kept.append({"output_type": "display_data", "data": shown, "metadata": {}})
    return kept


def cleaned(path: Path, in_book: bool) -> str:
    """The notebook without widget state or editor metadata. The code of a solution is folded.

    Only the book keeps outputs, and not those of a hidden cell or a solution, which a git host could not fold.
    """
    notebook = json.loads(path.read_text(encoding="utf-8"))
    notebook["metadata"] = KERNEL
    in_fold = False
    for cell in notebook["cells"]:
        cell["metadata"] = {key: value for key, value in cell["metadata"].items() if key == "tags"}
        if cell["cell_type"] != "code":
            in_fold = "".join(cell["source"]).endswith("</details>")
            continue
        shows = in_book and not in_fold and not re.search(r"^#\s*\|\s*hide$", "".join(cell["source"]), re.MULTILINE)
        cell.update(outputs=_still(cell["outputs"]) if shows else [], execution_count=None)
        if in_fold:
            cell["metadata"]["jupyter"] = {"source_hidden": True}
    return json.dumps(notebook, indent=1, sort_keys=True, ensure_ascii=False) + "\n"


def stored_bytes(notebook: str) -> int:
    return sum(
        len(json.dumps(cell["outputs"], indent=1)) for cell in json.loads(notebook)["cells"] if cell.get("outputs")
    )


def modules(root: Path) -> dict[Path, str]:
    patterns = ("*.py", "py.typed", "data/*", "assets/*")
    paths = (path for pattern in patterns for path in (root / PACKAGE).rglob(pattern) if path.name != "_modidx.py")
    return {path.relative_to(root): path.read_text(encoding="utf-8") for path in paths}


def exported() -> dict[Path, str]:
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        shutil.copy(ROOT / "settings.ini", scratch)
        shutil.copytree(ROOT / "nbs", scratch / "nbs", ignore=shutil.ignore_patterns(".ipynb_checkpoints"))
        subprocess.run([Path(sys.executable).with_name("nbdev_export")], cwd=scratch, check=True)
        for files in ("io/data", "views/panels/assets"):
            shutil.copytree(ROOT / "nbs" / files, scratch / PACKAGE / files)
        (scratch / PACKAGE / "py.typed").touch()
        return modules(scratch)


def main(check: bool) -> int:
    notebooks = [path for path in (ROOT / "nbs").rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts]
    wanted = {path.relative_to(ROOT): cleaned(path, path.relative_to(ROOT).parts[1] in BOOK) for path in notebooks}
    if too_large := (size := sum(map(stored_bytes, wanted.values()))) > MOST_STORED:
        print(f"The book's outputs take {size:,} bytes, of {MOST_STORED:,}; run `make outputs`", file=sys.stderr)
    wanted |= exported()
    found = {path.relative_to(ROOT): path.read_text(encoding="utf-8") for path in notebooks} | modules(ROOT)
    stale = sorted(path for path in wanted.keys() | found.keys() if wanted.get(path) != found.get(path))
    if check:
        for path in stale:
            print(f"{path} is out of step; run `make export`", file=sys.stderr)
        return int(bool(stale) or too_large)
    for path in stale:
        if path in wanted:
            (ROOT / path).parent.mkdir(parents=True, exist_ok=True)
            (ROOT / path).write_text(wanted[path], encoding="utf-8")
        else:
            (ROOT / path).unlink()
    return int(too_large)


if __name__ == "__main__":
    sys.exit(main(check="--check" in sys.argv[1:]))
