"""The results of `segment` that release 0.2.0 saved open whole, and its closed-form families still give them."""

import json

import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure

import mml_literate as mml
from tests.released.segment_cases import CASES, CLOSED, SAVED, answers

ANSWERS = json.loads((SAVED / "segment-answers.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", CASES)
def test_a_saved_result_opens_whole(name):
    result = xr.load_dataset(SAVED / f"segment-{name}.nc")
    for key, found in answers(result).items():
        assert found == (ANSWERS[name][key] if key == "kind" else pytest.approx(ANSWERS[name][key], nan_ok=True)), key
    assert repr(result.mml) and len(result.mml.summary()) and result.mml.plot(Figure()).has_data()
    if "cut" in result and result.attrs["criterion"] == "mml":
        assert result.mml.length(result.cut.values) == pytest.approx(result.message_length.item())
        np.testing.assert_allclose(result.mml.parts().fitted, result.fitted, atol=1e-6)
        surest = result.cut_probability.argmax(...)[result.attrs["dim"]].item()
        drawn = (result.mml.sample(400, rng=0).cut == surest).any("change").mean()
        assert drawn == pytest.approx(result.cut_probability[surest].item(), abs=0.1)


@pytest.mark.filterwarnings("ignore:max_segments=4 binds")
@pytest.mark.parametrize("name", CASES)
def test_the_call_still_works_and_closed_forms_keep_their_cuts_and_odds(name):
    (data, options), saved = CASES[name], xr.load_dataset(SAVED / f"segment-{name}.nc")
    result = mml.segment(data, **options)
    of_the_winner = () if name in CLOSED else ("guide_residual", "guide_scale", "slope", "phi")
    assert {*saved.variables} <= {*result.variables, *of_the_winner}
    for variable in ("cut", "family", "order_probability", "cut_probability") if name in CLOSED else ():
        xr.testing.assert_allclose(result[variable], saved[variable], atol=1e-9)
