"""Run inside a clean, read-only install. Prints the years at which the lake is cut."""

import gzip
import io
import json
import multiprocessing
import os
import pkgutil
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import numpy as np

import mml_literate as mml


def work(_=None):
    lake = mml.segment(mml.read("lake.csv").set_index("year"), family="gaussian", rng=0)
    # Long enough for the method to start threads of its own, which is what a fork breaks.
    steps = np.random.default_rng(0).normal(size=4000) + 3 * (np.arange(4000) >= 1500)
    long = mml.segment(steps, family="gaussian", rng=0)
    classes = mml.cluster(mml.datasets.penguins().select_dtypes("number").iloc[:, :4], max_classes=6, rng=0)
    return lake["cut_label"].values.tolist(), long["cut"].values.tolist(), float(classes["message_length"])


if __name__ == "__main__":
    package = Path(mml.__file__).parent
    assert package.is_relative_to(sys.prefix) and not os.access(package, os.W_OK)
    assert (package / "py.typed").exists() and (package / "views/panels/assets/panel.css").exists()
    assert not find_spec("nbdev") and not find_spec("fastcore")
    late = {"matplotlib", "ipywidgets", "openpyxl", "chardet", "python_calamine", "narwhals", "babel"}
    assert not late & set(sys.modules)
    for module in pkgutil.walk_packages(mml.__path__, "mml_literate."):
        try:
            import_module(module.name)
        except ImportError as error:
            assert "sklearn" in str(error) or "scikit-learn" in str(error), error

    with ThreadPoolExecutor(4) as threads:  # These also race to compile.
        results = list(threads.map(work, range(4)))
    with multiprocessing.get_context("fork").Pool(2) as children:
        results += children.map_async(work, range(2)).get(timeout=120)
    assert all(result == results[0] for result in results), results

    lake, workbook = mml.datasets.lake().reset_index(), io.BytesIO()
    lake.to_excel(workbook, index=False)
    assert mml.read(workbook.getvalue()).equals(lake)
    assert mml.read(bytes(lake.set_index("year").to_xarray().to_netcdf(engine="h5netcdf"))).equals(lake)
    assert list(mml.read("Höhe\n1".encode("cp1252"))) == ["Höhe"]
    assert mml.read(gzip.compress(Path("lake.csv").read_bytes())).shape[0] == len(lake)
    try:
        mml.read(b"PAR1\x15")
        raise AssertionError("Parquet was read without pyarrow.")
    except ValueError as error:
        assert "mml_literate[parquet]" in str(error), error
    print(json.dumps(results[0][0]))
