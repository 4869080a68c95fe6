"""Record what a release offers: `python tests/released/record.py`, with that release installed.

It writes the release's module paths, its public names with their arguments, and a pickle of its objects. Never rewrite
the files of an earlier release.
"""

import inspect
import json
import pickle
import pkgutil
from importlib import import_module
from pathlib import Path

import numpy as np

import mml_literate as mml

WHOLE_MODULES = ["", ".segmentation", ".mce", ".mmc", ".smml", ".views.panels", ".io.datasets", ".views.accessor"]
WHOLE_MODULES += [f".views.{kind}" for kind in ("segment", "cluster", "epitome", "codebook")]
SINGLE_NAMES = [".io.series:as_series", ".io.series:as_labelled", ".mce:MMLMixture", ".views.style:use_book_style"]
SINGLE_NAMES += [".io.cli:main"]


def find(path):
    """The object at ``module:name.attribute``, where the module is relative to the package."""
    module, _, names = path.partition(":")
    found = import_module("mml_literate" + module)
    for name in names.split("."):
        found = getattr(found, name)
    return found


def arguments(function):
    """Each argument as its name, its kind and whether it has a default."""
    if not callable(function) or (isinstance(function, type) and issubclass(function, Exception)):
        return []
    parameters = inspect.signature(function).parameters.values()
    return [f"{each.name} {each.kind.name} {each.default is not each.empty}" for each in parameters]


def public_names():
    paths = [f"{module}:{name}" for module in WHOLE_MODULES for name in import_module("mml_literate" + module).__all__]
    for path in paths + SINGLE_NAMES:
        yield path
        for owner in getattr(find(path), "__mro__", ()):
            if owner.__module__.startswith("mml_literate"):
                yield from (f"{path}.{name}" for name in vars(owner) if not name.startswith("_"))


def objects():
    """One of each object that a user might keep."""
    table = mml.mce.paper_problem(0.2, n_classes=2, size=20, rng=0)[0]
    signal = mml.segmentation.Signal.of(np.arange(9), 1.0)
    families = ["Gaussian", "Regression", "Poisson", "Geometric", "Bernoulli", "Multistate", "VonMises"]
    return {
        "table": table,
        "schedule": mml.mce.Schedule(cooling=0.5),
        "estimator": mml.mce.MMLMixture(random_state=0).fit(table),
        "result": mml.segment(mml.datasets.nile()),
        "families": [getattr(mml.segmentation, name)() for name in families],
        "signal": signal,
        "bound": mml.segmentation.Regression(True, 0.5).bound(signal),
        "truth": mml.segmentation.generate("S0", 30, 2, rng=0),
        "model": mml.smml.NormalNormal(2),
    }


if __name__ == "__main__":
    modules = [module.name for module in pkgutil.walk_packages(mml.__path__, "mml_literate.")]
    names = {path: arguments(find(path)) for path in public_names()}
    with open(Path(__file__).with_name(f"{mml.__version__}.json"), "x", encoding="utf-8") as file:
        lines = (f"{json.dumps(path)}: {json.dumps(given)}" for path, given in names.items())
        file.write(f'{{"modules": {json.dumps(modules)},\n"names": {{\n' + ",\n".join(lines) + "\n}}\n")
    with open(Path(__file__).with_name(f"{mml.__version__}.pickle"), "xb") as file:
        pickle.dump(objects(), file)
