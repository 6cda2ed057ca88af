"""The search for admissible rotations, against two in plain NumPy that work on whole batches.

One is the paper's, by QR factors of normal matrices. The other takes our shortcut, and so shows
what compiling adds. Run alone: python -m benchmarks.kilian_murphy_speed STORE.
"""

import sys

import numpy as np
from scipy.stats import ks_2samp

import oilcast
from benchmarks.timing import Comparison, in_turns
from oilcast.forecasts.structural.kilian_murphy.estimates import Options, estimate
from oilcast.models.kilian_murphy.identification import identify
from oilcast.models.kilian_murphy.restrictions import Restrictions, cones, reach

BATCH = 20_000


def admissible(impacts, form, use, limits):
    """The restrictions as the paper states them, on (model, variable, shock)."""
    production, activity, price, stocks = impacts.transpose(1, 2, 0)
    demand, supply = impacts[:, :, 0] @ use / price[0], production[1:3] / price[1:3]
    passes = (price[:3] > 0).all(axis=0) & (activity[1] > 0) & (activity[2] < 0) & (stocks[2] > 0)
    passes &= ((supply > 0) & (supply <= limits.max_supply_elasticity)).all(axis=0)
    passes &= (demand <= 0) & (demand >= -limits.max_demand_elasticity)
    later = form.responses(limits.sign_months) @ impacts[passes, :, 0].T
    lasting = (later[:, 0].cumsum(axis=0) < 0) & (later[:, 1] < 0) & (later[:, 2] > 0)
    passes[passes] = lasting.all(axis=0)
    return passes


def by_qr(form, use, limits, wanted, rng):
    """Impact matrices, and the share of rotations that passed."""
    found = []
    while sum(map(len, found)) < wanted:
        impacts = form.factor @ np.linalg.qr(rng.standard_normal((BATCH, 4, 4))).Q
        impacts *= np.sign(impacts[:, 2:3])
        found.append(impacts[admissible(impacts, form, use, limits)])
    return np.concatenate(found), sum(map(len, found)) / len(found) / BATCH


def by_shortcut(form, use, limits, wanted, rng):
    (first, second, third), side, found = cones(form, use, limits), reach(form, limits), []

    def across(*others):
        z = rng.standard_normal(others[0].shape)
        for other in others:
            z -= (z * other).sum(axis=0) * other
        return z / np.linalg.norm(z, axis=0)

    def passing(cone, column, *more):
        return [each[..., (cone @ column >= 0).all(axis=0)] for each in (column, *more)]

    axis = np.eye(4, 1)
    while sum(map(len, found)) < wanted:
        x, y = side * rng.random((2, BATCH))
        u, rest = across(axis * np.ones(BATCH)), np.sqrt(1 - x * x)
        middle, upward, lift = passing(second, x * axis + rest * u, rest * axis - x * u, y / rest)
        last = lift * upward + np.sqrt(1 - lift**2) * across(middle, upward)
        last, middle = passing(third, last, middle)
        leading = across(middle, last)
        leading *= np.sign(first[0] @ leading)
        found.append(form.factor @ np.array(passing(first, leading, middle, last)).T)
    return (np.concatenate(found),)


def rotations(store, wanted=100):
    models = estimate(store.snapshot("2025-08"), Options()).models
    elasticities = []

    def timed(search):
        def work():
            rng = np.random.default_rng(0)
            impacts = search(models.form, models.use, Restrictions(), wanted, rng)[0]
            elasticities.append(impacts[:, :, 0] @ models.use / impacts[:, 2, 0])

        return work

    ours, shortcut = in_turns([timed(lambda *a: [identify(*a).impacts]), timed(by_shortcut)], 9)
    (plain,) = in_turns([timed(by_qr)], 1)
    assert all(ks_2samp(each, models.demand_elasticities).pvalue > 1e-3 for each in elasticities)
    work = f"Rotations, until {wanted} are admissible"
    return [
        Comparison(work, "NumPy, by QR factors", ours, plain),
        Comparison(work, "NumPy, with our shortcut", ours, shortcut),
    ]


if __name__ == "__main__":
    print(*rotations(oilcast.Store(sys.argv[1])), sep="\n")
