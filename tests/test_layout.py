"""Imports run one way, and each folder says what it is for."""

import ast
import sys
from importlib import import_module
from importlib.util import resolve_name
from pathlib import Path

import pytest

import mml_literate as mml

PACKAGE = Path(mml.__file__).parent
MODULES = {".".join(path.relative_to(PACKAGE).with_suffix("").parts): path for path in PACKAGE.glob("*/**/*.py")}
METHODS = {"segmentation", "mce", "mmc", "smml"}
BELOW = {"io": {"views", *METHODS}, "views": METHODS, "mmc": {"segmentation"}}
# A method's own modules come first, then its subfolders. Each may import those after it.
SUBFOLDERS = {
    "segmentation": ["paper", "selection", "search", "parts", "families"],
    "mce": ["chains", "fitting", "families"],
    "mmc": ["input", "change_points", "regions"],
}


def imports(module):
    package = ".".join(["mml_literate", *module.split(".")[:-1]])
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), package)
            names = [f"{source}.{name.name}" for name in node.names]
            yield from (name.removeprefix("mml_literate.") for name in names if name.startswith("mml_literate."))


def depth(module):
    layer, folder = [*module.split("."), ""][:2]
    return SUBFOLDERS[layer].index(folder) if folder in SUBFOLDERS.get(layer, ()) else -1


def allowed(module, imported):
    ours, theirs = module.split(".")[0], imported.split(".")[0]
    if ours == theirs:
        return depth(module) <= depth(imported)
    return theirs in {"core", *BELOW.get(ours, ())}


def test_imports_run_one_way():
    found = [(module, imported) for module in MODULES for imported in imports(module)]
    assert len(found) > 500 and not [pair for pair in found if not allowed(*pair)]


@pytest.mark.parametrize(
    "pair",
    [("core.lengths", "mce.rows"), ("mce.rows", "smml.model"), ("segmentation.search.tile", "segmentation.series")],
)
def test_the_rule_refuses_the_other_way(pair):
    assert not allowed(*pair)


def test_the_package_does_not_use_its_own_former_paths():
    used = {".".join(imported.split(".")[:2]) for module in MODULES for imported in imports(module)}
    assert not used & mml.core.moved.MOVED.keys()


def test_each_folder_says_its_job():
    folders = [module.removesuffix(".__init__") for module in MODULES if module.endswith("__init__")]
    assert len(folders) >= 17 and all(import_module(f"mml_literate.{folder}").__doc__ for folder in folders)


def test_the_default_call_runs_no_code_of_the_papers_criteria():
    nile, files = mml.datasets.nile(), set()
    mml.segment(nile)
    sys.setprofile(lambda frame, event, _: files.add(Path(frame.f_code.co_filename).parent.name))
    try:
        mml.segment(nile)
    finally:
        sys.setprofile(None)
    assert "selection" in files and "paper" not in files
