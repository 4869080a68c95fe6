"""Strict MML: time and accuracy. No other library finds these codebooks, so the peers are general methods."""

import io

import numpy as np
from matplotlib.figure import Figure
from scipy.optimize import minimize

import mml_literate as mml
from mml_literate.smml import BinomialBeta, ExponentialGamma, GammaGamma, NormalNormal, PoissonGamma, model_of
from mml_literate.smml.newton import newton
from mml_literate.smml.programme import Atoms, Groupings
from tests.benchmarks.measure import fresh_process, report, seconds
from tests.smml.oracles import REFERENCE, as_general, grid_optimum

TABLES = {
    "Table 1": (NormalNormal(2), REFERENCE["normal"]),
    "Table 2": (ExponentialGamma(2, 1), REFERENCE["exponential"]),
}
RANGE = [NormalNormal(alpha) for alpha in (0.1, 0.3, 0.7, 1.3, 2, 4, 10, 30, 100)]
RANGE += [ExponentialGamma(shape, 1) for shape in (1.1, 1.5, 3, 8, 20)]


def table_1():
    return [mml.codebook(NormalNormal(2), n).excess.item() for n in range(1, 17)]


def table_1_by_bfgs():
    """Equation 6 given to scipy's minimiser, from evenly spaced cuts."""
    model = NormalNormal(2)
    no_cuts, one_part = model.base_lengths()

    def excess(cuts):
        return no_cuts - one_part - model.saving(model.cells_between(np.sort(cuts)))

    return [minimize(excess, 3.5 * (np.arange(n) - (n - 1) / 2), method="BFGS", tol=1e-10).fun for n in range(1, 17)]


def speed():
    ours = seconds(table_1)
    report("all of Table 1", ours, "s", "< 1")
    report("  time of BFGS on the same lengths, over ours", seconds(table_1_by_bfgs, 1, False) / ours, "x")
    report("  rows in which BFGS is longer by 1e-10", int(np.sum(np.subtract(table_1_by_bfgs(), table_1()) > 1e-10)))
    for model in (NormalNormal(2), NormalNormal(30), NormalNormal(100), ExponentialGamma(1.1, 1), GammaGamma(50, 3, 1)):
        report(f"200 cuts, {model!r}", seconds(lambda model=model: mml.codebook(model, 200), 2, False), "s", "< 2")

    model = BinomialBeta(10_000)
    ours = seconds(lambda: mml.codebook(model))
    report("binomial of 10,000 trials", ours, "s", "< 2")
    counts, log_mass = model.table()
    unpruned = seconds(lambda: Groupings(Atoms(np.exp(log_mass), counts, model.divergence), 1, counts.size), 1, False)
    report("  time of pricing every cell, over ours", unpruned / ours, "x")
    report("  with n_cuts=10", seconds(lambda: mml.codebook(model, 10), 1, False), "s")
    time, memory = fresh_process("import mml_literate as mml; mml.codebook(mml.smml.BinomialBeta(10_000))")
    report("  in a new process, with the import", time, "s")
    report("  peak memory of that process", memory, "MB")

    def redraw(saved, n_cuts):
        figure = Figure((7.5, 5))
        mml.codebook(model_of(saved), n_cuts).mml.plot(figure)
        figure.savefig(io.BytesIO(), format="png")

    for model in (
        NormalNormal(2),
        ExponentialGamma(2, 1),
        BinomialBeta(100),
        PoissonGamma(3, 0.1),
        as_general(NormalNormal(2)),
    ):
        saved = mml.codebook(model)
        report(
            f"solve and draw 8 cuts, {type(model).__name__}",
            seconds(lambda saved=saved: redraw(saved, 8)),
            "s",
            "< 0.3",
        )


def accuracy():
    for name, (model, rows) in TABLES.items():
        results = [(mml.codebook(model, len(row["cuts"])), row) for row in rows]
        report(
            f"{name}: largest error of the excess",
            max(abs(r.excess.item() - row["excess"]) for r, row in results),
            "",
            "< 1e-10",
        )
        report(
            f"{name}: largest error of a cut",
            max(abs(r.cut - row["cuts"]).max().item() for r, row in results),
            "",
            "< 1e-5",
        )
    errors = [mml.codebook(BinomialBeta(row["trials"])).excess.item() - row["excess"] for row in REFERENCE["binomial"]]
    errors += [
        mml.codebook(PoissonGamma(row["shape"], row["rate"])).excess.item() - row["excess"]
        for row in REFERENCE["poisson"]
    ]
    report("counts: largest error of the excess", np.abs(errors).max())

    lengths, cuts = [], []
    for model in (
        NormalNormal(0.5),
        NormalNormal(2),
        NormalNormal(100),
        ExponentialGamma(1.1, 1),
        GammaGamma(5, 20, 1),
    ):
        general = as_general(model)
        for n in (1, 2, 5, 10):
            found, exact = mml.codebook(general, n), mml.codebook(model, n)
            lengths.append(abs(found.expected_length - exact.expected_length).item())
            cuts.append((abs(found.cut - exact.cut) / (1 + abs(exact.cut))).max().item())
    report("ExponentialFamily against closed forms: length", max(lengths), "", "< 1e-8")
    report("ExponentialFamily against closed forms: cuts, relative", max(cuts), "", "< 1e-8")


def whole_range():
    """Each answer must be a local minimum that neither a fine grid nor Newton from shifted cuts can beat."""
    solved = refused = beaten = 0
    for model in RANGE:
        for n in (1, 2, 3, 5, 8, 13, 30, 75, 200):
            try:
                result = mml.codebook(model, n)
            except ValueError as error:
                refused += "overflow" in str(error)
                continue
            solved += result.local_minimum.item()
            u = model.support.to_line(result.cut.values)
            width = np.diff(u).min(initial=model.bulk[1])
            rivals = [newton(model, model.support.from_line(u + shift * width)) for shift in (-1, -0.5, 0.5, 1)]
            lengths = [model.base_lengths()[0] - rival.saving for rival in rivals if rival]
            beaten += not np.min([grid_optimum(model, n), *lengths]) > result.expected_length.item() - 1e-10
    report("priors and numbers of cuts tried", 9 * len(RANGE))
    report("  solved", solved)
    report("  refused, as float64 overflows", refused)
    report("  beaten by 1e-10, by a grid or a restart", beaten, "", "0")


def run(options):
    speed()
    accuracy()
    whole_range()
