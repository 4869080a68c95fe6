"""Tables with columns that invite false classes. Each maker takes a generator, and returns data and true labels."""

import numpy as np
import pandas as pd


def three_groups(rng, **more):
    """Three round groups of 150 rows, 6 sd apart, beside more columns."""
    truth = np.arange(450) % 3
    centres = 6 * np.array([[0, 0], [1, 0], [0.5, np.sqrt(0.75)]])
    return pd.DataFrame(rng.normal(centres[truth]), columns=["x", "y"]).assign(**more), truth


def dummies(rng):
    return three_groups(rng, **pd.get_dummies(rng.choice(list("abcd"), 450)))


def dummies_less_the_first(rng):
    return three_groups(rng, **pd.get_dummies(rng.choice(list("abcdefg"), 450), drop_first=True, dtype=int))


def dummies_of_a_related_category(rng):
    category = np.where(rng.random(450) < 0.5, np.arange(450) % 3, rng.integers(4, size=450))
    return three_groups(rng, **pd.get_dummies(np.array(list("abcd"))[category]))


def name_and_code(rng):
    code = rng.integers(5, size=450)
    return three_groups(rng, name=np.array(list("vwxyz"))[code], code=code + 1)


def name_and_long_code(rng):
    code = rng.integers(20, size=450)
    return three_groups(rng, name=[f"shop {each}" for each in code], code=rng.integers(1000, 9999, 20)[code])


def town_and_region(rng):
    town = rng.integers(12, size=450)
    return three_groups(rng, region=pd.Categorical(town // 3), town=pd.Categorical(town))


def town_and_mistyped_region(rng):
    town = rng.integers(12, size=450)
    region = np.where(rng.random(450) < 0.05, rng.integers(4, size=450), town // 3)
    return three_groups(rng, region=pd.Categorical(region), town=pd.Categorical(town))


def age_and_band(rng):
    age = rng.integers(18, 80, 450)
    return three_groups(rng, age=age, band=pd.cut(age, [0, 29, 44, 64, 99]).astype(str))


def month(rng):
    return three_groups(rng, month=rng.integers(1, 13, 450))


def hour(rng):
    return three_groups(rng, hour=rng.integers(24, size=450))


def skewed_noise(rng):
    return three_groups(rng, **{f"amount {a}": rng.lognormal(size=450) for a in range(5)})


def skewed_ratings(rng):
    return rng.choice([1, 2, 3, 4, 5], (1000, 5), p=[0.04, 0.08, 0.15, 0.33, 0.4]), np.zeros(1000)


def two_classes_of_ratings(rng):
    truth = np.arange(600) % 2
    return 1 + rng.binomial(4, np.where(truth, 0.3, 0.75)[:, None], (600, 6)), truth


def negative_binomials(rng):
    return rng.negative_binomial([1, 2, 0.7], [0.15, 0.2, 0.05], (1000, 3)), np.zeros(1000)


def two_classes_of_negative_binomials(rng):
    truth = np.arange(600) % 2
    return rng.negative_binomial(2, np.where(truth, 0.5, 0.08)[:, None], (600, 4)), truth


def rounded_and_correlated(rng):
    return (6 * rng.multivariate_normal(np.zeros(4), 0.95 + 0.05 * np.eye(4), 6000)).round(), np.zeros(6000)


def one_wild_cell(rng):
    frame, truth = three_groups(rng)
    frame.loc[0, "x"], truth[0] = 9.97e36, 3
    return frame, truth


SURVEYS = [maker for maker in list(globals().values()) if getattr(maker, "__module__", "") == __name__][1:]
