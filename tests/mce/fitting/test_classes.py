"""The default search finds the right classes."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.datasets import load_iris, load_wine
from sklearn.metrics import adjusted_rand_score

import mml_literate as mml
from tests.mce.tables import AWKWARD, blobs

pytestmark = pytest.mark.filterwarnings("ignore::mml_literate.MMLWarning")


@pytest.mark.parametrize("maker", AWKWARD, ids=lambda maker: maker.__name__)
def test_awkward_tables(maker):
    data, truth = maker(np.random.default_rng(0))
    result = mml.cluster(data, rng=0)
    assert result.n_classes == len(set(truth))
    assert adjusted_rand_score(truth, result.label) > 0.95
    assert np.isfinite(result.message_length)


@pytest.mark.parametrize("sd", [0.5, 0.6])
def test_the_papers_problem(sd):
    """The benchmark runs ten seeds."""
    assert mml.cluster(mml.mce.paper_problem(sd, rng=0)[0], rng=0).n_classes == 6


@pytest.mark.parametrize("shape", [(15, 1), (15, 5), (50, 2), (50, 25), (200, 3), (1000, 1), (1000, 5)], ids=str)
def test_noise_is_one_class(shape):
    """The benchmark runs a hundred tables."""
    assert mml.cluster(np.random.default_rng(0).normal(size=shape), rng=0).n_classes == 1


def test_the_three_grapes_are_the_classes_of_the_wines():
    wines, grapes = load_wine(return_X_y=True)
    result = mml.cluster(wines, rng=0)
    assert result.n_classes == 3 and adjusted_rand_score(grapes, result.label) > 0.85


def test_real_tables():
    birds = mml.datasets.penguins()
    for data, truth in [load_iris(return_X_y=True), (birds.filter(regex="_mm|_g"), birds.species)]:
        result = mml.cluster(data, rng=0)
        assert result.n_classes == 3 and adjusted_rand_score(truth, result.label) >= 0.9


@pytest.mark.parametrize(
    ("form", "missing"),
    [("shared_diagonal", 0), ("diagonal", 0.15), ("shared_full", 0.15), ("full", 0), ("full", 0.15)],
)
def test_the_true_form_is_chosen_and_its_parameters_found(form, missing):
    rng = np.random.default_rng(1)
    rho = {"shared_full": [0.8, 0.8], "full": [0.8, -0.4]}.get(form, [0, 0])
    sd = [1, 1] if form.startswith("shared") else [1, 2]
    covariance = [s**2 * (r + (1 - r) * np.eye(3)) for r, s in zip(rho, sd, strict=True)]
    x = np.stack([rng.multivariate_normal(np.full(3, 12 * j), covariance[j], 600) for j in range(2)], 1).reshape(-1, 3)
    result = mml.cluster(np.where(rng.random(x.shape) < missing, np.nan, x), rng=0)
    assert (result.n_classes, result.covariance) == (2, form)
    result = result.sortby(result.mu[:, 0])
    assert np.allclose(result.sigma, np.array(sd)[:, None], rtol=0.1)
    if form.endswith("full"):
        assert np.allclose(result.correlation[:, 0, 1], rho, atol=0.1)


@settings(max_examples=3, deadline=None, derandomize=True)
@given(st.integers(0, 1000), st.floats(-20, 20), st.floats(-1e4, 1e4))
def test_units_origin_and_row_order_do_not_matter(seed, log_scale, shift):
    rng = np.random.default_rng(seed)
    x, order = blobs(rng, 90, apart=5)[0].round(1), rng.permutation(90)
    plain, moved = mml.cluster(x, rng=0), mml.cluster((x[order] + shift) * [np.exp(log_scale), 1], rng=0)
    assert adjusted_rand_score(plain.label[order], moved.label) == 1
    assert abs(plain.message_length - moved.message_length) < 0.01


def test_threads_do_not_change_the_result(monkeypatch):
    x, results = blobs(np.random.default_rng(0), 9000, 6)[0], []
    for threads in "14":
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        results.append(mml.cluster(x, rng=3))
    assert results[0].identical(results[1])


@pytest.mark.parametrize("method", ["kmeans", "em"])
def test_baselines_choose_k_by_length(method):
    x, truth = blobs(np.random.default_rng(0))
    result = mml.cluster(x, method=method, rng=0)
    assert result.n_classes == 3 and adjusted_rand_score(truth, result.label) == 1


def test_kmeans_labels_are_a_fixed_point_of_lloyd():
    x = np.random.default_rng(0).normal(size=(300, 2)) * [1, 50]
    label, z = mml.cluster(x, method="kmeans", n_classes=4, rng=0).label.values, x / x.std(axis=0)
    centres = np.array([z[label == j].mean(axis=0) for j in range(4)])
    assert np.array_equal(((z[:, None] - centres) ** 2).sum(axis=2).argmin(axis=1), label)


def test_em_gives_maximum_likelihood_and_the_default_gives_mml():
    x = np.random.default_rng(0).normal(size=12)
    for method, ddof in [("em", 0), ("auto", 1)]:
        assert np.isclose(mml.cluster(x, n_classes=1, method=method).sigma.item(), x.std(ddof=ddof), rtol=1e-4)
