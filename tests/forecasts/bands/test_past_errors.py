"""The record of past errors, and the bands made from it, by hand."""

from math import exp, log, nan
from types import SimpleNamespace

import numpy as np
import pytest

from oilcast.forecasts.backtest import combine_and_band
from oilcast.forecasts.bands.past_errors import History, published_outcomes
from oilcast.forecasts.result import Result
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.releases.monthly import Mark, Monthly
from tests.forecasts.stand_in import H, exactly, wander

A, B, SCALE, OUTCOME = (wander(seed, 24) for seed in range(4))


def test_errors_stand_in_the_row_of_their_vintage():
    results = {499: Result(B, scale=B), 500: Result(A, scale=SCALE), 502: Result(B)}
    history = History.from_results(500, 503, results | {503: Result(), 504: Result(A, scale=A)})
    outcomes, none = np.array([OUTCOME, OUTCOME + 1, OUTCOME + 2]), [nan] * 24
    assert history.forecasts == exactly([A, none, B, none])
    assert history.errors(outcomes) == exactly([A - OUTCOME, none, B - OUTCOME - 2])
    standardised = [log(OUTCOME[h] / A[h]) / SCALE[h] for h in range(24)]
    assert history.standardised(outcomes) == exactly([standardised, none, none])
    assert History.from_results(500, 490, results).forecasts.shape == (0, 24)


def test_outcomes_are_the_real_prices_published_so_far():
    prices, cpi = wander(0, 6), wander(1, 6, 200)
    held = {"cpi": Monthly.marked(500, cpi, Mark.PUBLISHED)}

    def series(name):
        if name not in held:
            raise Unavailable(name)
        return SimpleNamespace(without_nowcasts=lambda: held[name])

    held["rac"] = Monthly.marked(500, prices[:5], Mark.PUBLISHED)
    held["brent"] = Monthly.marked(500, prices[:0], Mark.PUBLISHED)
    vintage = SimpleNamespace(month=506, series=series)
    expected = [
        [100 * prices[made + h] / cpi[made + h] if made + h < 5 else nan for h in H]
        for made in range(1, 6)
    ]
    assert published_outcomes(vintage, "rac", 501) == exactly(expected)
    for target in ("wti", "brent"):
        assert published_outcomes(vintage, target, 501) == exactly(np.full((5, 24), nan))


@pytest.mark.parametrize("lead", [0, 0.3])
def test_a_band_is_the_forecast_times_smoothed_scaled_quantiles_that_never_narrow(
    lead, monkeypatch
):
    ragged = np.outer(np.arange(-11, 12), np.random.default_rng(0).uniform(0.001, 0.002, 24))
    monkeypatch.setattr(
        combine_and_band, "standard_quantiles", lambda errors, horizons, levels: ragged
    )
    kernels = [[exp(-(log(k / h) ** 2) / (2 * 0.25**2)) for k in H] for h in H]
    shape = np.array([[np.average(z, weights=kernel) for kernel in kernels] for z in ragged])
    past = np.array([OUTCOME]), lead
    distances = [
        [SCALE[h] * ((1 - lead) * z[h] + lead * z[min(h + 1, 23)]) for h in range(24)]
        for z in shape
    ]
    expected = [[A[h] * exp(max(row[: h + 1], key=abs)) for h in range(24)] for row in distances]
    assert combine_and_band.with_bands(Result(A, scale=SCALE), *past).quantiles == exactly(expected)
    for finished in Result(A), Result(scale=SCALE), Result(A, scale=SCALE, quantiles=shape):
        assert combine_and_band.with_bands(finished, *past) is finished
