"""Programs and pickles of each release keep working. `record.py` wrote the files beside this one."""

import json
import pickle
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mml_literate as mml
from tests.released.record import arguments, find

HERE = Path(__file__).parent
RELEASES = sorted(path.stem for path in HERE.glob("*.json"))


def record(release):
    return json.loads((HERE / f"{release}.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("release", RELEASES)
def test_every_module_path_imports(release):
    for name in record(release)["modules"]:
        module = import_module(name)
        assert all(hasattr(module, public) for public in getattr(module, "__all__", ())), name


@pytest.mark.parametrize("release", RELEASES)
def test_every_name_keeps_its_arguments_and_new_ones_come_last(release):
    for path, before in record(release)["names"].items():
        before, now = (
            [each for each in given if "VAR_KEYWORD" not in each] for given in (before, arguments(find(path)))
        )
        assert now[: len(before)] == before, path
        assert all(each.endswith("True") for each in now[len(before) :]), path


def test_a_former_module_gives_the_present_objects():
    from mml_literate.mce.related import RelatedGaussians
    from mml_literate.segmentation.gaussian import Gaussian

    assert Gaussian is mml.segmentation.Gaussian and mml.mmc.front.epitome is mml.epitome
    assert RelatedGaussians.__name__ == "SimilarGaussians"
    with pytest.raises(ImportError):
        from mml_literate.segmentation.gaussian import nothing  # noqa: F401
    assert not hasattr(mml.segmentation, "nothing") and not hasattr(mml.mce, "nothing")


@pytest.mark.skipif(pd.__version__ < "3", reason="The pickles hold tables of pandas 3, which pandas 2 cannot load.")
@pytest.mark.filterwarnings("ignore:Trying to unpickle estimator")
@pytest.mark.parametrize("release", RELEASES)
def test_pickles_load_and_work(release):
    kept = pickle.loads((HERE / f"{release}.pickle").read_bytes())
    assert kept["schedule"] == mml.mce.Schedule(cooling=0.5)
    assert kept["result"].mml.length([28]) == pytest.approx(kept["result"].message_length.item())
    assert list(kept["estimator"].predict(kept["table"])) == list(kept["estimator"].labels_)
    steps = np.repeat([0, 1, 0], 60)
    for family in kept["families"]:
        assert list(mml.segment(steps, family=family).cut) == [60, 120], family
    assert kept["bound"].settings() == mml.segmentation.Regression(True, 0.5).settings()
    assert list(kept["signal"].take(slice(2)).values) == [0, 1] and kept["truth"].values.size == 30
    assert mml.codebook(kept["model"], 2).excess.item() == pytest.approx(0.1848522962, abs=1e-9)
