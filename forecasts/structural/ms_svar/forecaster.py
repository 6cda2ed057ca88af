import numpy as np
import pandas as pd

from oilcast.forecasts.forecast import Forecast
from oilcast.forecasts.structural.bridge import bridged
from oilcast.forecasts.structural.front_month import days_ahead
from oilcast.forecasts.structural.ms_svar.inputs import (
    LEAST_WEEKS,
    PROXIES,
    RETURN,
    STOCKS,
    proxy_note,
    proxy_positions,
    reserve_note,
    unbroken_runs,
    weekly_data,
    with_positions,
)
from oilcast.models.arrays import Floats
from oilcast.models.ms_svar.estimate import fit_ms_svar
from oilcast.models.ms_svar.result import MsSvarFit
from oilcast.models.ms_svar.selection import compare_regimes
from oilcast.vintages.catalogue.contracts import business_days
from oilcast.vintages.catalogue.months import Days
from oilcast.vintages.catalogue.targets import Target
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.snapshot.view import Snapshot

_PATHS = 2000
# Ordinary release lags leave the last complete week up to two weeks behind the vintage.
_OLDEST_WEEK = pd.Timedelta(days=28)
_OLDEST_SETTLEMENT = pd.Timedelta(days=7)


def ms_svar(known: Snapshot, target: Target) -> Forecast:
    """P(d) = F(d) exp(excess returns up to day d), averaged by month; Sun, Bos and Li (2017).

    F(d) is today's price of the contract that is the front month on day d. Returns are simulated
    from a VAR(1) in returns, inventories and positions, with 2 to 4 volatility regimes by SC.
    They lose each regime's mean, and count for less while that contract is distant.
    """
    return bridged(known, target, known.once(__name__, lambda: _wti_paths(known)))


def _wti_paths(known: Snapshot) -> Floats:
    last_trade = known.measured("wti_settle_01").index[-1]
    if pd.Timestamp(known.day) - last_trade > _OLDEST_SETTLEMENT:
        raise Unavailable(f"wti_settle_01 is stale: its last day is {last_trade:%Y-%m-%d}")
    ahead = days_ahead(known)
    sample, recent = _sample(known)
    fit = _fit(known, sample)
    last_week = np.datetime64(sample.index[-1].date()) + 7 * len(recent)
    # Mean returns are mostly noise, and would compound: in 2009-02 the bust's would take the price
    # from 44 dollars to under 20.
    drifts = sample[RETURN].to_numpy()[1:] @ fit.smoothed / fit.smoothed.sum(axis=0)
    rng = known.random("ms_svar paths")
    returns = _daily_returns(fit, drifts, recent, last_week, ahead.days, rng)
    return ahead.monthly_means(returns) / known.price_level


def _sample(known: Snapshot) -> tuple[pd.DataFrame, Floats]:
    """The complete weeks to estimate on, and the partly published ones that follow."""
    weekly = _with_best_proxy(known, weekly_data(known, None))
    if remark := reserve_note(known):
        known.note(remark)
    if lack := _shortfall(known, weekly):
        raise Unavailable(
            f"there are {lack}; ms_svar needs {LEAST_WEEKS} unbroken weeks up to the vintage of "
            f"wti_settle_01, wti_settle_02 and {STOCKS}"
        )
    sample = unbroken_runs(weekly)[-1]
    return sample, weekly[weekly.index > sample.index[-1]].to_numpy()


def _with_best_proxy(known: Snapshot, weekly: pd.DataFrame) -> pd.DataFrame:
    why = None
    for proxy in PROXIES:
        if (positions := proxy_positions(known, proxy)) is not None:
            three = with_positions(weekly, positions)
            if not (lack := _shortfall(known, three)):
                known.note(proxy_note(proxy))
                return three
            why = f"with positions there are {lack}"
    known.note(f"two variables: {why or 'no positions are known'}")
    return weekly


def _shortfall(known: Snapshot, weekly: pd.DataFrame) -> str | None:
    runs = unbroken_runs(weekly)
    if not runs:
        return "no complete weeks"
    if pd.Timestamp(known.day) - runs[-1].index[-1] > _OLDEST_WEEK:
        return f"no complete weeks after {runs[-1].index[-1]:%Y-%m-%d}"
    return f"only {len(runs[-1])} unbroken weeks" if len(runs[-1]) < LEAST_WEEKS else None


def _fit(known: Snapshot, sample: pd.DataFrame) -> MsSvarFit:
    """Without the catalyst's zeros: they name the shocks, and a forecast needs no names."""
    candidates = compare_regimes(
        lambda count: fit_ms_svar(sample, count, seed=known.random(f"ms_svar {count}"))
    )
    fit = candidates.best("sc")
    known.note(f"{fit.model.regimes} regimes")
    volatilities = np.sqrt(52 * fit.model.covariances[:, 0, 0])
    for regime in np.argsort(volatilities):
        name = (
            f"Chance of regime {regime + 1}, with volatility {volatilities[regime]:.0f}% a year, %"
        )
        known.reading(name, 100 * fit.filtered[-1, regime])
    for count in candidates.failures:
        known.note(f"no admissible fit with {count} regimes")
    if fit.at_variance_floor:
        known.note("a regime's variance is on its floor")
    return fit


def _daily_returns(
    fit: MsSvarFit,
    drifts: Floats,
    recent: Floats,
    last_week: np.datetime64,
    days: Days,
    rng: np.random.Generator,
) -> Floats:
    """Log excess returns (paths, days) after the last close, less each regime's weekly drift.

    A Brownian bridge fills each week. The days of the running week that have passed take their
    share of it, and are then left out.
    """
    calendar = business_days("wti")
    week_days = np.arange(last_week + 1, days[-1] + 8)
    week_days = week_days[np.is_busday(week_days, busdaycal=calendar)]
    sizes = np.bincount((week_days - last_week - 1).astype(int) // 7)
    paths = fit.forecast_paths(len(sizes), _PATHS, recent=recent, resample=True, seed=rng)
    returns = paths.values[:, :, 0].T - drifts[paths.regimes.T]
    variances = fit.model.covariances[:, 0, 0][paths.regimes.T]
    daily = rng.standard_normal((len(week_days), _PATHS))
    for step, in_week in enumerate(np.split(daily, np.cumsum(sizes)[:-1])):
        in_week -= in_week.mean(axis=0)
        in_week *= np.sqrt(variances[step] / len(in_week)) / 100
        in_week += returns[step] / len(in_week) / 100
    return daily[np.isin(week_days, days)].T
