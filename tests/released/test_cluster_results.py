"""The results of `cluster` that release 0.2.0 saved open whole, and its calls still give their variables."""

import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure

import mml_literate as mml
from tests.released.cluster_cases import CASES, SAVED


@pytest.mark.parametrize("name", CASES)
def test_a_saved_result_opens_whole(name):
    result, data = xr.load_dataset(SAVED / f"cluster-{name}.nc"), CASES[name][0]
    xr.testing.assert_allclose(result.mml.predict(data), result[["label", "group", "membership", "log_density"]])
    assert "among 120 rows" in repr(result.mml) and result.mml.plot(Figure()).has_data()
    assert result.mml.summary(by="group").rows.sum() == 120 and result.mml.sample(3).shape == (3, data.shape[1])
    if name == "mce":
        assert np.array_equal(result.mml.predict(data, average=True).label, result.label)


@pytest.mark.parametrize("name", ["full", "em", "kmeans", "types", "asides", "weights"])
def test_the_call_still_gives_its_variables_and_no_longer_a_message(name):
    (data, options), saved = CASES[name], xr.load_dataset(SAVED / f"cluster-{name}.nc")
    result = mml.cluster(data, rng=0, **options)
    assert {each for each in saved.variables if not each.startswith("bin_")} <= {*result.variables}
    assert result.message_length < saved.message_length + np.log(2) + 0.01  # One bit now says if there is a shape.
