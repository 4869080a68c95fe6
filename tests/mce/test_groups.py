"""Groups of classes, their tree and their views. The benchmark runs more seeds and longer tables."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure
from scipy import ndimage, stats
from sklearn.metrics import adjusted_rand_score

import mml_literate as mml
from mml_literate.mce.fitting import shaking
from mml_literate.mce.groups import _landscape
from tests.mce.clouds import CLOUDS, lognormal, rings, two
from tests.mce.tables import grid_of_twenty_five, mixed, ring_inside_ring


@pytest.fixture(scope="module", autouse=True)
def little_shaking():
    """Shaking takes most of the time on a cloud, and the groups must not depend on the last few nits."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(shaking, "_EFFORT", 2e7)
        yield


@pytest.mark.parametrize("cloud", CLOUDS, ids=lambda cloud: cloud.__name__)
def test_one_cloud_is_one_group_and_two_are_two(cloud):
    rng = np.random.default_rng(0)
    result = mml.cluster(cloud(rng, 500), shapes=False, rng=0)
    assert result.n_classes > 1 and result.n_groups == 1
    x, truth = two(cloud, rng, 500)
    result = mml.cluster(x, rng=0)
    assert result.n_groups == 2 and adjusted_rand_score(truth, result.group) > 0.9


@pytest.fixture(scope="module")
def fitted():
    x, truth = rings(np.random.default_rng(0), 600)
    return x, truth, mml.mce.MMLMixture(random_state=0).fit(x)


def test_two_rings_are_two_groups(fitted):
    x, truth, model = fitted
    assert model.n_classes_ > 10 and model.n_groups_ == 2 and adjusted_rand_score(truth, model.groups_) == 1
    assert np.array_equal(model.predict_group(x), model.groups_)
    assert list(model.result_.mml.summary(by="group").rows) == [300, 300]
    assert np.array_equal(model.result_.mml.summary().group.values[model.labels_], model.groups_)


def test_the_tree_is_nested_and_drawn(fitted):
    result = fitted[2].result_
    levels, k = result.tree_group.values, int(result.n_classes)
    assert [len(set(level)) for level in levels] == list(range(1, k + 1))
    assert all(len(set(zip(levels[n], levels[n - 1], strict=True))) == n + 1 for n in range(1, k))
    assert np.all(np.diff(result.tree_depth) <= 0) and np.array_equal(levels[1], result.class_group)
    joins = [line.get_ydata()[1] for line in result.mml.plot_tree(Figure()).lines if len(line.get_ydata()) == 4]
    assert np.allclose(joins, result.tree_depth[-2::-1])


@pytest.mark.parametrize("seed", range(3))
def test_the_pass_is_the_level_at_which_a_flood_parts_the_classes(seed):
    rng = np.random.default_rng(seed)
    mu, sigma, rho = np.array([[0, 0], [4, 3.0]]), rng.uniform(0.5, 1.2, (2, 2)), rng.uniform(-0.7, 0.7, 2)
    correlation, weight = np.array([[[1, r], [r, 1]] for r in rho]), np.array([0.6, 0.4])
    dims = ("component", "gaussian", "other_gaussian")
    named = {"weight": weight, "mu": mu, "sigma": sigma, "correlation": correlation}
    result = xr.Dataset({name: (dims[: values.ndim], values) for name, values in named.items()})
    found = _landscape(result, np.zeros((2, 2)))[1][0, 1] - np.log(2 * np.pi)
    grid = np.dstack(np.meshgrid(*[np.linspace(-5, 10, 601)] * 2, indexing="ij"))
    parts = zip(weight, mu, sigma, correlation, strict=True)
    height = np.log(sum(w * stats.multivariate_normal(m, c * np.outer(s, s)).pdf(grid) for w, m, s, c in parts))
    for water, parted in [(found - 0.15, False), (found + 0.15, True)]:
        land = ndimage.label(height > water)[0]
        assert (land[200, 200] != land[360, 320]) == parted


@pytest.mark.parametrize("columns", [["bearing"], ["visits"], ["depth", "色"]])
def test_clear_classes_of_any_type_are_groups(columns):
    result = mml.cluster(mixed(np.random.default_rng(0), 600)[0][columns], rng=0)
    assert result.n_classes == result.n_groups == 2


def test_a_tight_cluster_is_no_part_of_its_background():
    x, truth = ring_inside_ring(np.random.default_rng(0))
    result = mml.cluster(x, rng=0)
    assert result.n_groups == 2 and adjusted_rand_score(truth, result.group) > 0.95


@pytest.mark.parametrize("method", ["auto", "kmeans"])
def test_a_tail_is_no_cliff_and_weights_are_repeats(method):
    x = (8 * lognormal(np.random.default_rng(0), 2000)).round()
    rows, times = np.unique(x, axis=0, return_counts=True)
    repeated, weighted = (
        mml.cluster(data, weights=w, n_classes=4, method=method, rng=0) for data, w in [(x, None), (rows, times)]
    )
    assert repeated.n_groups == 1 and np.allclose(repeated.tree_depth, weighted.tree_depth)


def test_small_classes_far_apart_are_groups():
    noise = np.random.default_rng(0).normal(size=(2, 8))
    x = (noise - noise.mean(axis=1, keepdims=True)) / noise.std(axis=1, ddof=1, keepdims=True) + [[0], [6]]
    assert mml.cluster(x.ravel(), n_classes=2, rng=0).n_groups == 2


def test_a_result_saved_without_groups_gets_them():
    old = xr.load_dataset(Path(__file__).parents[1] / "saved/cluster-format-1.nc")
    assert "group" not in old and list(old.mml.summary(by="group").rows) == [40, 20]
    assert old.mml.plot_tree(Figure()).has_data() and old.mml.summary(by="column").matters.all()


def test_a_users_column_keeps_the_name_group():
    frame = pd.DataFrame({"group": np.random.default_rng(0).normal([100, 50] * 50)})
    summary = mml.cluster(frame, rng=0).mml.summary()
    assert summary.group.min() > 40 and list(summary.mml_group) == [0, 1]


def test_twenty_five_classes_can_be_told_apart():
    ax = mml.cluster(grid_of_twenty_five(np.random.default_rng(0))[0], n_classes=25, rng=0).mml.plot(Figure())
    styles = {(line.get_marker(), line.get_color()) for line in ax.lines if line.get_linestyle() == "None"}
    assert len(styles) == 25 and [text.get_text() for text in ax.texts] == list(map(str, range(25)))
