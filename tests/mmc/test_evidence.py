"""Lengths with the evidence, their errors, and the comparison of models."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import betaln, gammaln

import mml_literate as mml
from tests.mmc.oracles import box_prior, gaussian_length, quadrature_length, two_modes, unit_kl, unit_log_likelihood

pytestmark = pytest.mark.filterwarnings("error::mml_literate.MMLWarning")


@pytest.mark.parametrize("d", [1, 2, 5, 12])
@pytest.mark.parametrize("given", ["functions", "prior function", "values", "evidence"])
def test_gaussians_match_the_closed_form(d, given):
    draws, prior = np.random.default_rng(d).normal(size=(10_000, d)), box_prior(50)
    options = {"log_prior": prior(draws) if given == "values" else prior}
    if given == "evidence":
        options = {"log_evidence": d * np.log(np.sqrt(2 * np.pi) / 50)}
    likelihood = unit_log_likelihood if given == "functions" else unit_log_likelihood(draws)
    result = mml.epitome(draws, likelihood, kl=unit_kl, method="unimodal", rng=0, **options)
    assert result.attrs["first_part"] == "evidence"
    assert result.message_length.item() == pytest.approx(gaussian_length(d, 50), abs=0.1)


@pytest.mark.parametrize("name", ["dogs", "logit", "probit", "cloglog"])
def test_the_examples_match_quadrature(name):
    dogs, beetles = mml.datasets.dogs(), mml.datasets.beetles()
    model = mml.mmc.dog_model(dogs) if name == "dogs" else mml.mmc.beetle_model(beetles, name)
    draws = model.sample(5000, rng=1)
    exact = quadrature_length(model, draws.min(), draws.max(), 120)
    assert model.epitome(draws, rng=0).message_length.item() == pytest.approx(exact, abs=0.1)


@pytest.mark.parametrize("as_function", [True, False])
def test_a_posterior_pressed_against_its_bounds(as_function):
    rng = np.random.default_rng(0)
    draws = np.c_[rng.beta(1, 21, 10_000), rng.gamma(2, 1 / 4, 10_000)]  # No heads in 20 tosses; 1 event in 3 years.

    def log_likelihood(many):
        assert many.min() > 0 and many[:, 0].max() < 1
        return 20 * np.log1p(-many[:, 0]) + np.log(many[:, 1]) - 3 * many[:, 1]

    def log_prior(many):
        return stats.uniform.logpdf(many[:, 0]) + stats.expon.logpdf(many[:, 1])

    result = mml.epitome(draws, log_likelihood if as_function else log_likelihood(draws), log_prior=log_prior, rng=0)
    assert result.log_evidence.item() == pytest.approx(betaln(1, 21) + gammaln(2) - 2 * np.log(4), abs=0.05)


@pytest.mark.parametrize("as_function", [True, False])
@pytest.mark.parametrize("d", [1, 10])
def test_the_evidence_of_two_modes(as_function, d):
    draws, function = two_modes(d, 30, np.random.default_rng(0), share=0.5)
    result = mml.epitome(draws, function if as_function else function(draws), log_prior=box_prior(100), rng=0)
    assert result.log_evidence.item() == pytest.approx(np.log(2) + d * np.log(np.sqrt(2 * np.pi) / 100), abs=0.05)


@pytest.mark.parametrize("as_function", [True, False])
def test_reported_errors_match_the_scatter_of_correlated_runs(as_function):
    rng, results = np.random.default_rng(0), []
    for _ in range(30):
        draws, function = two_modes(2, 12, rng, 700, share=0.5)
        draws = np.repeat(draws, 3, axis=0)
        result = mml.epitome(
            draws, function if as_function else function(draws), kl=unit_kl, log_prior=box_prior(100), rng=rng
        )
        results.append(result.isel(region=result.estimate.values[:, 0].argmin()))
    for name in ("weight", "message_length", "log_evidence"):
        scatter = np.std([each[name] for each in results], ddof=1)
        assert 0.5 < np.mean([each[f"{name}_error"] for each in results]) / scatter < 2, name


@pytest.mark.parametrize(
    ("column", "reason"),
    [(lambda x: 2 * x[:, 0], "function of the others"), (lambda x: x[:, 0].round(), "whole values")],
)
def test_no_evidence_is_a_warning_unless_it_was_demanded(column, reason):
    draws = np.random.default_rng(0).normal(size=(500, 2))
    arguments = np.c_[draws, column(draws)], unit_log_likelihood(draws)
    with pytest.warns(mml.MMLWarning, match=reason):
        assert mml.epitome(*arguments, log_prior=box_prior(50), rng=0).attrs["first_part"] == "harmonic"
    with pytest.raises(ValueError, match=reason):
        mml.epitome(*arguments, log_prior=box_prior(50), first_part="evidence")


def test_a_banana_from_values_alone():
    x, noise = np.random.default_rng(0).normal(size=(2, 10_000))
    fit = stats.norm.logpdf(x) + stats.norm.logpdf(0.3 * noise, scale=0.3)
    result = mml.epitome(np.c_[x, x**2 + 0.3 * noise], fit, log_prior=np.zeros(10_000), rng=0)
    assert result.log_evidence.item() == pytest.approx(0, abs=0.1)


def test_a_shape_that_no_mixture_fits_warns():
    draws = np.random.default_rng(0).standard_cauchy((5000, 6))
    with pytest.warns(mml.MMLWarning, match="evidence may be off"):
        mml.epitome(draws, stats.cauchy.logpdf(draws).sum(axis=1), log_prior=np.zeros(5000), rng=0)


def test_the_first_part_moves_every_length_alike():
    draws, function = two_modes(2, 8, np.random.default_rng(0), 2000, share=0.5)
    harmonic, evidence = (
        mml.epitome(draws, function, log_prior=box_prior(50), first_part=form, rng=0) for form in ("harmonic", "auto")
    )
    np.testing.assert_allclose(harmonic.weight, evidence.weight)
    with pytest.warns(mml.MMLWarning, match="lengths of 'a' have the harmonic"):
        mml.mmc.compare({"a": harmonic, "b": evidence})
    weighed = mml.mmc.compare({"both": evidence, "one": evidence.isel(region=[0])})
    assert weighed.weight[1] / weighed.weight[0] == pytest.approx(evidence.weight[0].item())
    with pytest.raises(ValueError, match="no log_prior"):
        mml.epitome(draws, function, first_part="evidence")
    with pytest.raises(TypeError, match="'b' is no result"):
        mml.mmc.compare({"a": evidence, "b": draws})


def test_chains_that_stay_in_one_labelling_lose_the_log_of_the_labellings():
    rng, means = np.random.default_rng(0), np.array([-9, 0, 9])
    stuck = rng.normal(means, size=(6000, 3))
    one, every = (
        mml.epitome(draws, lambda many: unit_log_likelihood(np.sort(many) - means), log_prior=box_prior(50), rng=0)
        for draws in (stuck, rng.permuted(stuck, axis=1))
    )
    assert (every.log_evidence - one.log_evidence).item() == pytest.approx(np.log(6), abs=0.05)
