"""`impute`, `sample` and `known=`."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import mml_literate as mml
from tests.mce.shapes import lognormals, students, three_factors
from tests.released.cluster_cases import ASIDES, CASES, KIND, MIXED, PLAIN, SAVED


def saved(name):
    return xr.load_dataset(SAVED / f"cluster-{name}.nc")


@pytest.mark.parametrize("covariance", ["shared_full", "factor"])
def test_a_gap_gets_its_regression_on_the_other_columns(covariance):
    x = three_factors(np.random.default_rng(0), 8, 2000)[0]
    result, holed = mml.cluster(x, n_classes=1, covariance=covariance), x[:50].copy()
    holed[:25, 0], holed[20:, 5] = np.nan, np.nan
    filled = result.mml.impute(holed).to_numpy()
    for row, guess in zip(holed, filled, strict=True):
        known = np.column_stack([np.ones(2000), x[:, ~np.isnan(row)]])
        expected = np.r_[1, row[~np.isnan(row)]] @ np.linalg.lstsq(known, x)[0]
        assert np.allclose(guess, expected, atol=0.01 if covariance == "shared_full" else 0.25)
    assert np.isnan(holed).sum() == 55


def test_impute_keeps_types_order_and_other_columns():
    holes = pd.DataFrame(np.random.default_rng(0).random(MIXED.shape) < 0.15, columns=MIXED.columns)
    table = MIXED.astype({"colour": "category", "visits": "Int64"}).mask(holes).assign(note=None).iloc[:, ::-1]
    table.index = ["same"] * 120
    filled = saved("types").mml.impute(table)
    assert filled.dtypes.equals(table.dtypes) and filled.index.equals(table.index) and filled.note.isna().all()
    assert not filled.drop(columns="note").isna().any(axis=None)
    assert all(filled[name][kept].equals(table[name][kept]) for name, kept in table.notna().items())
    likely = np.where(KIND, "red", "blue")
    assert np.mean((filled.colour == likely)[holes.colour.values]) > 0.9
    assert np.cos(filled.bearing - 3 * KIND)[holes.bearing.values].mean() > 0.9
    assert np.cos(np.radians(filled.heading) - 3 * KIND)[holes.heading.values].mean() > 0.9


def test_impute_follows_rules_and_leaves_an_unseen_state():
    result = saved("asides")
    filled = result.mml.impute(ASIDES.assign(band=["other", *[None] * 119]))
    assert filled.band[0] == "other" and np.mean(filled.band == ASIDES.band) > 0.98


@pytest.mark.parametrize("states", [[False, True], [1, 2], ["01", "02"], [0.5, 1.5]], ids=str)
def test_states_come_back_as_they_were_given(states):
    table = PLAIN.assign(kind=np.array(states)[KIND])
    result = mml.cluster(table, n_classes=2, covariance="diagonal", types={"kind": "multistate"}, rng=0)
    assert set(result.mml.sample(50, rng=0).kind) == set(states)
    assert np.mean(result.mml.impute(table.assign(kind=None)).kind == table.kind) > 0.98


@pytest.mark.parametrize("maker", [lognormals, students])
def test_drawn_rows_have_the_shape_of_the_data(maker):
    x = maker(np.random.default_rng(0), 1500)[0]
    result = mml.cluster(x, n_classes=1)
    drawn = result.mml.sample(20_000, rng=0)
    assert drawn.equals(result.mml.sample(20_000, rng=0))
    assert all(stats.ks_2samp(ours, theirs).statistic < 0.035 for ours, theirs in zip(drawn.values.T, x.T, strict=True))
    assert np.allclose(drawn.corr("spearman"), stats.spearmanr(x).statistic, atol=0.04)
    assert result.mml.predict(drawn).log_density.mean().item() == pytest.approx(
        result.log_density.values.mean(), abs=0.05
    )


def test_drawn_rows_of_every_type():
    drawn = saved("types").mml.sample(5000, rng=0)
    assert list(drawn) == list(MIXED) and np.all(drawn.visits % 1 == 0) and drawn.heading.between(0, 360).all()
    assert np.mean(saved("types").mml.predict(drawn).label == drawn.index) > 0.99
    assert np.allclose(drawn.visits.groupby("component").mean(), saved("types").rate[:, 0], rtol=0.05)
    drawn = saved("asides").mml.sample(5000, rng=0)
    assert np.mean((drawn.a > 5) == (drawn.band == "high")) > 0.95
    assert stats.ks_2samp(drawn.idle, ASIDES.idle).statistic < 0.15
    with pytest.raises(ValueError, match="n must"):
        saved("types").mml.sample(0)


@pytest.mark.filterwarnings("ignore:The chain with", "ignore:The best number")
@pytest.mark.parametrize("method", ["auto", "em", "mce"])
def test_known_rows_keep_their_class_and_name_it(method):
    known = pd.Series([None] * 120)
    known[:7] = ["b", "a", "b", "a", "b", "a", "a"]  # The last is against its values.
    options = CASES["mce"][1] if method == "mce" else {"method": method}
    result = mml.cluster(PLAIN.assign(name=known), known="name", covariance="shared_full", rng=0, **options)
    assert list(result.known_class) == ["a", "b"] and np.array_equal(result.label[7:], 1 - KIND[7:])
    assert result.membership[6, 0] == 1 and result.mml.predict(PLAIN).label[6] == 1
    assert "Class 0 (a) holds 61 rows" in repr(result.mml)


def test_known_classes_may_overlap_and_others_may_be_found():
    truth = np.arange(300) % 3
    x = np.random.default_rng(0).normal(np.array([0, 1, 12])[truth])
    result = mml.cluster(x, known=np.where((truth < 2) & (np.arange(300) < 150), truth, -1), rng=0)
    assert list(result.known_class) == ["0", "1", ""] and np.allclose(result.mu[:, 0], [0, 1, 12], atol=0.3)
    assert mml.cluster(x, rng=0).n_classes == 2


def test_equal_rows_may_have_different_known_classes():
    x = pd.Series([1.0, 1.0, 2.5, 3.1, 4.7, 5.3], list("uvwxyz"))
    assert list(mml.cluster(x, known={"v": "p", "u": "q"}, rng=0).label[:2]) == [1, 0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"known": [0, 1]}, "give one for each row"),
        ({"known": "kind"}, "is no column"),
        ({"known": {500: "a"}}, "the row 500, which the table lacks"),
        ({"known": KIND, "n_classes": 1}, "fewer than the 2 classes"),
        ({"known": KIND, "max_classes": 1}, "fewer than the 2 classes"),
        ({"known": KIND, "method": "kmeans"}, "cannot hold rows"),
    ],
)
def test_bad_known_classes(options, message):
    with pytest.raises(ValueError, match=message):
        mml.cluster(PLAIN, **options)


@pytest.mark.filterwarnings("ignore:X has feature names")
def test_an_estimator_fitted_on_an_array_predicts_on_a_frame():
    model = mml.mce.MMLMixture(random_state=0).fit(PLAIN.to_numpy(), known=np.where(np.arange(120) < 4, KIND, -1))
    assert np.array_equal(model.predict(PLAIN), KIND)
    assert np.array_equal(model.result_.mml.predict(PLAIN).label, KIND)
    rows, label = model.sample(40)
    assert np.array_equal(model.predict(rows.to_numpy()), label)


def test_draws_from_a_bent_t_stay_near_the_data():
    x = np.exp(np.random.default_rng(0).standard_t(2, 400).clip(-20, 20) / 4)
    result = mml.cluster(x, n_classes=1)
    assert "power" in result and result.degrees_of_freedom < 4
    assert result.mml.sample(20_000, rng=0).max().item() == pytest.approx(2 * x.max() - x.min())
