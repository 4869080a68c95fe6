"""Columns, options and bad input."""

import numpy as np
import pandas as pd
import pytest

import mml_literate as mml
from tests.mce.tables import blobs, mixed

X = blobs(np.random.default_rng(0), 60)[0]


@pytest.fixture(scope="module")
def plain():
    return mml.cluster(X, rng=0)


def types_of(result):
    return result.column_type.to_series().to_dict()


def test_types_come_from_the_columns_and_can_be_overridden():
    frame = mixed(np.random.default_rng(0))[0]
    before = frame.copy()
    assert list(types_of(mml.cluster(frame, n_classes=1)).values()) == [
        *["gaussian"] * 3,
        "poisson",
        "von_mises",
        "multistate",
    ]
    given = {"visits": "multistate", "bearing": "gaussian", "depth": "ignore"}
    found = types_of(mml.cluster(frame, types=given, n_classes=1))
    assert [found[name] for name in given] == ["multistate", "gaussian", "ignored"]
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize(
    ("name", "values", "reason"),
    [
        ("row", np.arange(60), "an identifier"),
        ("shuffled", np.random.default_rng(0).permutation(60) + 1000, "an identifier"),
        ("customer_id", np.random.default_rng(0).integers(10**9, size=60), "an identifier"),
        ("name", [f"p{i}" for i in range(60)], "an identifier"),
        ("when", pd.date_range("2020", periods=60, tz="Asia/Tokyo"), "a date"),
        ("day", ["2020-01-05", "2020-02-07"] * 30, "a date"),
        ("blank", np.nan, "empty"),
    ],
)
def test_columns_left_out_with_a_warning(name, values, reason, plain):
    with pytest.warns(mml.MMLWarning, match=f"'{name}' .{reason}"):
        result = mml.cluster(pd.DataFrame(X).assign(**{name: values}), rng=0)
    assert types_of(result)[name] == reason
    assert result.message_length == plain.message_length


def test_a_given_type_keeps_an_identifier():
    result = mml.cluster(pd.DataFrame(X).assign(row=np.arange(60)), types={"row": "gaussian"}, rng=0)
    assert "row" in result.gaussian


@pytest.mark.filterwarnings("ignore::mml_literate.MMLWarning")
@pytest.mark.parametrize("digits", [0, 6])
@pytest.mark.parametrize("method", ["auto", "em", "kmeans"])
def test_weights_are_repeats(digits, method):
    x, weights = X.round(digits), np.random.default_rng(0).integers(0, 4, 60) * (1 + 3 * (np.arange(60) % 3 == 0))
    weighted = mml.cluster(x, weights=weights, method=method, rng=0)
    repeated = mml.cluster(x.repeat(weights, axis=0), method=method, rng=0)
    assert np.isclose(weighted.message_length, repeated.message_length) and np.allclose(weighted.mu, repeated.mu)
    if digits:  # Among whole numbers, a heavy row may be a class.
        assert weighted.n_classes == 3
        assert abs(weighted.weight[0] - (weights[::3].sum() + 3.5) / (weights.sum() + 3 * 3.5)) < 0.001


def test_survey_weights_invent_no_classes():
    frame = pd.DataFrame(X).assign(w=np.random.default_rng(0).uniform(500, 3000, 60))
    with pytest.warns(mml.MMLWarning, match="60 distinct rows"):
        result = mml.cluster(frame, weights="w", rng=0)
    assert (result.n_classes, result.n_counted, types_of(result)["w"]) == (3, 60, "ignored")


def test_accuracy_is_detected_or_given():
    assert np.allclose(mml.cluster(X.round(2), rng=0).accuracy, 0.01)
    fine, coarse = (mml.cluster(X, accuracy={0: step, 1: 0.001}, n_classes=1) for step in (0.001, 0.01))
    assert abs(fine.message_length - coarse.message_length - 60 * np.log(10)) < 0.5
    assert mml.cluster(X, accuracy=40, rng=0).n_classes == 1


def test_a_cap_that_binds_warns():
    with pytest.warns(mml.MMLWarning, match="raise max_classes"):
        assert mml.cluster(X, max_classes=2, rng=0).n_classes == 2


@pytest.mark.parametrize("method", ["auto", "mce", "em", "kmeans"])
@pytest.mark.parametrize(
    "data", [[1.5], [2.0, 2.0, 2.0], [1.5, 2.5], ["a", "b", "a"], [[1, np.nan], [np.nan, 2], [3, 4]]]
)
def test_tiny_tables_are_one_class(data, method):
    result = mml.cluster(data, method=method, rng=0, **({"n_draws": 8, "schedule": "none"} if method == "mce" else {}))
    assert result.n_classes == 1 and np.isfinite(result.message_length) and len(result.mml.summary()) == 1


@pytest.mark.parametrize("covariance", ["shared_diagonal", "diagonal", "shared_full", "full"])
def test_a_forced_number_of_classes_is_kept(covariance):
    result = mml.cluster(X[:9], n_classes=9, covariance=covariance, rng=0)
    assert result.sizes["component"] == 9 and np.isfinite(result.mu).all()


@pytest.mark.parametrize("covariance", ["shared_diagonal", "diagonal", "shared_full", "full"])
def test_a_column_that_one_class_lacks(covariance):
    x = blobs(np.random.default_rng(0), 150, 3, 2)[0]
    x[::2, 1] = np.nan
    result = mml.cluster(x, covariance=covariance, rng=0)
    assert result.n_classes == 2 and np.isfinite(result.sigma).all()


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (X, {"method": "gibbs"}, "method='gibbs' is not known"),
        (X, {"covariance": "tied"}, "covariance='tied' is not known"),
        (X, {"types": {"z": "poisson"}}, "names 'z', which is no column"),
        (X, {"types": ["gaussian"]}, "1 entries for 2 columns"),
        (X, {"types": "normal"}, "types='normal' is not known"),
        (X, {"types": "poisson"}, "whole numbers from 0"),
        (X, {"types": "ignore"}, "No column is left"),
        (["a", "b"], {"types": "gaussian"}, "holds text such as 'a'"),
        (X, {"accuracy": 0}, "accuracy must be finite and above 0"),
        (X, {"weights": [1, 2]}, "60 rows"),
        (X, {"weights": -np.ones(60)}, "at position 0"),
        (X, {"weights": np.zeros(60)}, "all zero"),
        (X, {"weights": "w"}, "is no column"),
        (X, {"n_classes": 61}, "more than the 60 distinct rows"),
        (X, {"n_classes": 2, "max_classes": 3}, "give one of them"),
        (X, {"n_draws": 100}, "belong to method='mce'"),
        (X, {"method": "mce", "schedule": "slow"}, "schedule='slow' is not known"),
        (X.T, {"covariance": "full"}, "2 more rows than Gaussian columns"),
        (np.r_[X[:, 0], 1e200], {}, "has a value 1e.200 away from the others"),
        ([1.0, np.inf], {}, "infinite at position 1"),
    ],
)
def test_bad_input_is_named(data, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        mml.cluster(data, **options)
