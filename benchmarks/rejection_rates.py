"""How often each test of forecasts rejects a true null at the 5% level, in percent.

python -m benchmarks.rejection_rates
"""

import numpy as np
import pandas as pd
from scipy import signal, special

from oilcast.forecasts.evaluation.over_time import tested_window
from oilcast.models import forecast_tests as tests

SAMPLES, DRAWS = (155, 405, 60), 2000
SHOWN = (1, 6, 12, 24)
_WARM_UP = 100


def persistent(shocks):
    """An AR(1) with coefficient 0.9 and the shocks' variance."""
    return signal.lfilter([0.19**0.5], [1, -0.9], shocks)


def ahead(shocks, horizon, n):
    """The errors of a random walk: sums of the next `horizon` shocks."""
    totals = np.cumsum(shocks, axis=-1)
    return (totals[..., horizon:] - totals[..., :-horizon])[..., -n:]


def nulls(n, horizon, draws):
    """By name, a test's p-value as a function of one draw, and the arrays of draws it takes."""
    rng, shape = np.random.default_rng([n, horizon]), (draws, _WARM_UP + n + horizon)
    # Student's t with 5 degrees of freedom, and volatility that clusters.
    volatility = np.exp(0.3 * persistent(rng.normal(size=shape)))
    shocks = rng.standard_t(5, (5, *shape)) * 0.6**0.5 * volatility
    walks = ahead(shocks, horizon, n)
    move, size = walks[0], 0.3 * horizon**0.5
    noise, other = size * persistent(rng.normal(size=(2, *shape)))[..., -n:]
    reversal = -size * persistent(shocks[0])[:, -n - horizon : -horizon]
    ranks = special.ndtr(ahead(rng.normal(size=shape), horizon, n) / horizon**0.5)
    two_walks, one_walk = move**2 - walks[1] ** 2, (move - noise) ** 2 - (move - other) ** 2

    def equal(difference):
        return tests.diebold_mariano(difference, horizon).p_value

    def nested(forecast, outcome):
        return tests.clark_west(forecast - outcome, -outcome, horizon).p_value

    def direction(forecast, outcome):
        return tests.pesaran_timmermann(forecast > 0, outcome > 0, horizon).p_value

    def stable(difference):
        return tests.fluctuation(difference, horizon, tested_window(n)).verdict.p_value

    def all_in_set(errors):
        return tests.model_confidence_set(errors.T**2, horizon).min()

    return {
        "dm_p, two walks": (equal, two_walks),
        "dm_p, one walk": (equal, one_walk),
        "cw_p, noise": (nested, noise, move),
        "cw_p, reversal": (nested, reversal, move),
        "pt_p, noise": (direction, noise, move),
        "pt_p, reversal": (direction, reversal, move),
        "mcs_p, five walks": (all_in_set, walks.swapaxes(0, 1)),
        "fluctuation_p, two walks": (stable, two_walks),
        "fluctuation_p, one walk": (stable, one_walk),
        "calibration_p": (lambda each: tests.band_width(each, horizon).p_value, ranks),
    }


def rejection_rates(n, horizon, draws=DRAWS, only=""):
    """Among the draws that have a p-value; NaN if none has."""
    cases = [case for case in nulls(n, horizon, draws).items() if case[0].startswith(only)]
    p_values = pd.DataFrame({name: list(map(test, *arrays)) for name, (test, *arrays) in cases})
    return 100 * (p_values < 0.05).sum() / p_values.count()


if __name__ == "__main__":
    for n in SAMPLES:
        rates = pd.DataFrame(
            {h: rejection_rates(n, h, only="" if h in SHOWN else "dm_p") for h in range(1, 25)}
        )
        shown = rates[list(SHOWN)].assign(least=rates.min(axis=1), most=rates.max(axis=1))
        print(f"n = {n}\n{shown.round(1)}\n", flush=True)
