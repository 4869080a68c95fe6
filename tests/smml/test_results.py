"""Estimates, tables and pictures; saved results; threads and forks."""

import multiprocessing
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure
from scipy import stats

import mml_literate as mml
from mml_literate.smml import BinomialBeta, ExponentialGamma, GammaGamma, NormalNormal, PoissonGamma, model_of
from tests.smml.oracles import gamma_data, normal_data

CASES = {
    "normal": (lambda: NormalNormal(2), [-300, 0, 2.5], stats.norm.logpdf),
    "no cuts": (lambda: NormalNormal(0.1), [-3, 0, 2.5], stats.norm.logpdf),
    "units": (
        lambda: NormalNormal(3, prior_mean=50, sigma=4, size=4),
        [41, 57],
        lambda x, m: stats.norm.logpdf(x, m, 2),
    ),
    "exponential": (lambda: ExponentialGamma(2, 3), [0, 1, 1e5], lambda x, rate: np.log(rate) - rate * x),
    "gamma": (lambda: GammaGamma(4, 3, 2), [0.1, 9], lambda x, rate: stats.gamma.logpdf(x, 4, scale=1 / rate)),
    "binomial": (lambda: BinomialBeta(100), [0, 7, 100], lambda x, p: stats.binom.logpmf(x, 100, p)),
    "poisson": (lambda: PoissonGamma(2, 0.5), [0, 9, 5000], stats.poisson.logpmf),
    "own": (lambda: normal_data(lambda t: -np.abs(t)), [-60, 0, 2.5], stats.norm.logpdf),
    "own gamma": (lambda: gamma_data(4, 3, 2), [1e-9, 9, 1e7], lambda x, t: stats.gamma.logpdf(x, 4, scale=-1 / t)),
}


@pytest.fixture(scope="module")
def normal():
    return mml.codebook(NormalNormal(2))


@pytest.mark.parametrize("name", CASES)
def test_a_saved_result_does_everything(name, tmp_path):
    make, x, log_likelihood = CASES[name]
    model = pickle.loads(pickle.dumps(make()))
    result = mml.codebook(model)
    result.to_netcdf(tmp_path / "codebook.nc")
    loaded = xr.load_dataset(tmp_path / "codebook.nc")
    xr.testing.assert_identical(loaded, result)
    assert {key: loaded[key].dtype for key in loaded.variables} == {key: result[key].dtype for key in result.variables}

    sent = loaded.mml.predict(x)
    np.testing.assert_allclose(
        sent.second_part, -log_likelihood(np.array(x), sent.estimate.values), rtol=1e-9, atol=1e-9
    )
    np.testing.assert_allclose(sent.message_length, sent.first_part + sent.second_part)
    rows = loaded.mml.summary().loc[sent.cell.values]
    assert np.all((rows.lower <= x) & (x < rows.upper))
    np.testing.assert_array_equal(rows[["assertion", "first_part"]].T, [sent.estimate, sent.first_part])

    figure = Figure()
    assert loaded.mml.plot(figure).get_title().startswith(f"{result.n_cuts.item()} cuts") and len(figure.axes) == 2
    figure.savefig(tmp_path / "codebook.png", dpi=30)
    xr.testing.assert_identical(mml.codebook(model_of(loaded), 2), mml.codebook(model, 2))


def test_the_mean_message_is_the_expected_length():
    result, x = mml.codebook(BinomialBeta(40, 2, 5)), np.arange(41)
    assert np.isclose(
        stats.betabinom.pmf(x, 40, 2, 5) @ result.mml.predict(x).message_length.values, result.expected_length
    )


def test_a_model_can_be_varied():
    model = model_of(mml.codebook(ExponentialGamma(2, 3), 1))
    assert model.parameters == {"shape": 2, "rate": 3} and model.replace(shape=5) == ExponentialGamma(5, 3)
    with pytest.raises(ValueError, match="no mean"):
        model.replace(shape=1)
    with pytest.raises(ValueError, match="no parameter 'alpha'"):
        model.replace(alpha=1)


def test_raw_samples_in_their_own_units():
    result = mml.codebook(NormalNormal.for_sample(9, sigma=6, prior_mean=170, prior_sd=4))
    samples = np.random.default_rng(0).normal([[160], [171], [178]], 6, (3, 9))
    sent = result.mml.predict(sample=samples, accuracy=0.5)
    standard = mml.codebook(NormalNormal(2)).mml.predict((samples.mean(axis=1) - 170) / 2)
    np.testing.assert_allclose(sent.estimate, 170 + 2 * standard.estimate)
    fit = np.log(0.5 * stats.norm.pdf(samples, sent.estimate.values[:, None], 6)).sum(axis=1)
    np.testing.assert_allclose(sent.message_length, standard.first_part - fit)
    xr.testing.assert_allclose(result.mml.predict(sample=pd.Series(samples[0]), accuracy=0.5), sent.isel(observation=0))
    with pytest.raises(ValueError, match="samples of size 9"):
        result.mml.predict(sample=samples[0, :5])
    with pytest.raises(ValueError, match="missing"):
        result.mml.predict(sample=np.r_[samples[0, 1:], np.nan])


def test_labels_and_gaps_are_kept(normal):
    series = pd.Series([1.0, None, 4], pd.date_range("2024-01-01", periods=3, name="day"), dtype="Float64")
    sent = normal.mml.predict(series)
    assert sent.indexes["day"].equals(series.index) and list(sent.cell) == [3, -1, 4]
    assert list(sent.estimate.isnull()) == list(sent.message_length.isnull()) == [False, True, False]
    for other in ([1, None, 4], np.ma.masked_equal([1, 9, 4], 9), pd.Series([1, pd.NA, 4], dtype=object)):
        np.testing.assert_array_equal(normal.mml.predict(other).estimate, sent.estimate)
    frame = normal.mml.predict(pd.DataFrame({"a": series, "b": -series}))
    np.testing.assert_array_equal(frame.estimate.sel(column="b"), -sent.estimate)
    assert normal.mml.predict(1.0).estimate.ndim == 0 and normal.mml.predict([]).estimate.size == 0
    np.testing.assert_array_equal(normal.mml.predict(normal.cell_mean).estimate, normal.assertion)


@pytest.mark.parametrize(
    ("model", "options", "error", "text"),
    [
        (NormalNormal(2), {}, TypeError, "either x"),
        (NormalNormal(2), {"x": ["1", "2"]}, TypeError, "real numbers"),
        (NormalNormal(2), {"x": pd.Series(pd.date_range("2024", periods=2))}, TypeError, "real numbers"),
        (NormalNormal(2), {"x": [1, np.inf]}, ValueError, "infinite at position 1"),
        (NormalNormal(2), {"x": 1, "accuracy": 0}, ValueError, "accuracy must"),
        (NormalNormal(2), {"x": 1e200}, ValueError, "cannot be computed"),
        (GammaGamma(3, 2, 1), {"x": 0}, ValueError, "cannot be computed"),
        (ExponentialGamma(2, 1), {"x": [1, -1]}, ValueError, "-1 at position 1"),
        (ExponentialGamma(2, 1), {"sample": [1]}, ValueError, "sufficient statistic"),
        (BinomialBeta(5), {"x": 6}, ValueError, "from 0 to 5"),
        (PoissonGamma(1, 1), {"x": 1.5}, ValueError, "whole numbers"),
        (PoissonGamma(1, 1), {"x": 1, "accuracy": 1}, ValueError, "no accuracy"),
    ],
)
def test_bad_data(model, options, error, text):
    with pytest.raises(error, match=text):
        mml.codebook(model, 1).mml.predict(**options)


def test_plot_on_given_axes_and_limits(normal):
    ax = Figure().subplots()
    assert normal.mml.plot(ax, limits=(-20, 20)) is ax and "out of view" not in ax.get_title()
    assert "2 out of view" in normal.mml.plot(Figure(), limits=(-8, 8)).get_title()
    with pytest.raises(ValueError, match="limits must"):
        normal.mml.plot(ax, limits=(2, 1))


def _cuts(model):
    return mml.codebook(model, 3).cut.values.tolist()


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
def test_threads_and_forks_agree():
    models = [NormalNormal(2), GammaGamma(3, 2, 1), BinomialBeta(60), gamma_data(1, 2, 1)] * 2
    with ThreadPoolExecutor(4) as pool:
        threaded = list(pool.map(_cuts, models))
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.map_async(_cuts, models[:4]).get(60) * 2 == threaded == [_cuts(model) for model in models]
