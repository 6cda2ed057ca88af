"""The Monte Carlo Tables 6, 7 and 8 of Sun, Bos and Li (2017), beside the printed figures.

    python benchmarks/ms_svar_monte_carlo.py [--samples 500] [--seed 0]

Where the paper contradicts itself, this follows what its tables must mean:

- Tables 6 and 7 swap the rows of a12 and a21, and Table 8 those of q01 and q10. They are put back.
- A sum of H shocks has H times their variance, so B is diag(1, 4) as in Table 8, not diag(10, 40).
- The relative variances of analysis 3 are Table 8's (1, 25). The text's (25, 25) identify nothing.
- The text gives analysis 2 500 periods, but Table 7's variances are those of 300. Both are run.
"""

import argparse
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from oilcast.models.errors import FitError
from oilcast.models.ms_svar import MsSvar, fit_ms_svar

CHAIN = [[0.8, 0.2], [0.2, 0.8]]
BASE = MsSvar([0, 0], [np.diag([0.6, 0.9])], np.diag([1, 5**0.5]), [[1, 1], [1, 5]], CHAIN)
FINE_SHOCKS = MsSvar([0, 0], [], 0.1 * np.eye(2), [[1, 1], [1, 25]], CHAIN)
BURN = 300


def observed_in_full(rng):
    return BASE.simulate(300, burn=BURN, seed=rng)[0]


def observed_between_shocks(periods, rng):
    """Shocks come in odd periods, and only even ones are seen."""
    regimes = BASE.simulate(BURN + periods, burn=0, seed=rng)[1]
    inputs = np.zeros((2 * len(regimes), 2))
    inputs[::2] = BASE.draw_residuals(regimes, rng)
    return BASE.propagate(np.zeros((1, 2)), inputs)[1::2][BURN:]


def observed_as_sums(rng):
    """Each period adds up 100 shocks of its regime, scaled by diag(1, 4)."""
    regimes = FINE_SHOCKS.simulate(600, burn=0, seed=rng)[1]
    return FINE_SHOCKS.draw_residuals(np.tile(regimes, (100, 1)), rng).sum(axis=0) * [1, 4]


@dataclass(frozen=True)
class Experiment:
    draw: Callable
    lags: int
    # By parameter: the true value, and the paper's mean and variance.
    printed: dict


# fmt: off
TABLE_6 = {
    "c1": (0, 0.000295, 0.003877), "c2": (0, -0.000102, 0.054215),
    "a11": (0.6, 0.586254, 0.002059), "a12": (0, 0.000374, 0.000055),
    "a21": (0, 0.010764, 0.026284), "a22": (0.9, 0.888535, 0.000782),
    "b11": (1, 0.990843, 0.013173), "b12": (0, 0.004290, 0.008727),
    "b21": (0, -0.012335, 0.289684), "b22": (5**0.5, 2.082039, 0.148946),
    "lambda1": (1, 0.996814, 0.149508), "lambda2": (5, 6.190787, 5.000563),
    "q00": (0.8, 0.750209, 0.025488), "q01": (0.2, 0.249791, 0.025488),
    "q10": (0.2, 0.241747, 0.027461), "q11": (0.8, 0.758253, 0.027461),
}
TABLE_7 = {
    "c1": (0, -0.001702, 0.001317), "c2": (0, -0.000330, 0.038614),
    "a11": (0.36, 0.350682, 0.003062), "a12": (0, -0.000131, 0.000004),
    "a21": (0, 0.003010, 0.091033), "a22": (0.81, 0.801007, 0.001281),
    "b11": (0.6, 0.598974, 0.004349), "b12": (0, 0.002910, 0.002957),
    "b21": (0, -0.028042, 0.228178), "b22": (4.05**0.5, 1.910030, 0.120709),
    "lambda1": (1, 0.968466, 0.133478), "lambda2": (5, 5.956050, 4.598460),
    "q00": (0.8, 0.758156, 0.025945), "q01": (0.2, 0.241843, 0.025945),
    "q10": (0.2, 0.242198, 0.023510), "q11": (0.8, 0.757802, 0.023510),
}
TABLE_8 = {
    "b11": (1, 0.997754, 0.002306), "b12": (0, 0.000422, 0.000179),
    "b21": (0, 0.007081, 0.097375), "b22": (4, 3.960467, 0.069386),
    "lambda1": (1, 1.010285, 0.024300), "lambda2": (25, 25.807279, 13.772550),
    "q00": (0.8, 0.795442, 0.001068), "q01": (0.2, 0.204558, 0.001068),
    "q10": (0.2, 0.204270, 0.001334), "q11": (0.8, 0.795730, 0.001334),
}
# fmt: on
EXPERIMENTS = {
    "Table 6": Experiment(observed_in_full, 1, TABLE_6),
    "Table 7, 300 periods": Experiment(partial(observed_between_shocks, 300), 1, TABLE_7),
    "Table 7, 500 periods": Experiment(partial(observed_between_shocks, 500), 1, TABLE_7),
    "Table 8": Experiment(observed_as_sums, 0, TABLE_8),
}


def named(model):
    """Under the paper's names, in which only the regimes count from zero."""
    arrays = {"c": model.intercept, "b": model.impact, "lambda": model.relative_variances[1]}
    arrays |= {"q": model.transition} | ({"a": model.lag_matrices[0]} if model.lags else {})
    return {
        letter + "".join(str(at + (letter != "q")) for at in place): value
        for letter, array in arrays.items()
        for place, value in np.ndenumerate(array)
    }


def run(experiment, samples, seed):
    """The table, and the number of samples that had no admissible fit."""
    rng, estimates, failed = np.random.default_rng(seed), [], 0
    for _ in range(samples):
        try:
            estimates.append(named(fit_ms_svar(experiment.draw(rng), 2, experiment.lags).model))
        except FitError:
            failed += 1
    found = pd.DataFrame(estimates)
    table = pd.DataFrame(experiment.printed, ["true", "paper_mean", "paper_variance"]).T
    table = table.assign(mean=found.mean(), variance=found.var())
    # A few far-off estimates dominate some variances.
    distances = (found - found.median()).abs()
    table["variance_of_98%"] = found[distances <= distances.quantile(0.98)].var()
    # The gap between the two means, in standard errors of both simulations.
    error = np.sqrt(table["variance"] / len(found) + table["paper_variance"] / 500)
    return table.assign(z=(table["mean"] - table["paper_mean"]) / error), failed


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--samples", type=int, default=500)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    with threadpool_limits(1):
        for title, design in EXPERIMENTS.items():
            result, failures = run(design, arguments.samples, arguments.seed)
            print(f"{title}: {arguments.samples} simulated samples, {failures} without a fit")
            print(result.to_string(float_format="{:.6f}".format), end="\n\n", flush=True)
