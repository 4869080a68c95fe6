"""Clean the notebooks and export the package; with --check, only say whether both are in step.

nbdev exports into a scratch copy of the project. Comparing that with the package finds the orphans that nbdev
leaves behind, and copying only what changed keeps numba's compile cache for the rest.
"""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PACKAGE = "mml_literate"
KERNEL = {"kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"}}


def cleaned(path: Path) -> str:
    """The notebook without outputs, widget state or editor metadata. The code of a solution is folded."""
    notebook = json.loads(path.read_text(encoding="utf-8"))
    notebook["metadata"] = KERNEL
    in_fold = False
    for cell in notebook["cells"]:
        cell["metadata"] = {key: value for key, value in cell["metadata"].items() if key == "tags"}
        if cell["cell_type"] != "code":
            in_fold = "".join(cell["source"]).endswith("</details>")
            continue
        cell.update(outputs=[], execution_count=None)
        if in_fold:
            cell["metadata"]["jupyter"] = {"source_hidden": True}
    return json.dumps(notebook, indent=1, sort_keys=True, ensure_ascii=False) + "\n"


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
    wanted = {path.relative_to(ROOT): cleaned(path) for path in notebooks} | exported()
    found = {path.relative_to(ROOT): path.read_text(encoding="utf-8") for path in notebooks} | modules(ROOT)
    stale = sorted(path for path in wanted.keys() | found.keys() if wanted.get(path) != found.get(path))
    if check:
        for path in stale:
            print(f"{path} is out of step; run `make export`", file=sys.stderr)
        return int(bool(stale))
    for path in stale:
        if path in wanted:
            (ROOT / path).parent.mkdir(parents=True, exist_ok=True)
            (ROOT / path).write_text(wanted[path], encoding="utf-8")
        else:
            (ROOT / path).unlink()
    return 0


if __name__ == "__main__":
    sys.exit(main(check="--check" in sys.argv[1:]))
