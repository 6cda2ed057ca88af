import numpy as np
import pandas as pd
from numpy.typing import NDArray

from oilcast.forecasts.forecast import Forecast
from oilcast.forecasts.structural.bekk.inputs import (
    market_returns,
    paired_returns,
    require_current,
    require_enough,
)
from oilcast.forecasts.structural.bridge import bridged
from oilcast.forecasts.structural.front_month import days_ahead
from oilcast.models.arrays import Floats
from oilcast.models.bekk import OutlierVarFit, fit_bekk, fit_outlier_var
from oilcast.vintages.catalogue.months import months_of
from oilcast.vintages.catalogue.targets import HORIZONS, Target
from oilcast.vintages.snapshot.view import Snapshot

_PATHS = 2000
_TRADING_DAYS = 252


def bekk(known: Snapshot, target: Target) -> Forecast:
    """P(day) = F(day) exp(sum of returns to that day), averaged by month and deflated.

    F is the last close of the contract that will then be the front month. Returns follow a VAR
    with BEKK errors and no drift, and count for less while that contract is distant.
    """
    return bridged(known, target, known.once(__name__, lambda: _wti_paths(known)))


def _wti_paths(known: Snapshot) -> Floats:
    markets = market_returns(known)
    returns = paired_returns(markets)
    require_current(known, returns)
    require_enough(returns)
    for market, own in markets.items():
        if lacking := own[-_TRADING_DAYS:].isna().sum():
            known.note(
                f"{lacking} {market} returns of the last year lack contract 2, and are left out"
            )
    ahead, mean = days_ahead(known), fit_outlier_var(returns)
    days, expected = ahead.days, _expected_returns(mean, returns, len(ahead.days))
    centre = ahead.monthly_means(expected / 100)
    noise = mean.propagate(_shocks(known, mean, len(days)))[:, :, 0]
    prices = ahead.monthly_means((expected + noise) / 100)
    # Centring keeps the simulation's own error out of the point forecast.
    deviations = np.log(prices / np.median(prices, axis=0))
    day_counts = np.searchsorted(months_of(days), known.month.ordinal + HORIZONS, "right")
    deviations *= _narrowing(known, deviations, returns["wti"].to_numpy() / 100, day_counts)
    return np.asarray(centre * np.exp(deviations) / known.price_level)


def _shocks(known: Snapshot, mean: OutlierVarFit, steps: int) -> Floats:
    """From the full BEKK, as A plays no part. Outliers stay in: the future will have them too."""
    fit = fit_bekk(mean.surprises, "reduced", annealing_runs=1, seed=known.random("bekk fit"))
    if fit.at_persistence_bound:
        known.note("the variance's persistence is at its bound of 0.9999")
    (wti, both), (_, brent) = fit.next_covariance
    known.reading("Volatility of WTI, % a year", np.sqrt(_TRADING_DAYS * wti))
    known.reading("Volatility of Brent, % a year", np.sqrt(_TRADING_DAYS * brent))
    known.reading("Hedge ratio: dollars of Brent to sell per dollar of WTI", both / brent)
    # Without a ceiling, a few paths of a nearly integrated variance overflow.
    variances = np.append(fit.covariances.trace(axis1=1, axis2=2), fit.next_covariance.trace())
    return fit.simulate(steps, _PATHS, known.random("bekk paths"), ceiling=variances.max())


def _narrowing(
    known: Snapshot, deviations: Floats, returns: Floats, day_counts: NDArray[np.intp]
) -> Floats:
    """No horizon's variance may pass the largest that the sample realised in as many days.

    A nearly integrated variance would carry April 2020's turmoil on for years.
    """
    squares = np.append(0, np.cumsum(returns**2))
    spans = np.minimum(day_counts, len(returns))
    worst = np.array([np.max(squares[span:] - squares[:-span]) / span for span in spans])
    factors = np.minimum(np.sqrt(worst * day_counts) / deviations.std(axis=0), 1)
    if factors.min() < 1:
        known.note("the density was narrowed to the sample's most turbulent spell")
    return np.asarray(factors)


def _expected_returns(mean: OutlierVarFit, returns: pd.DataFrame, steps: int) -> Floats:
    """What the last returns imply for WTI's next ones through the VAR's lags."""
    recent, carried = returns.to_numpy()[::-1], np.zeros((1, steps, returns.shape[1]))
    for step in range(min(mean.lags, steps)):
        matrices = mean.lag_matrices[step:]
        carried[0, step] = np.einsum("lij,lj->i", matrices, recent[: len(matrices)])
    return mean.propagate(carried)[0, :, 0]
