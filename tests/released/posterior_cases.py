"""A call of `epitome` and of `codebook` for each kind of input, model and option of release 0.2.0.

With that release installed, `python -m tests.released.posterior_cases` saved each result in `tests/saved/0.2.0`, and
beside them what the accessor then said of each. It never replaces a file.
"""

import json
from pathlib import Path

import numpy as np

import mml_literate as mml
from tests.mmc.oracles import box_prior, two_modes, unit_kl
from tests.smml.oracles import gamma_data, normal_data

SAVED = Path(__file__).parents[1] / "saved" / "0.2.0"
g = np.random.default_rng(0)
DRAWS, FIT = two_modes(2, 9, g, 400)
MODELS, WEIGHTS = [{"at": row} for row in DRAWS], g.uniform(0.5, 1, 400)
STEP = g.normal(4.0 * (np.arange(40) >= 25)).round(1)


def epitome(draws=DRAWS, log_likelihood=FIT, **options):
    return lambda: mml.epitome(draws, log_likelihood, rng=0, **options)


def codebook(name, *parameters, **options):
    return lambda: mml.codebook(getattr(mml.smml, name)(*parameters), **options)


CASES = {
    "epitome-spread": epitome(),
    "epitome-evidence": epitome(kl=unit_kl, log_prior=box_prior(50)),
    "epitome-known": epitome(kl=unit_kl, log_evidence=-5.0, weighting="posterior", estimator="member"),
    "epitome-unimodal": epitome(method="unimodal", log_prior=box_prior(50), first_part="harmonic", burn_in=20),
    "epitome-two-phase": epitome(method="two-phase", kl=unit_kl),
    "epitome-weights": epitome({"a": DRAWS[:, 0], "b": DRAWS[:, 1]}, weights=WEIGHTS, var_names=["b", "a"]),
    "epitome-pointwise": epitome(MODELS, DRAWS),
    "epitome-cuts": lambda: mml.epitome(mml.mmc.sample_change_points(STEP, 10_000, rng=0), rng=0),
    "codebook-normal": codebook("NormalNormal", 2),
    "codebook-sample": lambda: mml.codebook(mml.smml.NormalNormal.for_sample(4, sigma=4, prior_mean=9, prior_sd=5), 5),
    "codebook-start": codebook("NormalNormal", 2, start=[-1, 1]),
    "codebook-exponential": codebook("ExponentialGamma", 2, 1, n_cuts=3),
    "codebook-gamma": codebook("GammaGamma", 3, 3, 1, n_cuts=2),
    "codebook-binomial": codebook("BinomialBeta", 30, 2, 1),
    "codebook-poisson": codebook("PoissonGamma", 3, 0.2),
    "codebook-own": lambda: mml.codebook(normal_data(lambda t: -np.abs(t), breakpoints=[0]), 2),
    "codebook-own-positive": lambda: mml.codebook(gamma_data(1, 5, 1), 2),
}


def answers(result):
    """What the accessor says of a result."""
    found = {name: column.tolist() for name, column in result.mml.summary().select_dtypes("number").items()}
    if "assertion" in result:
        return found | {"predicted": result.mml.predict([1, 7]).message_length.values.tolist()}
    return found | (
        {"mean": result.mml.expectation().epitome.values.tolist()} if {"estimate", "cut"} & {*result} else {}
    )


if __name__ == "__main__":
    with open(SAVED / "posterior-answers.json", "x", encoding="utf-8") as file:
        results = {name: call() for name, call in CASES.items()}
        file.write("{\n" + ",\n".join(f'"{name}": {json.dumps(answers(r))}' for name, r in results.items()) + "\n}\n")
    for name, result in results.items():
        result.to_netcdf(SAVED / f"{name}.nc")
