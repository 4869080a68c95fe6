"""A result's lengths, its file, its predictions and its views."""

import multiprocessing
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure
from scipy.special import logsumexp, softmax
from sklearn.utils.estimator_checks import check_estimator

import mml_literate as mml
from tests.mce.oracles import log_densities
from tests.mce.tables import blobs, mixed

FRAME, TRUTH = mixed(np.random.default_rng(0))
FRAME.index = pd.date_range("2024-03-30", periods=len(FRAME), freq="h", tz="Europe/Berlin")


@pytest.fixture(scope="module")
def result():
    return mml.cluster(FRAME, rng=0)


@pytest.mark.parametrize("covariance", ["shared_diagonal", "diagonal", "shared_full", "full"])
def test_lengths_and_memberships_against_scipy(covariance):
    step = 1e-4
    accuracy = dict.fromkeys(FRAME.columns[[0, 1, 2, 4]], step)
    result = mml.cluster(FRAME, covariance=covariance, accuracy=accuracy, shapes=False, rng=0)
    joint = log_densities(result, FRAME)
    assert np.allclose(result.membership, softmax(joint, axis=1), atol=1e-6)
    assert np.allclose(result.log_density, logsumexp(joint, axis=1), atol=1e-6)
    k, full, shared = int(result.n_classes), covariance.endswith("full"), covariance.startswith("shared")
    n_free = k - 1 + k * (3 + 1 + 2 + 1) + (1 if shared else k) * (6 if full else 3)
    data = -logsumexp(joint, axis=1).sum() - np.log(step) * FRAME.iloc[:, [0, 1, 2, 4]].count().sum()
    assert np.isclose(result.second_part, data + n_free / 2, rtol=0, atol=1e-3)
    assert np.isclose(result.first_part + result.second_part, result.order_length.min())


CHAINS = {"method": "mce", "max_classes": 3, "n_draws": 16, "schedule": mml.mce.Schedule(start=1, sweeps=5)}


@pytest.mark.parametrize("options", [{}, {"method": "kmeans", "max_classes": 3}, CHAINS])
@pytest.mark.filterwarnings("ignore::mml_literate.MMLWarning")
def test_a_loaded_result_is_whole(options, tmp_path):
    frame = FRAME.iloc[:24]
    result = mml.cluster(frame, rng=0, **options)
    result.to_netcdf(tmp_path / "result.nc")
    loaded = xr.load_dataset(tmp_path / "result.nc")
    xr.testing.assert_identical(loaded, result)
    assert loaded.observation.timezone == "Europe/Berlin"
    predicted = loaded.mml.predict(frame[frame.columns[::-1]])
    xr.testing.assert_allclose(predicted, result[["label", "group", "membership", "log_density"]])
    pd.testing.assert_frame_equal(loaded.mml.summary(), result.mml.summary())
    pd.testing.assert_frame_equal(loaded.mml.alternatives(), result.mml.alternatives())
    figure = Figure()
    assert loaded.mml.plot(figure, x="größe $x$", y="depth").get_xlabel() == r"größe \$x\$"
    figure.savefig(tmp_path / "plot.png")
    assert len(figure.axes) == 2 + ("chain" in loaded.dims)


def test_a_series_is_one_row_or_the_only_column(result):
    for place in range(3):
        one, expected = result.mml.predict(FRAME.iloc[place]), result.mml.predict(FRAME.iloc[[place]])
        xr.testing.assert_equal(one, expected)
    depth = mml.cluster(FRAME.depth, rng=0)
    for new, n in [(FRAME.depth, 240), (FRAME.iloc[0], 1), (FRAME.depth.iloc[:1], 1), (pd.Series({"depth": 1.0}), 1)]:
        assert depth.mml.predict(new).sizes["observation"] == n
    x = blobs(np.random.default_rng(0))[0]
    plain = mml.cluster(x, rng=0)
    assert plain.mml.predict(pd.Series(x[4])).label == plain.label[4]
    with pytest.raises(ValueError, match="lack the column"):
        result.mml.predict(FRAME.iloc[0].drop("depth"))


def test_a_new_category_is_a_missing_value(result):
    rows = FRAME.iloc[:5]
    xr.testing.assert_equal(result.mml.predict(rows.assign(色="new")), result.mml.predict(rows.assign(色=None)))


def test_a_row_with_no_values_gets_the_weights(result):
    assert np.allclose(result.mml.predict(dict.fromkeys(FRAME, [None])).membership[0], result.weight)


def test_states_match_whatever_their_dtype():
    flag = np.arange(100) % 2
    result = mml.cluster({"a": flag.astype(bool), "b": flag, "c": pd.Categorical(flag), "d": flag + 0.5}, rng=0)
    for name in "abcd":
        new = dict.fromkeys("abcd", [np.nan] * 3) | {name: np.array([0, 1, np.nan]) + 0.5 * (name == "d")}
        assert np.array_equal(result.mml.predict(new).label[:2], result.label[:2])


def test_predict_names_what_is_wrong(result):
    for new, message in [
        (FRAME.drop(columns="depth"), "lack the column 'depth'"),
        (np.zeros((3, 2)), "have 2 columns and the result 6"),
        (FRAME.assign(depth=1e250), "Row 0 lies too far"),
    ]:
        with pytest.raises(ValueError, match=message):
            result.mml.predict(new)
    with pytest.raises(ValueError, match="method='mce'"):
        result.mml.predict(FRAME, average=True)


def test_summary_says_what_sets_a_class_apart(result):
    summary = result.mml.summary()
    assert "low depth" in summary.sets_apart[1] and "high depth" in summary.sets_apart[0]
    assert list(summary["色"]) == ["$red$", "青"] and summary.rows.sum() == len(FRAME)
    assert np.allclose(summary.weight, [2 / 3, 1 / 3], atol=0.01) and "weight (column)" in summary


@pytest.mark.parametrize("columns", [["depth"], ["色"], ["visits"], ["bearing", "色"]])
def test_any_columns_can_be_plotted(columns):
    ax = Figure().subplots()
    assert mml.cluster(FRAME[columns], rng=0).mml.plot(ax) is ax and ax.get_xlabel() in columns and ax.has_data()


def test_alternatives_are_distinct_and_ordered(result):
    alternatives = result.mml.alternatives()
    assert len(alternatives) > 1 and np.allclose(
        alternatives.odds, np.exp(result.message_length.item() - alternatives.message_length)
    )
    assert alternatives.odds.is_monotonic_decreasing and (alternatives.n_classes == 2).sum() == 1


def _length(seed):
    return float(mml.cluster(blobs(np.random.default_rng(0), 60)[0], rng=seed).message_length)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_threads_and_forks():
    expected = _length(0)
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(_length, [0] * 3)) == [expected] * 3
    child = multiprocessing.get_context("fork").Process(target=lambda: sys.exit(_length(0) != expected))
    child.start()
    child.join(60)
    assert child.exitcode == 0


def test_progress_bar(capsys):
    mml.cluster(FRAME.depth, progress=True, rng=0)
    assert "Clustering" in capsys.readouterr().err


@pytest.mark.filterwarnings("ignore")
def test_the_estimator_passes_scikit_learns_checks():
    checks = check_estimator(mml.mce.MMLMixture(covariance="shared_diagonal"), on_fail=None)
    assert len(checks) > 40 and [check["check_name"] for check in checks if check["status"] == "failed"] == []


def test_the_estimator_takes_text_and_gaps():
    labels = mml.mce.MMLMixture(random_state=0).fit_predict(FRAME)
    assert np.mean(labels == TRUTH) > 0.98


def test_scikit_learn_is_optional():
    code = (
        "import sys; sys.modules['sklearn'] = None; import mml_literate as m; m.cluster(['a', 'b']); m.mce.MMLMixture"
    )
    error = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr
    assert error.strip().endswith("install mml_literate[sklearn].")
