"""Series that grow, follow the calendar or bend. Each case says whether the default answer for one seed is right."""

import numpy as np
import pandas as pd

import mml_literate as mml

CASES = {}


def case(function):
    CASES[function.__name__] = function
    return function


def dated(y, freq="MS"):
    return pd.Series(y, pd.date_range("2019-01-01", periods=len(y), freq=freq))


def growing(rng, fall=0.0):
    t = np.arange(144)
    return 100 * 1.01**t * (1 + 0.25 * np.sin(np.pi * t / 6)) * rng.lognormal(0, 0.03, 144) * (1 - fall * (t >= 90))


def only_change(data, at, within, **options):
    """The result and its one change, if that is where it should be."""
    result = mml.segment(data, progress=False, **options)
    right = result.cut.size == 1 and abs(result.cut.item() - at) <= within
    return result, next(result.mml.changes().itertuples()) if right else None


@case
def growth_with_a_season(rng):
    return mml.segment(dated(growing(rng)), progress=False).n_segments == 1


@case
def a_fall_of_a_fifth(rng):
    _, change = only_change(dated(growing(rng, 0.2)), 90, 0)
    return change and abs(change.relative + 0.2) < 0.025


@case
def hourly_counts_up_by_half(rng):
    t = np.arange(672)
    rate = 2 * 10 ** -np.cos(np.pi * t / 12) * np.where(t < 336, 1, 1.5)
    return only_change(dated(rng.poisson(rate), "h"), 336, 24)[1]


@case
def an_epidemic_turns(rng):
    t = np.arange(120)
    rate = 20 * np.exp(np.minimum(0.05 * t, 3 - 0.03 * (t - 60))) * np.resize([1.2, 1.1, 1.1, 1, 1, 0.7, 0.6], 120)
    _, change = only_change(dated(rng.poisson(rate), "D"), 60, 3)
    return change and np.allclose([change.growth_before, change.growth_after], [0.05, -0.03], atol=0.003)


@case
def a_season_doubles(rng):
    _, change = only_change(
        dated(rng.normal(100 + np.repeat([10, 20], 72) * np.sin(np.pi * np.arange(144) / 6), 2)), 72, 3
    )
    return change and change.kind == "season" and np.allclose([change.before, change.after], [10, 20], atol=1.5)


@case
def christmas_and_a_step(rng):
    days = dated(t := np.arange(1096), "D").index
    quiet = (days.strftime("%m%d") >= "1224") | (days.day_of_year == 1)
    level = 100 + np.resize([5, 6, 5, 4, 3, -10, -13], t.size) - 30 * quiet + 10 * (t >= 600)
    return only_change(dated(rng.normal(level, 3), "D"), 600, 3)[1]


@case
def december_in_weeks_and_a_step(rng):
    weeks = dated(t := np.arange(261), "W").index
    return only_change(dated(rng.normal(100 + 30 * (weeks.month == 12) + 10 * (t >= 130), 3), "W"), 130, 2)[1]


@case
def the_day_of_the_month(rng):
    days = dated(np.zeros(730), "D").index
    return mml.segment(dated(rng.normal(200 - 2 * days.day, 5), "D"), progress=False).n_segments == 1


@case
def a_step_among_known_errors(rng):
    errors = rng.lognormal(size=300)
    return only_change(rng.normal(0.4 * (np.arange(300) >= 150), errors), 150, 25, errors=errors)[1]


@case
def a_bend(rng):
    t = np.arange(100)
    result, change = only_change(rng.normal(np.minimum(0.2 * t, 15 - 0.1 * t)), 50, 6)
    return change and change.kind == "slope" and np.abs(np.diff(result.fitted)).max() < 0.3
