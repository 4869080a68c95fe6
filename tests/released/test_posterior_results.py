"""The results of `epitome` and `codebook` that release 0.2.0 saved open whole, and the calls still give them."""

import json

import pytest
import xarray as xr
from matplotlib.figure import Figure

from tests.released.posterior_cases import CASES, SAVED, answers

ANSWERS = json.loads((SAVED / "posterior-answers.json").read_text(encoding="utf-8"))
# In so few draws, 0.2.0 took the two modes for one: in the spread distance, and in the density behind the evidence.
CORRECTED = dict.fromkeys(["epitome-spread", "epitome-weights"], ("weight", "message_length", "estimate"))
CORRECTED |= {"epitome-unimodal": ("estimate",), "epitome-evidence": ("message_length",)}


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
        if variable not in CORRECTED.get(name, ()):
            xr.testing.assert_allclose(result[variable], saved[variable], atol=1e-6)


def test_the_two_modes_are_now_told_apart():
    assert CASES["epitome-spread"]().estimate.values.ravel() == pytest.approx([0, 0, 6.36, 6.36], abs=0.3)
