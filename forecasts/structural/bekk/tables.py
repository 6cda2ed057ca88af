"""The tables of `oilcast fit bekk`. Returns are in percent, so variances are in percent squared."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from forecasts.fits.bekk_figures import draw
from forecasts.fits.report import FitReport
from forecasts.structural.bekk import Event, event_of, paired_returns, require_enough
from models.arrays import Floats
from models.bekk import (
    BekkFit,
    Form,
    IdentificationWarning,
    LagRule,
    OutlierVarFit,
    fit_bekk,
    fit_outlier_var,
)
from vintages.errors import InputError
from vintages.snapshot import Snapshot

PAPER_EVENTS = (date(2001, 9, 11), date(2003, 3, 20))
PAPER_STRUCTURE = np.array([[1, -4.257], [2.131, 1]])
_PERCENTILES = (1, 10, 25, 50, 75, 90, 99)


@dataclass(frozen=True)
class Settings:
    first: date | None = None
    last: date | None = None
    form: Form = "diagonal"
    lags: int | LagRule = "wald"
    # None stands for those of the paper's two dates that lie in the sample.
    events: Sequence[date] | None = None
    steps: int = 100
    # Of the bootstrap test against the scalar form. With none it is not run.
    draws: int = 0


def report(known: Snapshot, settings: Settings) -> FitReport:
    if settings.draws and settings.form != "diagonal":
        raise InputError(f"--draws tests the form diagonal, not {settings.form}")
    returns = paired_returns(known)
    first, last = (day and pd.Timestamp(day) for day in (settings.first, settings.last))
    returns = returns.loc[first:last]
    require_enough(returns)
    mean = fit_outlier_var(returns, settings.lags)
    days = pd.DatetimeIndex(returns.index[mean.lags :], name="date")
    events, remarks = _events(known, returns, mean, settings.events)
    fit, cautions = _estimate(mean.residuals, settings.form)
    tables = {
        **_mean_tables(returns, mean),
        "parameters": fit.estimates().reset_index(),
        "moments": _moments(fit, days),
        "response_percentiles": _percentiles(fit, settings.steps),
    }
    if events:
        tables["responses"] = _responses(fit, events, settings.steps)
    if settings.form == "diagonal":
        tables["tests"] = _tests(fit, settings.draws)
    summary = _summary(fit, mean, tables) + remarks
    cautions += _cautions(fit, tables)
    return FitReport(summary, tables, draw(tables, settings.form), cautions)


def _estimate(residuals: Floats, form: Form) -> tuple[BekkFit, list[str]]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", IdentificationWarning)
        fit = fit_bekk(residuals, form, structure=PAPER_STRUCTURE if form == "paper" else None)
    return fit, [str(warning.message) for warning in caught]


def _events(
    known: Snapshot, returns: pd.DataFrame, mean: OutlierVarFit, asked: Sequence[date] | None
) -> tuple[list[Event], list[str]]:
    """The events that lie in the sample, and remarks on those that are not as they were asked."""
    events, remarks = [], []
    for day in dict.fromkeys(PAPER_EVENTS if asked is None else asked):
        if event := event_of(known, returns, mean, day):
            events.append(event)
            remarks += [
                f"{market} has no return on {day}: that of {used} stands in"
                for market, used in event.return_days.items()
                if used != day
            ]
        elif asked is None:
            remarks.append(f"No response for {day}, which is outside the sample")
        else:
            span = f"{returns.index[mean.lags].date()} to {returns.index[-1].date()}"
            raise InputError(f"the sample, {span}, has no return for --event {day}")
    return events, remarks


def _mean_tables(returns: pd.DataFrame, mean: OutlierVarFit) -> dict[str, pd.DataFrame]:
    markets = list(returns.columns)
    terms = [f"{market}_lag_{lag + 1}" for lag in range(mean.lags) for market in markets]
    slopes = mean.lag_matrices.swapaxes(1, 2).reshape(-1, len(markets))
    coefficients = pd.DataFrame(np.vstack([mean.intercept, slopes]), ["constant", *terms], markets)
    dated = returns.iloc[mean.lags :].assign(outlier=mean.outliers)
    tables = {
        "returns": dated.set_axis(pd.DatetimeIndex(dated.index).date).reset_index(names="date"),
        "var": coefficients.reset_index(names="term"),
    }
    if mean.lag_table:
        tables["lag_choice"] = pd.DataFrame(vars(mean.lag_table)).reset_index(names="lags")
    return tables


def _entries(matrices: Floats, prefix: str = "") -> dict[str, Floats]:
    return {
        f"{prefix}wti_variance": matrices[..., 0, 0].ravel(),
        f"{prefix}brent_variance": matrices[..., 1, 1].ravel(),
        f"{prefix}covariance": matrices[..., 0, 1].ravel(),
    }


def _moments(fit: BekkFit, days: pd.DatetimeIndex) -> pd.DataFrame:
    columns = {
        **_entries(fit.covariances),
        "correlation": fit.correlations[:, 0, 1],
        "wti_hedge_ratio": fit.hedge_ratios[:, 0, 1],
        "brent_hedge_ratio": fit.hedge_ratios[:, 1, 0],
    }
    if fit.form not in ("reduced", "scalar"):
        columns |= _entries(fit.structural_covariances, "structural_")
        columns["structural_correlation"] = fit.structural_correlations[:, 0, 1]
    return pd.DataFrame({"date": days.date, **columns})


def _responses(fit: BekkFit, events: list[Event], steps: int) -> pd.DataFrame:
    frames = []
    for event in events:
        labels = {
            "event": event.day,
            **{f"{market}_return_day": day for market, day in event.return_days.items()},
            "days_later": np.arange(1, steps + 1),
        }
        response = fit.volatility_response(event.row, steps, shock=event.shock)
        frames.append(pd.DataFrame(labels | _entries(response)))
    return pd.concat(frames, ignore_index=True)


def _percentiles(fit: BekkFit, steps: int) -> pd.DataFrame:
    names = ["percentile", "days_later"]
    index = pd.MultiIndex.from_product([_PERCENTILES, range(1, steps + 1)], names=names)
    responses = fit.volatility_response_percentiles(steps, _PERCENTILES)
    return pd.DataFrame(_entries(responses), index).reset_index()


def _tests(fit: BekkFit, draws: int) -> pd.DataFrame:
    tests = {("diagonal", "full", "chi-squared"): fit.test_against_full()}
    if draws:
        tests["scalar", "diagonal", f"{draws} bootstrap draws"] = fit.test_against_scalar(draws)
    rows = [
        {"null": null, "alternative": alternative, **vars(test), "method": method}
        for (null, alternative, method), test in tests.items()
    ]
    return pd.DataFrame(rows)


def _summary(fit: BekkFit, mean: OutlierVarFit, tables: dict[str, pd.DataFrame]) -> list[str]:
    moments, estimates = tables["moments"], tables["parameters"].set_index("parameter")
    lines = [
        f"{len(moments)} daily returns, {moments['date'].iloc[0]} to {moments['date'].iloc[-1]}; "
        f"VAR({mean.lags}) with {mean.outliers.sum()} outlier dummies",
        f"Form {fit.form}: log-likelihood {fit.log_likelihood:.2f}, "
        f"persistence {fit.parameters.persistence:.4f}",
    ]
    for name in estimates.index.intersection(["a12", "a21"]):
        value, error = estimates.loc[name].iloc[:2]
        lines.append(f"{name} = {value:.3f} (robust standard error {error:.3f})")
    for name in moments.columns.intersection(["correlation", "structural_correlation"]):
        low, median, high = moments[name].quantile([0, 0.5, 1])
        label = name.replace("_", " ").capitalize()
        lines.append(f"{label}: median {median:.2f}, from {low:.2f} to {high:.2f}")
    for test in tables.get("tests", pd.DataFrame()).itertuples():
        lines.append(
            f"Form {test.null} against {test.alternative}: likelihood ratio {test.statistic:.1f}, "
            f"p = {test.p_value:.2g} ({test.method})"
        )
    return lines


def _cautions(fit: BekkFit, tables: dict[str, pd.DataFrame]) -> list[str]:
    cautions, estimates = [], tables["parameters"]
    if fit.at_persistence_bound:
        cautions.append("the persistence is at its bound, so standard errors are only a guide")
    for name in estimates["parameter"][estimates["standard_error"].isna()]:
        cautions.append(f"{name} is at its bound of zero, and has no standard error")
    tests = tables.get("tests", pd.DataFrame(columns=["null", "p_value"]))
    p_values = dict(zip(tests["null"], tests["p_value"], strict=True))
    if p_values.get("diagonal", 1) < 0.05:
        cautions.append(
            "the restrictions that identify A are rejected at 5%; compare --form diagonal_arch"
        )
    if p_values.get("scalar", 0) > 0.05:
        cautions.append("the scalar form, in which A is not identified, is not rejected at 5%")
    return cautions
