"""Every form of input gives the same epitome, and bad input names its draw."""

from collections import namedtuple

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import mml_literate as mml
from tests.mmc.oracles import box_prior, gaussian_length, unit_kl, unit_log_likelihood

rng = np.random.default_rng(0)
DRAWS = rng.normal(size=(4, 100, 3))
FLAT = DRAWS.reshape(-1, 3)
POINTWISE = -((DRAWS @ rng.normal(size=(3, 40)) / 6 - rng.normal(size=40)) ** 2) / 2
TOTAL = POINTWISE.sum(axis=2).ravel()
POSTERIOR = xr.Dataset(
    {"σ": (("chain", "draw"), DRAWS[..., 0]), "b": (("town", "draw", "chain"), DRAWS[..., 1:].T)}, {"town": ["Å", "Ö"]}
)
LIKELIHOOD = xr.Dataset(
    {"y": (("chain", "draw", "i"), POINTWISE[..., :30]), "z": (("chain", "draw", "j"), POINTWISE[..., 30:])}
)
THETA, TOWNS = ["theta[0]", "theta[1]", "theta[2]"], ["σ", "b[Å]", "b[Ö]"]


def assert_as_array(result, names):
    expected = mml.epitome(FLAT, POINTWISE.reshape(400, -1), rng=0)
    assert list(result.parameter.values) == names
    result = result.drop_vars(["r_hat", "n_divergent"], errors="ignore")
    xr.testing.assert_allclose(result, expected.assign_coords(parameter=names))


FORMS = {
    "chains": (DRAWS, POINTWISE, THETA),
    "lists": (FLAT.tolist(), POINTWISE.reshape(400, -1).tolist(), THETA),
    "mapping": (
        {"a": FLAT[:, 0], "b": FLAT[:, 1:], "log_lik": POINTWISE.reshape(400, -1)},
        None,
        ["a", "b[0]", "b[1]"],
    ),
    "named": ({"fit": POINTWISE.reshape(400, 5, 8), "theta": FLAT}, "fit", THETA),
    "frame": (pd.DataFrame(FLAT, columns=list("xyz")), pd.DataFrame(POINTWISE.reshape(400, -1)), list("xyz")),
    "DataArray": (xr.DataArray(DRAWS, {"p": list("xyz")}, ["chain", "draw", "p"]), POINTWISE, list("xyz")),
    "Dataset": (POSTERIOR, LIKELIHOOD, TOWNS),
    "stacked": (POSTERIOR.stack(sample=["chain", "draw"]), LIKELIHOOD.stack(sample=["chain", "draw"]), TOWNS),
    "DataTree": (xr.DataTree.from_dict({"posterior": POSTERIOR, "log_likelihood": LIKELIHOOD}), None, TOWNS),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_agree(form):
    draws, log_likelihood, names = FORMS[form]
    assert_as_array(mml.epitome(draws, log_likelihood, rng=0), names)


def test_var_names_choose_and_order_the_parameters():
    result = mml.epitome(
        {"junk": TOTAL, "b": FLAT[:, 1:], "a": FLAT[:, 0]}, POINTWISE.reshape(400, -1), var_names=["a", "b"], rng=0
    )
    assert_as_array(result, ["a", "b[0]", "b[1]"])


def write_stan(path, chain):
    names = ["lp__", "energy__", "sigma", "b.1.1", "b.2.1", *(f"log_lik.{i + 1}" for i in range(40))]
    rows = [",".join(map(str, row)) for row in np.c_[np.ones((100, 2)), DRAWS[chain], POINTWISE[chain]]]
    head = ["# stan_version_major = 2", "#     save_warmup = true", ",".join(names), *[",".join(["99"] * 45)] * 7]
    notes = ["# Adaptation terminated", "# Diagonal elements of inverse mass matrix:", "# 0.9, 1.1, 1"]
    path.write_text("\n".join([*head, *notes, *rows, "# ", "#  Elapsed Time: 0.01 seconds (Warm-up)", ""]))
    return path


@pytest.mark.filterwarnings("ignore:R-hat is")  # One chain of 100 draws, whose halves differ by chance.
def test_cmdstan_files(tmp_path):
    paths = [write_stan(tmp_path / f"chaîne_{chain}.csv", chain) for chain in range(4)]
    assert_as_array(mml.epitome(list(map(str, paths)), rng=0), ["sigma", "b[1,1]", "b[2,1]"])
    assert mml.epitome(paths[0], rng=0).sizes["draw"] == 100
    paths[1].write_text(paths[1].read_text().split("\n# \n")[0][:-200])
    with pytest.raises(ValueError, match="log_likelihood of draw 199 is nan"):
        mml.epitome(paths)
    paths[1].write_text("lp__,mu\n1,2\n3,4\n")
    with pytest.raises(ValueError, match="other columns"):
        mml.epitome(paths)
    with pytest.raises(ValueError, match="lp__"):
        mml.epitome(paths[1])
    paths[1].write_text("name\nAda\n")
    with pytest.raises(ValueError, match="no CmdStan CSV"):
        mml.epitome(paths[1])


def test_emcee():
    emcee = pytest.importorskip("emcee")

    def log_prob(many):
        return [(value, value) for value in unit_log_likelihood(many)]

    sampler = emcee.EnsembleSampler(20, 2, log_prob, vectorize=True, blobs_dtype=[("log_like", float)])
    with pytest.raises(ValueError, match="no steps"):
        mml.epitome(sampler)
    start = emcee.State(
        20 + 1e-3 * np.random.default_rng(0).normal(size=(20, 2)), random_state=np.random.RandomState(0).get_state()
    )
    sampler.run_mcmc(start, 1200)
    for log_likelihood in (None, unit_log_likelihood, sampler.get_log_prob(), sampler.get_log_prob(flat=True)):
        result = mml.epitome(sampler, log_likelihood, log_prior=box_prior(50), rng=0)
        assert result.message_length.item() == pytest.approx(gaussian_length(2, 50), abs=0.1)
        assert 20 * 10 < result["draw"][0] < 20 * 300 and np.abs(result.estimate).max() < 0.15
        np.testing.assert_array_equal(result.draws, sampler.get_chain(flat=True)[result["draw"]])
    assert mml.epitome(sampler, burn_in=20 * 600, rng=0).sizes["draw"] == 20 * 600


def test_emcee_names_its_parameters_but_its_log_prob_is_no_likelihood():
    emcee = pytest.importorskip("emcee")
    sampler = emcee.EnsembleSampler(8, 2, lambda p: -(p["a"] ** 2 + p["b"] ** 2) / 2, parameter_names=["a", "b"])
    sampler.run_mcmc(FLAT[:8, :2], 30)
    with pytest.raises(ValueError, match="log_prob include the prior"):
        mml.epitome(sampler)
    assert list(mml.epitome(sampler, unit_log_likelihood, method="unimodal").parameter) == ["a", "b"]


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_arviz():
    az = pytest.importorskip("arviz")
    groups = {"posterior": {"a": DRAWS[..., 0], "b": DRAWS[..., 1:]}, "log_likelihood": {"y": POINTWISE}}
    data = az.from_dict(**groups) if az.__version__ < "1" else az.from_dict(groups)
    assert_as_array(mml.epitome(data, rng=0), ["a", "b[0]", "b[1]"])
    assert_as_array(mml.epitome(az.extract(data), az.extract(data, "log_likelihood"), rng=0), ["a", "b[0]", "b[1]"])


def test_pymc():
    pm = pytest.importorskip("pymc")
    y = np.random.default_rng(0).poisson(3, 50)
    with pm.Model():
        rate = pm.Exponential("rate", 1)
        pm.Deterministic("wait", 1 / rate)
        pm.Poisson("y", rate, observed=y)
        data = pm.sample(1500, chains=2, cores=1, random_seed=0, progressbar=False)
        pm.compute_log_likelihood(data, progressbar=False)
        pm.stats.compute_log_prior(data, progressbar=False)
    result = mml.epitome(data, rng=0)
    posterior = stats.gamma(1 + y.sum(), scale=1 / 51)
    log_evidence = stats.poisson.logpmf(y, 3).sum() + stats.expon.logpdf(3) - posterior.logpdf(3)
    assert result.log_evidence.item() == pytest.approx(log_evidence, abs=0.1)
    assert result.estimate.item() == pytest.approx(posterior.mean(), abs=0.05)


def test_models_reach_kl_as_they_were_given():
    Model = namedtuple("Model", "x")
    for models, value in [
        ([Model(x) for x in FLAT[:, 0]], lambda m: m.x),
        ([[x] * (1 + int(x > 0)) for x in FLAT[:, 0]], max),
    ]:
        result = mml.epitome(
            models, np.zeros(400), kl=lambda many, one, f=value: [(f(m) - f(one)) ** 2 / 2 for m in many], rng=0
        )
        assert result.estimate_draw.item() == np.abs(FLAT[:, 0] - FLAT[:, 0].mean()).argmin()


def test_inputs_are_left_alone():
    draws, total = FLAT.copy(), TOTAL.copy()

    def vandal(many):
        values = box_prior(50)(many)
        many[:] = 0
        return values

    result = mml.epitome(draws, total, log_prior=vandal, rng=0)
    np.testing.assert_array_equal(result.draws, FLAT)
    result.draws[:], result.log_likelihood[:] = 0, 0
    assert np.array_equal(draws, FLAT) and np.array_equal(total, TOTAL) and draws.flags.writeable


def spoil(values, value):
    values = np.array(values)
    values[217] = value
    return values


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"log_likelihood": TOTAL[:-1]}, "399 rows for 400 draws, so they part at draw 399"),
        ({"draws": DRAWS, "log_likelihood": POINTWISE[:3]}, "300 rows for 400 draws"),
        ({"draws": {"a": FLAT, "b": TOTAL[:90]}}, "draw 90 is incomplete"),
        ({"log_likelihood": spoil(TOTAL, -np.inf)}, "log_likelihood of draw 217 is -inf"),
        ({"log_likelihood": spoil(POINTWISE.reshape(400, -1), np.nan), "burn_in": 9}, "of draw 217 is nan"),
        ({"log_likelihood": np.ma.masked_invalid(spoil(TOTAL, np.inf))}, "of draw 217 is nan"),
        ({"log_likelihood": lambda many: 0.0}, "one row for each"),
        ({"log_likelihood": None}, "no log-likelihood"),
        ({"log_likelihood": "ll"}, "no variable 'll'"),
        ({"draws": spoil(FLAT, np.nan)}, "of draw 217 is nan"),
        ({"draws": spoil(FLAT, 99), "log_prior": box_prior(50)}, "log_prior of draw 217 is -inf"),
        ({"draws": spoil(FLAT, 99), "kl": lambda many, one: 50 - many[:, 0], "burn_in": 9}, "-49 for draw 217"),
        ({"draws": spoil(FLAT, 99), "kl": lambda many, one: np.where(many[:, 0] > 50, np.nan, 1)}, "nan for draw 217"),
        ({"kl": lambda many, one: unit_kl(many, one).sum()}, "one distance for each"),
        ({"kl": "gaussian"}, "kl must be a function"),
        ({"draws": [{}] * 400}, "give kl"),
        ({"draws": []}, "at least 2 draws"),
        ({"draws": {"a": []}}, "at least 2 draws"),
        ({"draws": np.zeros((400, 0))}, "no parameters"),
        ({"burn_in": 400}, "at least 2 draws"),
        ({"draws": {"a": ["x"] * 400}}, "'a' must be real numbers"),
        ({"draws": FLAT + 1j}, "real numbers"),
        ({"draws": None}, "not a NoneType"),
        ({"draws": xr.DataTree()}, "no group 'posterior'"),
        ({"method": "best"}, "method='best'"),
        ({"log_evidence": np.nan}, "log_evidence must be"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        mml.epitome(**({"draws": FLAT, "log_likelihood": TOTAL} | options))


def test_a_saved_prior_names_the_free_parameters():
    posterior = POSTERIOR.assign(twice=2 * POSTERIOR["σ"])
    prior = xr.full_like(POSTERIOR, -np.log(50))
    fit = xr.Dataset({"y": (("chain", "draw"), -np.sum(DRAWS**2, axis=2) / 2)})
    tree = xr.DataTree.from_dict({"posterior": posterior, "log_likelihood": fit, "log_prior": prior})
    result = mml.epitome(tree, rng=0)
    assert list(result.parameter) == TOWNS
    assert result.log_evidence.item() == pytest.approx(3 * np.log(np.sqrt(2 * np.pi) / 50), abs=0.2)
    assert mml.epitome(tree, var_names=["twice", "b"], rng=0).attrs["first_part"] == "harmonic"
    columns = {"x": FLAT, "log_lik": fit.y.values.ravel(), "p": np.full(400, -3 * np.log(50))}
    assert mml.epitome(columns, log_prior="p", rng=0).log_evidence == pytest.approx(result.log_evidence.item())
