"""Draws with importance weights, from dynesty and by hand."""

import io

import dynesty
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure
from scipy.special import softmax

import mml_literate as mml
from tests.mmc.oracles import box_prior, gaussian_length, gaussian_mass, two_modes, unit_kl, unit_log_likelihood

pytestmark = pytest.mark.filterwarnings("error::mml_literate.MMLWarning")
WIDTH, MODES = 20, np.array([[-4, -4], [4, 4]])
LOG_EVIDENCE = np.log(2 * np.pi / WIDTH**2)


def log_likelihood(many):
    """A narrow mode with 0.8 of the mass, and a wide one with 0.2."""
    narrow, wide = (many - MODES[0]) / 0.4, many - MODES[1]
    return np.logaddexp(np.log(0.8 / 0.4**2) - np.sum(narrow**2, -1) / 2, np.log(0.2) - np.sum(wide**2, -1) / 2)


@pytest.fixture(scope="module")
def sampler():
    options = {"nlive": 400, "bootstrap": 0, "rstate": np.random.default_rng(0)}
    sampler = dynesty.NestedSampler(log_likelihood, lambda unit: WIDTH * (unit - 0.5), 2, **options)
    sampler.run_nested(dlogz=0.1, print_progress=False)
    return sampler


@pytest.mark.parametrize("kl", [None, unit_kl])
def test_dynestys_results_go_in_as_they_are(sampler, kl):
    run = sampler.results
    result = mml.epitome(run, kl=kl, rng=0)
    narrow = run.importance_weights() @ (run.samples[:, 0] < 0)
    np.testing.assert_allclose(result.weight, [narrow, 1 - narrow], atol=0.02)
    np.testing.assert_allclose(result.weight, [0.8, 0.2], atol=0.06)
    np.testing.assert_allclose(result.estimate, MODES, atol=0.2)
    assert result.weight_error.max() < 0.03
    assert (result.log_evidence, result.log_evidence_error) == (run.logz[-1], run.logzerr[-1])
    np.testing.assert_array_equal(result.draws, run.samples)
    np.testing.assert_allclose(result.draw_weight, run.importance_weights())
    for same in (sampler, run.asdict()):
        xr.testing.assert_identical(mml.epitome(same, kl=kl, rng=0), result)


def test_the_samplers_evidence_goes_only_with_its_likelihood(sampler):
    run = sampler.results
    assert mml.epitome(run, log_likelihood, rng=0).log_evidence == run.logz[-1]
    assert "log_evidence" not in mml.epitome(run, run.logl + 5, rng=0)
    bridged = mml.epitome(run, log_likelihood, log_prior=box_prior(WIDTH), rng=0)
    assert bridged.log_evidence.item() == pytest.approx(LOG_EVIDENCE, abs=0.05)


@pytest.mark.parametrize("functions", [True, False])
def test_nested_draws_without_their_weights_warn(sampler, functions):
    run = sampler.results
    given = {"log_likelihood": log_likelihood, "log_prior": box_prior(WIDTH)} if functions else {}
    with pytest.warns(mml.MMLWarning, match="do not follow.*give their weights"):
        mml.epitome(run.samples, **{"log_likelihood": run.logl} | given, first_part="harmonic")
    equal = run.samples_equal(np.random.default_rng(0))
    equal = equal[np.argsort(log_likelihood(equal))]  # Sorted, but a true posterior sample.
    assert mml.epitome(equal, **{"log_likelihood": log_likelihood(equal)} | given, rng=0).sizes["region"] == 2


def test_the_views_use_the_weights(sampler, tmp_path):
    run = sampler.results
    mml.epitome(run, rng=0).to_netcdf(tmp_path / "nested.nc")
    result = xr.load_dataset(tmp_path / "nested.nc")
    mean, covariance = dynesty.utils.mean_and_cov(run.samples, run.importance_weights())
    found = result.mml.expectation()
    np.testing.assert_allclose(found["sample"], mean)
    np.testing.assert_allclose(found.sample_sd, np.sqrt(np.diag(covariance)), rtol=0.01)
    assert found.sample_error.max() < 0.2
    ax = result.mml.plot(Figure())
    assert np.median(log_likelihood(np.concatenate([line.get_xydata() for line in ax.lines]))) > -1
    ax.figure.savefig(io.BytesIO(), dpi=30)
    panel = mml.panels.EpitomePanel(mml.epitome(run, method="unimodal", rng=0))
    panel.set(view="grow")
    panel.set(size=int(panel.result.best_size))
    assert panel.result.message_length.item() == pytest.approx(
        mml.epitome(run, method="unimodal").message_length.item()
    )


@pytest.mark.parametrize("method", ["unimodal", "birth-death"])
@pytest.mark.parametrize("weighting", ["prior", "posterior"])
def test_a_weight_of_three_is_three_draws(method, weighting):
    rng = np.random.default_rng(0)
    (draws, function), counts = two_modes(2, 12 * (method != "unimodal"), rng, 900), rng.integers(0, 4, 900)
    options = {"kl": unit_kl, "method": method, "weighting": weighting, "rng": 0}
    weighed = mml.epitome(draws, function, weights=counts * 1e-200, **options)
    repeated = mml.epitome(np.repeat(draws, counts, axis=0), function, **options)
    for name in ("weight", "first_part", "second_part", "posterior_mass", "estimate", "expected_kl"):
        np.testing.assert_allclose(weighed[name], repeated[name], atol=1e-4)
    np.testing.assert_array_equal(weighed["draw"], np.flatnonzero(counts))


def test_growth_and_two_phases_with_weights_match_the_sums_written_out():
    rng = np.random.default_rng(0)
    draws, weights = rng.normal(size=(300, 2)), rng.exponential(size=300)
    cost = -unit_log_likelihood(draws)
    mass = weights * np.exp(cost)

    def length(members):
        return np.average(cost[members], weights=mass[members]) - np.log(mass[members].sum() / mass.sum())

    growth = mml.mmc.region_growth(-cost, weights=weights)
    lengths = [length(np.argsort(cost)[:size]) for size in range(1, 301)]
    np.testing.assert_allclose(growth.message_length, lengths)
    assert growth.greedy_size == 1 + np.argmax(np.diff(lengths) > 0)
    result = mml.epitome(draws, -cost, kl=unit_kl, weights=weights, method="two-phase")
    np.testing.assert_allclose(result.message_length, [length(result.label.values == r) for r in result.region.values])


def test_importance_sampling_matches_the_closed_form_within_its_error():
    results = []
    for seed in range(20):
        draws = 2 * np.random.default_rng(seed).normal(size=(3000, 3))
        fit = unit_log_likelihood(draws)
        options = {"weights": softmax(0.75 * fit), "log_prior": box_prior(50), "method": "unimodal", "rng": 0}
        results.append(mml.epitome(draws, unit_log_likelihood, kl=unit_kl, **options))
    lengths = np.array([result.message_length.item() for result in results])
    assert lengths.mean() == pytest.approx(gaussian_length(3, 50), abs=0.03)
    assert 0.5 < np.mean([result.message_length_error for result in results]) / lengths.std(ddof=1) < 2
    assert np.mean([result.posterior_mass for result in results]) == pytest.approx(gaussian_mass(3), abs=0.02)


DRAWS = np.random.default_rng(0).uniform(-4, 4, (600, 1))
FIT = unit_log_likelihood(DRAWS)
TABLE = pd.DataFrame({"x": DRAWS[:, 0], "log_lik": FIT})


@pytest.mark.parametrize(("name", "column"), [("weight", np.exp(FIT)), ("weights", np.exp(FIT)), ("logwt", FIT - 900)])
def test_a_column_of_weights_is_no_parameter(name, column):
    table, expected = TABLE.assign(**{name: column}), mml.epitome(TABLE, weights=np.exp(FIT))
    for form in (table, dict(table), table.to_xarray()):
        with pytest.warns(mml.MMLWarning, match=f"{name!r} is taken for the weights"):
            xr.testing.assert_allclose(mml.epitome(form), expected)
    for weights in (name, np.exp(FIT), pd.Series(np.exp(FIT))[::-1]):
        xr.testing.assert_allclose(mml.epitome(table, weights=weights), expected)
    as_parameter = mml.epitome(table, var_names=["x", name])
    assert list(as_parameter.parameter) == ["x", name] and "draw_weight" not in as_parameter


def test_a_samplers_own_parameter_may_be_called_weight():
    posterior = xr.Dataset({"weight": (("chain", "draw"), np.exp(FIT).reshape(2, 300))})
    assert list(mml.epitome(posterior, FIT).parameter) == ["weight"]


def test_a_weightless_draw_needs_no_likelihood_and_keeps_the_numbers_of_the_rest():
    fit, weights = np.where(DRAWS[:, 0] > 0, FIT, -np.inf), np.exp(FIT) * (DRAWS[:, 0] > 0)
    models = [{"x": x} for x in DRAWS[:, 0]]
    result = mml.epitome(models, np.c_[fit, fit] / 2, weights=weights, rng=0)
    assert np.all(DRAWS[result["draw"]] > 0) and DRAWS[result.estimate_draw.values[0]] > 0
    mean = result.mml.expectation(lambda many: [model["x"] for model in many], models=models)["sample"]
    assert mean == pytest.approx(np.average(DRAWS[:, 0], weights=weights))
    fit[(last := np.flatnonzero(weights)[-1])] = np.nan
    with pytest.raises(ValueError, match=f"log_likelihood of draw {last} is nan"):
        mml.epitome(DRAWS, fit, weights=weights)


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        (FIT, "weight of draw 0 is -.*if these are logs"),
        (np.r_[np.ones(599), np.nan], "weight of draw 599 is nan"),
        (np.zeros(600), "Every weight is 0"),
        (np.ones(599), "599 rows for 600 draws"),
        (np.ones((600, 2)), "one number for each"),
        (np.arange(600) == 3, "at least 2 draws"),
        ("w", "no variable 'w'"),
        (np.exp, "weights must be real numbers"),
    ],
)
def test_bad_weights(weights, message):
    with pytest.raises((ValueError, TypeError), match=message):
        mml.epitome(TABLE, weights=weights)


def test_very_uneven_weights_warn():
    with pytest.warns(mml.MMLWarning, match="600 draws are worth only"):
        mml.epitome(TABLE, weights=np.exp(300 * FIT))
