"""What ArviZ, cmdstanpy and NumPyro hand over means to us what it means to them."""

import json
from contextlib import nullcontext

import cmdstanpy
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import mml_literate as mml

pytestmark = pytest.mark.filterwarnings("error::mml_literate.MMLWarning", "ignore::FutureWarning")
rng = np.random.default_rng(0)
Y = rng.normal([1, -1], 1, (20, 2))  # Two means with priors N(0, 10²), and noise of 1.
A, B = np.moveaxis(rng.normal(Y.sum(axis=0) / 20.01, 20.01**-0.5, (4, 250, 2)), -1, 0)
POINTWISE = np.concatenate([stats.norm.logpdf(Y[:, 0], A[..., None]), stats.norm.logpdf(Y[:, 1], B[..., None])], -1)
PRIOR = {"a": stats.norm.logpdf(A, 0, 10), "b": stats.norm.logpdf(B, 0, 10)}
LOG_EVIDENCE = stats.multivariate_normal(np.zeros(20), np.eye(20) + 100).logpdf(Y.T).sum()
TABLE = pd.DataFrame({"a": A.ravel(), "b": B.ravel()})
FLAT = POINTWISE.reshape(1000, -1)


@pytest.fixture(scope="module")
def az():
    return pytest.importorskip("arviz")


def dataset(**variables):
    arrays = {name: (("chain", "draw", f"{name}_i")[: values.ndim], values) for name, values in variables.items()}
    return xr.Dataset(arrays, {"chain": range(4), "draw": range(250)})


def tree(log_prior, **computed):
    groups = {"posterior": dataset(a=A, b=B, **computed), "log_likelihood": dataset(y=POINTWISE)}
    return xr.DataTree.from_dict(groups | {"log_prior": dataset(**log_prior)})


def assert_as_table(result, rows=slice(None)):
    result = result.drop_vars(["r_hat", "n_divergent"], errors="ignore")
    xr.testing.assert_allclose(result, mml.epitome(TABLE.iloc[rows], FLAT[rows], rng=0))


@pytest.mark.parametrize("log_prior", [PRIOR, {"lprior": PRIOR["a"] + PRIOR["b"]}])
def test_a_whole_prior_gives_the_evidence(log_prior):
    assert mml.epitome(tree(log_prior), rng=0).log_evidence.item() == pytest.approx(LOG_EVIDENCE, abs=0.1)


@pytest.mark.parametrize(
    "computed", [A * B, np.exp(3 * A), 1 / A, np.hypot(A, B), np.tanh(A[..., None] + B[..., None] * np.arange(9))]
)
def test_a_computed_variable_needs_no_prior(computed):
    result = mml.epitome(tree(PRIOR, c=computed.astype("float32")), rng=0)
    assert list(result.parameter) == ["a", "b"] and result.log_evidence.item() == pytest.approx(LOG_EVIDENCE, abs=0.1)


def test_a_prior_of_some_parameters_gives_no_evidence():
    with pytest.warns(mml.MMLWarning, match="does not cover 'b'"):
        result = mml.epitome(tree({"a": PRIOR["a"]}, twice=2 * A), rng=0)
    assert list(result.parameter) == ["a", "b"] and "log_evidence" not in result
    given = mml.epitome(tree({"a": PRIOR["a"]}), log_prior=PRIOR["a"] + PRIOR["b"], rng=0)
    assert given.log_evidence.item() == pytest.approx(LOG_EVIDENCE, abs=0.1)


def test_a_prior_of_some_elements_gives_no_evidence():
    groups = {"posterior": dataset(m=np.stack([A, B], -1)), "log_prior": dataset(m=PRIOR["a"][..., None])}
    with pytest.warns(mml.MMLWarning, match="does not cover 'm'"):
        assert "log_evidence" not in mml.epitome(xr.DataTree.from_dict(groups), POINTWISE, rng=0)


def test_the_eight_schools_prior_tells_parameters_from_what_follows(az):
    data = az.load_arviz_data("non_centered_eight")
    posterior = data.posterior.to_dataset() if isinstance(data.posterior, xr.DataTree) else data.posterior
    laws = {"mu": stats.norm(0, 5), "tau": stats.halfcauchy(0, 5), "theta_t": stats.norm}
    prior = xr.Dataset({name: xr.apply_ufunc(law.logpdf, posterior[name]) for name, law in laws.items()})
    fit = data.log_likelihood["obs"]
    result = mml.epitome(xr.DataTree.from_dict({"posterior": posterior, "log_prior": prior}), fit, rng=0)
    # Given tau, the scores are jointly Gaussian.
    scores, noise = data.observed_data["obs"].values, np.array([15, 10, 16, 11, 9, 11, 10, 18])
    taus = laws["tau"].ppf((np.arange(400) + 0.5) / 400)
    exact = np.log(np.mean([stats.multivariate_normal(cov=np.diag(noise**2 + t**2) + 25).pdf(scores) for t in taus]))
    assert result.sizes["parameter"] == 10 and result.log_evidence.item() == pytest.approx(exact, abs=0.3)
    with pytest.warns(mml.MMLWarning, match="does not cover 'tau'"):
        mml.epitome(xr.DataTree.from_dict({"posterior": posterior, "log_prior": prior.drop_vars("tau")}), fit, rng=0)


@pytest.mark.parametrize("name", ["centered_eight", "non_centered_eight"])
@pytest.mark.parametrize("pointwise", [True, False])
def test_the_estimate_of_a_funnel_ranks_the_schools_as_the_posterior_does(az, name, pointwise):
    data = az.load_arviz_data(name)
    with pytest.warns(mml.MMLWarning) if name == "centered_eight" else nullcontext():
        result = mml.epitome(data, None if pointwise else data.log_likelihood["obs"].values.sum(axis=2), rng=0)
    schools = [str(name).startswith("theta[") for name in result.parameter.values]
    effects, draws = result.estimate.values[0, schools], result.draws.values[:, schools]
    assert result.sizes["region"] == 1 and "estimate_draw" not in result.mml.summary()
    assert effects[0] > effects[2] and np.corrcoef(effects, draws.mean(axis=0))[0, 1] > 0.9
    assert np.abs((effects - draws.mean(axis=0)) / draws.std(axis=0)).max() < 0.3


@pytest.mark.parametrize("log_likelihood", [POINTWISE, FLAT, {"y": POINTWISE[..., :9], "z": POINTWISE[..., 9:]}])
def test_a_mapping_of_chains(log_likelihood):
    assert_as_table(mml.epitome({"a": A, "b": B}, log_likelihood, rng=0))


def test_chains_are_told_from_draws():
    def sizes(draws, log_likelihood=lambda many: -np.sum(many**2, axis=1)):
        return mml.epitome(draws, log_likelihood, method="unimodal").draws.shape

    assert sizes({"a": A}) == (1000, 1) and sizes({"a": A[:1], "y": POINTWISE[:1]}) == (250, 41)
    assert sizes({"a": A, "log_lik": POINTWISE}, None) == (1000, 1)
    assert sizes({"a": A.T}) == (250, 4) and sizes({"a": A.T}, np.zeros(1000)) == (1000, 1)
    assert sizes({"a": A}, np.zeros(4)) == sizes({"a": A}, [0, 0, 0, 0]) == (4, 250)


def test_labelled_likelihoods_are_matched_by_their_labels(az):
    posterior, fit = dataset(a=A, b=B), dataset(y=POINTWISE)
    backwards = fit.isel(chain=[2, 0, 3, 1], draw=slice(None, None, -1))
    for given in (backwards, backwards.y.T, backwards.stack(sample=["draw", "chain"])):
        assert_as_table(mml.epitome(posterior, given, rng=0))
    assert_as_table(mml.epitome(posterior.isel(draw=slice(None, None, 2)), fit, rng=0), slice(None, None, 2))
    some = az.extract(posterior, num_samples=300, rng=0)
    assert_as_table(mml.epitome(some, fit, rng=0), 250 * some.chain.values + some["draw"].values)
    with pytest.raises(ValueError, match=r"no single value for the draw labelled \(0, 0\)"):
        mml.epitome(posterior, fit.assign_coords(draw=fit["draw"] + 100))


def test_pandas_labels_are_matched_too():
    shuffled, fit = TABLE.sample(frac=1, random_state=0), pd.DataFrame(FLAT)
    assert_as_table(mml.epitome(shuffled, fit, rng=0), shuffled.index)
    assert_as_table(mml.epitome(shuffled.to_xarray(), xr.DataArray(fit, dims=["index", "i"]), rng=0), shuffled.index)
    assert_as_table(mml.epitome(TABLE[500:], pd.DataFrame(FLAT[500:]), rng=0), slice(500, None))
    with pytest.raises(ValueError, match="labelled 500"):
        mml.epitome(TABLE[500:600], fit[600:700])


def stan_file(path, method, table):
    header, rows = table.to_csv(index=False).split("\n", 1)
    notes = "# Adaptation terminated\n# Step size = 0.7\n# Diagonal elements of inverse mass matrix:\n# 0.05, 0.05\n"
    times = "# \n#  Elapsed Time: 0 seconds (Warm-up)\n#   0 seconds (Sampling)\n#   0 seconds (Total)\n# \n"
    path.write_text(f"# model = means\n# method = {method}\n{header}\n{notes}{rows}{times}")
    return path


def stan_table(rows=slice(None)):
    sampler = {"lp__": FLAT.sum(axis=1), "accept_stat__": 0.9, "stepsize__": 0.7, "treedepth__": 2, "n_leapfrog__": 3}
    sampler |= {"divergent__": 0, "energy__": 1 - FLAT.sum(axis=1)}
    fit = pd.DataFrame(FLAT, columns=[f"log_lik.{i + 1}" for i in range(40)])
    return pd.concat([pd.DataFrame(sampler), TABLE, fit], axis=1)[rows]


def test_cmdstanpy(tmp_path):
    paths = [stan_file(tmp_path / f"{i}.csv", "sample", stan_table(slice(250 * i, 250 * i + 250))) for i in range(4)]
    algorithm = {"value": "hmc", "hmc": {"engine": {"value": "nuts", "nuts": {"max_depth": 10}}}}
    method = {
        "value": "sample",
        "sample": {"num_samples": 250, "num_warmup": 0, "num_chains": 4, "algorithm": algorithm},
    }
    version = {"stan_major_version": "2", "stan_minor_version": "37", "stan_patch_version": "0"}
    (tmp_path / "config.json").write_text(json.dumps({"model_name": "means", "id": 1, "method": method} | version))
    fit = cmdstanpy.CmdStanMCMC.from_files(paths, tmp_path / "config.json")
    assert "lp__" in fit.draws_pd()
    for draws in (fit, fit.draws_pd(), fit.draws_xr(), paths, stan_table()):
        assert_as_table(mml.epitome(draws, rng=0))
    assert_as_table(mml.epitome(fit.draws_pd(), POINTWISE, rng=0))
    apart = fit.draws_pd().assign(a=lambda table: table.a + 9 * (table.chain__ == 4))
    with pytest.warns(mml.MMLWarning, match="R-hat"), pytest.warns(mml.MMLWarning, match="Chain 3 never enters"):
        mml.epitome(apart, "lp__", rng=0)


def test_stans_other_methods_are_no_posterior_sample(tmp_path):
    climb = stan_table().sort_values("lp__").drop(columns=stan_table().columns[1:7])
    with pytest.raises(ValueError, match="method 'optimize', which draws nothing"):
        mml.epitome(stan_file(tmp_path / "mode.csv", "optimize", climb))
    with pytest.raises(ValueError, match="steps of an optimiser"):
        mml.epitome(climb)
    with pytest.warns(mml.MMLWarning, match="'variational' draws from an approximation"):
        assert_as_table(mml.epitome(stan_file(tmp_path / "vb.csv", "variational", stan_table()), rng=0), slice(1, None))
