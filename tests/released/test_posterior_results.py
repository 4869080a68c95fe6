"""The results of `epitome` and `codebook` that release 0.2.0 saved open whole, and the calls still give them."""

import json

import pytest
import xarray as xr
from matplotlib.figure import Figure

from tests.released.posterior_cases import CASES, SAVED, answers

ANSWERS = json.loads((SAVED / "posterior-answers.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", CASES)
def test_a_saved_result_opens_whole(name):
    result = xr.load_dataset(SAVED / f"{name}.nc")
    found = answers(result)
    for key, before in ANSWERS[name].items():
        assert found[key] == pytest.approx(before), key
    assert len(result.mml.sentences()) > 1 and result.mml.plot(Figure()).has_data()


@pytest.mark.parametrize("name", CASES)
def test_the_call_gives_the_same_answer(name):
    result, saved = CASES[name](), xr.load_dataset(SAVED / f"{name}.nc")
    assert {*saved.variables} <= {*result.variables} and {*saved.attrs} <= {*result.attrs}
    for variable in {"weight", "message_length", "estimate", "cut", "assertion", "excess"} & {*saved}:
        xr.testing.assert_allclose(result[variable], saved[variable], atol=1e-6)
