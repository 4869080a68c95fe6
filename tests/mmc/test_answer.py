"""What the answer tells beside the estimates: intervals, the evidence, and the signs of a failed run."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import mml_literate as mml
from tests.mmc.oracles import box_prior, two_modes, unit_kl, unit_log_likelihood

pytestmark = pytest.mark.filterwarnings("error::mml_literate.MMLWarning", "ignore::FutureWarning")
NOISE = np.random.default_rng(0).normal(size=(4, 500, 2))
FLAT = NOISE.reshape(-1, 2)


@pytest.mark.parametrize("kl", [unit_kl, None])
def test_each_region_has_the_interval_of_its_mode(kl):
    draws, log_likelihood = two_modes(1, 12, np.random.default_rng(0))
    table = mml.epitome(draws, log_likelihood, kl=kl, rng=0).mml.intervals()
    np.testing.assert_allclose(table[["lower", "upper"]], [[-1.96, 1.96], [10.04, 13.96]], atol=0.12)


def test_the_interval_of_weighted_draws():
    draws = np.random.default_rng(0).uniform(-8, 8, (60_000, 1))
    result = mml.epitome(draws, unit_log_likelihood, weights=np.exp(unit_log_likelihood(draws)), method="unimodal")
    np.testing.assert_allclose([result.estimate_lower.item(), result.estimate_upper.item()], [-1.96, 1.96], atol=0.04)


def test_the_interval_of_a_cut_is_that_of_the_exact_posterior():
    nile = mml.segment(mml.datasets.nile(), family="gaussian", n_segments=2)
    result = mml.epitome(nile.mml.sample(4000, rng=0), method="unimodal")
    ends = nile.year.values[np.searchsorted(nile.cut_probability.values.cumsum(), [0.025, 0.975])]
    assert result.mml.intervals().to_numpy().tolist() == [[1899, *ends]]
    assert "at 1899 ({} to {})".format(*ends) in repr(result.mml)


def test_results_without_intervals_say_why():
    with pytest.raises(ValueError, match="run epitome again"):
        xr.load_dataset(Path(__file__).parents[1] / "saved/0.2.0/epitome-spread.nc").mml.intervals()
    with pytest.raises(ValueError, match="list of models"):
        mml.epitome([{"at": row} for row in FLAT[:50]], FLAT[:50], rng=0).mml.intervals()


def test_the_sentences_give_the_evidence_and_the_intervals():
    result = mml.epitome(FLAT, unit_log_likelihood, log_prior=box_prior(50), rng=0)
    _, evidence, model, _ = result.mml.sentences()
    value, error = (float(word.rstrip(".")) for word in evidence.split() if word[-2:-1].isdigit())
    assert abs(value - np.log(2 * np.pi / 2500)) < 0.02 and error == pytest.approx(
        result.log_evidence_error.item(), rel=0.05
    )
    assert "({:.1f} to {:.1f})".format(*np.quantile(FLAT[:, 0], [0.025, 0.975])) in model
    assert "is -7.000 nits, as given" in repr(mml.epitome(FLAT, unit_log_likelihood, log_evidence=-7).mml)
    assert "no log evidence" in repr(mml.epitome(FLAT, unit_log_likelihood).mml)


def test_the_centred_schools_warn(tmp_path):
    az = pytest.importorskip("arviz")
    data = az.load_arviz_data("centered_eight")
    with pytest.warns(mml.MMLWarning) as caught:
        result = mml.epitome(data, rng=0)
    divergences, ratio = (str(each.message) for each in caught if each.category is mml.MMLWarning)
    assert "48 divergences" in divergences and "R-hat is 1.06 for tau" in ratio
    theirs = np.concatenate([np.ravel(each) for each in az.rhat(data).data_vars.values()])
    np.testing.assert_allclose(result.r_hat, theirs, rtol=1e-9)
    result.to_netcdf(tmp_path / "schools.nc")
    assert xr.load_dataset(tmp_path / "schools.nc").mml.sentences()[1:3] == [divergences, ratio]


def test_stans_divergences_count_after_the_burn_in():
    table = pd.DataFrame(FLAT, columns=["a", "b"]).assign(lp__=0, accept_stat__=1, divergent__=np.arange(2000) < 3)
    with pytest.warns(mml.MMLWarning, match="reported 1 divergence,"):
        assert mml.epitome(table, unit_log_likelihood, burn_in=2).n_divergent == 1
    assert mml.epitome(table, unit_log_likelihood, burn_in=3).n_divergent == 0


def test_divergences_of_renumbered_draws_still_count():
    posterior = xr.Dataset({"a": (("chain", "draw"), NOISE[:, ::2, 0])})
    stats = xr.Dataset({"diverging": (("chain", "draw"), NOISE[..., 1] > 2.5)})
    with pytest.warns(mml.MMLWarning, match=f"reported {stats.diverging.sum().item()} divergences"):
        mml.epitome(xr.DataTree.from_dict({"posterior": posterior, "sample_stats": stats}), unit_log_likelihood)


@pytest.mark.parametrize("burn_in", [0, 495])
def test_r_hat(burn_in):
    assert mml.epitome(NOISE, unit_log_likelihood, burn_in=burn_in).r_hat.max() < 1.01
    drifting = NOISE + np.linspace(0, 2, 500)[:, None] * [0, 1]
    with pytest.warns(mml.MMLWarning, match=r"R-hat is 1\.1\d for theta\[1\], so"):
        mml.epitome(drifting, unit_log_likelihood, burn_in=burn_in)


def test_r_hat_needs_chains_and_ignores_a_constant():
    assert "r_hat" not in mml.epitome(FLAT, unit_log_likelihood)
    assert "r_hat" not in mml.epitome(NOISE[:, :10], unit_log_likelihood)
    assert mml.epitome(NOISE * [1, 0], unit_log_likelihood).r_hat[1] == 1
