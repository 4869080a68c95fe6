"""The search for long series: against the exact one, and against the truth."""

import signal
import threading

import numpy as np
import pytest

import mml_literate as mml
from mml_literate.segmentation.families.base import Model, Signal
from mml_literate.segmentation.families.gaussian import Gaussian
from mml_literate.segmentation.search import fast
from mml_literate.segmentation.search.posterior import partition_length, solve
from mml_literate.segmentation.search.programme import Grid, run_pass, silent
from mml_literate.segmentation.search.rough import at_every_place, rough_search
from tests.segmentation.series import regular, varied


def assert_agree(y, **options):
    exact, quick = (mml.segment(y, method=method, progress=False, **options) for method in ("exact", "fast"))
    assert (exact.attrs["method"], quick.attrs["method"]) == ("exact", "fast")
    assert abs(exact.order_probability - quick.order_probability).sum() / 2 < 0.05
    assert exact.order_probability.sel(order=quick.n_segments) > 0.9 * exact.order_probability.sel(
        order=exact.n_segments
    )
    assert abs(quick.message_length - exact.best_length.sel(order=quick.n_segments)) < 1
    assert abs(exact.cut_probability.cumsum() - quick.cut_probability.cumsum()).max() < 0.25


@pytest.mark.parametrize("seed", range(8))
def test_agrees_with_the_exact_search(seed):
    assert_agree(varied(seed, 5000), family="gaussian")


@pytest.mark.parametrize("family", ["auto", "trend_ar1", "poisson", "multistate", "von_mises"])
def test_agrees_for_every_family(family):
    rng, level = np.random.default_rng(0), np.repeat([1.0, 2, 1.4, 3, 1], 460)
    made = {
        "poisson": rng.poisson(level),
        "multistate": rng.binomial(3, level / 4),
        "von_mises": rng.vonmises(level, 2),
    }
    y = made.get(family, rng.normal(2 * level)).astype(float)
    y[500:560] = y[::17] = np.nan
    assert_agree(y, family=family)


def test_a_short_burst_and_a_faint_step_are_both_found():
    t = np.arange(300_000)
    y = np.random.default_rng(0).normal(0.05 * (t >= 200_000) + 6 * (abs(t - 70_003) <= 2))
    result = mml.segment(y)
    assert (
        result.attrs["method"] == "fast" and result.cut.size == 3 and abs(result.cut[:2] - [70_001, 70_006]).max() <= 1
    )
    assert result.message_length <= result.mml.length([70_001, 70_006, 200_000])
    assert result.cut_lower[2] <= 200_000 <= result.cut_upper[2]


def test_pruning_loses_nothing():
    model = Model.of(Gaussian(), Signal.of(varied(4, 4000), 1e-4))
    pruned, whole = (run_pass(model, Grid.full(4000), 0, [3.0, 9.0], prune=prune).total for prune in (True, False))
    np.testing.assert_allclose(pruned[3:], whole[3:], rtol=0, atol=1e-6)


@pytest.mark.parametrize(("n_segments", "nits"), [(None, 1), (70, 1), (130, 3)])
def test_pieces_agree_with_one_pass(n_segments, nits):
    """There are 100 segments. Thirty forced cuts go where the rough search put no nodes, so they fit less well."""
    model = Model.of(Gaussian(), Signal.of(regular(4000, 40), 1e-4))
    pieces = fast._solve_in_pieces(model, at_every_place(model, rough_search(model)), n_segments, None, silent)
    exact = solve(model, Grid.full(4000), 140, n_segments=n_segments)
    assert pieces.cuts.size == exact.cuts.size
    if n_segments is None:  # Only near the best order does the rough search say what the anchors lose.
        assert pieces.order_length.min() == pytest.approx(exact.order_length.min(), abs=0.5)
    assert partition_length(model, pieces.cuts) == pytest.approx(partition_length(model, exact.cuts), abs=nits)


@pytest.fixture(scope="module")
def many():
    return regular(300_000, 500)


def test_hundreds_of_changes(many):
    result, truth = mml.segment(many, family="gaussian", progress=False), np.arange(500, 300_000, 500)
    assert "best_cut" not in result and abs(result.cut.size - 599) <= 5
    nearest = np.abs(result.cut.values - truth[:, None]).argmin(axis=1)
    assert np.mean((result.cut_lower.values[nearest] <= truth) & (truth <= result.cut_upper.values[nearest])) > 0.93
    assert result.order_probability.sum() == pytest.approx(1) and abs(result.cut_probability.sum() - 599) < 6
    assert result.mml.length(result.cut.values) == pytest.approx(result.message_length.item())


@pytest.mark.parametrize("order", [4, 300, 2000])
def test_a_fixed_order_far_from_the_best(many, order):
    result = mml.segment(many[:250_000], family="gaussian", n_segments=order, progress=False)
    assert result.n_segments == order and np.diff(result.cut).min() >= 3


def test_a_cap_binds_on_a_long_series(many):
    with pytest.warns(mml.MMLWarning, match="binds"):
        assert mml.segment(many, family="gaussian", max_segments=20, progress=False).n_segments == 20


def test_progress_is_shown_only_when_asked(many, capsys):
    mml.segment(many[:3000], progress=False)
    assert capsys.readouterr().err == ""
    mml.segment(many[:3000], progress=True)
    assert "segment:" in capsys.readouterr().err


def test_an_interrupt_stops_every_thread(request):
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)  # A job in the background ignores SIGINT.
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, previous))

    class Interrupting(Gaussian):
        tiles = []

        def extend(self, *arguments):
            self.tiles.append(1)
            if len(self.tiles) == 50:
                signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
            super().extend(*arguments)

    before = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        mml.segment(regular(60_000, 20_000), family=Interrupting, method="exact", max_segments=5, progress=False)
    assert len(Interrupting.tiles) < 10_000 and threading.active_count() == before  # A whole search has 55,000 tiles.
