"""Speed and accuracy of `epitome`."""

import io
import math

import numpy as np
from matplotlib.figure import Figure

import mml_literate as mml
from tests.benchmarks.measure import fresh_process, report, seconds
from tests.mmc import oracles
from tests.mmc.oracles import unit_kl, unit_log_likelihood


def epitome(*arguments, **options):
    return mml.epitome(*arguments, rng=0, progress=False, **options)


def printed_algorithm(draws, cost):
    """The peer: Algorithm 1 as a Python loop, with the weighted mean for its estimate."""
    order = np.argsort(cost)
    ranked, weights = cost[order].tolist(), np.exp(cost[order]).tolist()
    total, weighted, size = weights[0], weights[0] * ranked[0], 1
    for value, w in zip(ranked[1:], weights[1:], strict=True):
        if value <= weighted / total + (total + w) / w * math.log((total + w) / total):
            total, weighted, size = total + w, weighted + w * value, size + 1
    return np.average(draws[order[:size]], axis=0, weights=weights[:size])


def speed():
    y = mml.datasets.blocks(2048)
    whole = seconds(lambda: epitome(mml.mmc.sample_change_points(y, rng=0)))
    report("blocks, 2,048 points: 500,000 steps and the epitome", whole, "s", "< 3")
    report("  over the exact sums for the same model", whole / seconds(lambda: mml.mmc.exact_change_points(y), 1), "x")
    paper = seconds(lambda: epitome(mml.mmc.sample_change_points(y, rng=0), method="two-phase", estimator="member"))
    report("  by the two-phase method", paper, "s", "< 3")
    result = epitome(mml.mmc.sample_change_points(y, rng=0))
    redraw = seconds(lambda: result.mml.plot(Figure((9, 5), layout="constrained")).figure.savefig(io.BytesIO()))
    report("  one picture of it", redraw, "s")

    draws = np.random.default_rng(0).normal(size=(1_000_000, 10))
    fit = unit_log_likelihood(draws)
    peer = seconds(lambda: printed_algorithm(draws, -fit), 1, warm=False)
    for name, options in {
        "unimodal": {"method": "unimodal", "kl": unit_kl},
        "unimodal with no kl": {"method": "unimodal"},
        "default with a prior": {"kl": unit_kl, "log_prior": oracles.box_prior(50)},
    }.items():
        small, large = (seconds(lambda n=n, o=options: epitome(draws[:n], fit[:n], **o)) for n in (10**5, 10**6))
        report(f"a million draws of 10 parameters, {name}", large, "s", "< 5" if "unimodal" in name else "")
        report("  over Algorithm 1 as a Python loop", large / peer, "x")
        report("  over a tenth of the draws", large / small, "x", "<= 15")
    setup = "import numpy as np, mml_literate as mml; x = np.random.default_rng(0).normal(size=(10**6, 10))"
    setup += "; f = -(x * x).sum(axis=1) / 2"
    memory = fresh_process(setup + "; mml.epitome(x, f, progress=False)")[1]
    report("  peak memory of the default, over that of making the draws", memory / fresh_process(setup)[1], "x")


def lengths():
    models = {link: mml.mmc.beetle_model(mml.datasets.beetles(), link) for link in ("logit", "probit", "cloglog")}
    for name, model in ({"dogs": mml.mmc.dog_model(mml.datasets.dogs())} | models).items():
        samples = [model.sample(rng=seed) for seed in range(10)]
        exact = oracles.quadrature_length(model, samples[0].min(), samples[0].max())
        errors = [model.epitome(draws, rng=0).message_length.item() - exact for draws in samples]
        report(f"{name}: worst length against quadrature, 10 seeds", np.abs(errors).max(), "nit", "< 0.1")
    for name, prepare in {"bridge": lambda x: unit_log_likelihood, "values only": unit_log_likelihood}.items():
        errors, reported = [], []
        for d, seed in np.ndindex(12, 4):
            draws = np.random.default_rng([d, seed]).normal(size=(10_000, d + 1))
            result = epitome(draws, prepare(draws), kl=unit_kl, log_prior=oracles.box_prior(50))
            errors.append(result.message_length.item() - oracles.gaussian_length(d + 1, 50))
            reported.append(result.message_length_error.item())
        report(f"Gaussians of 1 to 12 dimensions, {name}: worst of 48 lengths", np.abs(errors).max(), "nit", "< 0.1")
        report(
            "  root mean square of the error over the reported error", np.mean(np.divide(errors, reported) ** 2) ** 0.5
        )


def regions():
    for name, kl, gap in [("3 sd apart", unit_kl, 3), ("10 sd apart", unit_kl, 10), ("10 sd apart, no kl", None, 10)]:
        samples = (oracles.two_modes(d, gap, np.random.default_rng(seed)) for d in (1, 2, 10) for seed in range(10))
        weights = [epitome(*sample, kl=kl).weight.values for sample in samples]
        report(f"modes of .7 and .3, {name}: runs with two regions", f"{sum(w.size == 2 for w in weights)}/30")
        report("  worst weight", max(abs(w[0] - 0.7) for w in weights), "", "< 0.03")
    for d, repeats in [(1, 1), (2, 1), (10, 1), (100, 1), (100, 4)]:
        samples = (np.random.default_rng(seed).normal(size=(10_000 // repeats, d)) for seed in range(10))
        results = [epitome(np.repeat(x, repeats, axis=0), unit_log_likelihood, kl=unit_kl) for x in samples]
        single = sum(result.sizes["region"] == 1 for result in results)
        report(f"one mode in {d} dimensions, each draw {repeats} times: runs with one region", f"{single}/10")
        least = min(result.posterior_mass.values[0] for result in results)
        report(f"  least posterior mass (in theory {oracles.gaussian_mass(d):.2f})", least)


def blocks():
    for n in (128, 2048):
        truth, wins, gaps = (mml.datasets.blocks(n, noise=0).to_numpy(), 2.5**2), [], []
        for seed in range(100):
            y = mml.datasets.blocks(n, rng=seed).to_numpy()
            draws = mml.mmc.sample_change_points(y, rng=seed)
            cuts = draws.cut.values[np.argmax((draws.log_likelihood + draws.log_prior).values)]
            result = epitome(draws)
            rivals = oracles.estimate_curves(result), oracles.fit(y, cuts[cuts > 0], 0)
            wins.append(np.less(*(oracles.pointwise_kl(truth, rival).sum() for rival in rivals)))
            if seed < 10:
                found = result.mml.expectation()
                gaps.append(
                    [np.mean(found.error.values**2), np.mean(found.sample_sd.values**2) / result.sizes["region"]]
                )
        report(f"blocks, {n} points: nearer the truth than the most probable draw", f"{sum(wins[:20])}/20", "", ">= 15")
        report("  over 100 seeds", f"{sum(wins)}/100")
        ours, by_chance = np.mean(gaps, axis=0) ** 0.5
        report("  RMS gap of the mean curve from the full sample's, 10 seeds", ours)
        report("  the same for as many random draws", by_chance)


def run(options):
    speed()
    lengths()
    regions()
    blocks()
