"""The tables of `oilcast fit bekk`. Returns are in percent, so variances are in percent squared."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Annotated, cast

import numpy as np
import pandas as pd

from oilcast.forecasts.structural.bekk.figures import draw
from oilcast.forecasts.structural.bekk.inputs import (
    PAIR,
    ByMarket,
    Event,
    event_of,
    market_returns,
    paired_returns,
    require_enough,
)
from oilcast.forecasts.structural.fit_options import FitOptions, Option, Published
from oilcast.forecasts.structural.fit_report import FitReport
from oilcast.models.arrays import Floats
from oilcast.models.bekk import (
    LAG_RULES,
    BekkFit,
    Form,
    IdentificationWarning,
    LagRule,
    OutlierVarFit,
    fit_bekk,
    fit_outlier_var,
)
from oilcast.vintages.catalogue.months import parse_day
from oilcast.vintages.errors import InputError
from oilcast.vintages.snapshot.view import Snapshot

PAPER_EVENTS = (date(2001, 9, 11), date(2003, 3, 20))
PAPER_STRUCTURE = np.array([[1, -4.257], [2.131, 1]])
_PERCENTILES = (1, 10, 25, 50, 75, 90, 99)


@dataclass(frozen=True)
class Options(FitOptions):
    IN_THE_PAPER = Published(
        "1993-04-27", "2007-04-26", {"form": "paper", "lags": "7", "raw": True}
    )

    form: Annotated[Form, Option("The restrictions. The paper's does not identify A.")] = "diagonal"
    lags: Annotated[str, Option("The VAR's order, or its rule: wald, aic or sc.")] = "wald"
    event: Annotated[
        list[str] | None,
        Option("A day for a volatility response; repeatable. [default: 2001-09-11, 2003-03-20]"),
    ] = None
    steps: Annotated[int, Option("Trading days in a volatility response.", 1, 2500)] = 100
    draws: Annotated[int, Option("Bootstrap draws to test the scalar form, which has no A.", 0)] = 0
    raw: Annotated[bool, Option("Front months as quoted, across rolls, with holidays padded.")] = (
        False
    )
    drop_price: Annotated[
        list[str] | None, Option("A price to leave out, such as wti:2001-09-14; repeatable.")
    ] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (str(self.lags).isdecimal() or str(self.lags).lower() in LAG_RULES):
            rules = ", ".join(LAG_RULES)
            raise InputError(f"--lags takes a whole number or {rules}, not {self.lags!r}")


def _market_and_day(text: str) -> tuple[str, date]:
    market, _, day = str(text).lower().partition(":")
    if market not in PAIR or not day:
        raise InputError(f"--drop-price takes wti:DAY or brent:DAY, not {text!r}")
    return market, parse_day(day)


def report(known: Snapshot, options: Options) -> FitReport:
    if options.draws and options.form != "diagonal":
        raise InputError(f"--draws tests the form diagonal, not {options.form}")
    dropped = np.atleast_1d(options.drop_price or []).tolist()
    markets = market_returns(known, options.raw, map(_market_and_day, dropped))
    first, last = (day and pd.Timestamp(day) for day in (options.first, options.last))
    returns = paired_returns(markets).loc[first:last]
    require_enough(returns)
    lags = str(options.lags).lower()
    mean = fit_outlier_var(returns, int(lags) if lags.isdecimal() else cast(LagRule, lags))
    days = pd.DatetimeIndex(returns.index[mean.lags :], name="date")
    asked = [parse_day(day) for day in options.event] if options.event else None
    events, remarks = _events(markets, returns, mean, asked)
    fit, cautions = _estimate(mean.residuals, options.form)
    tables = {
        **_mean_tables(returns, mean),
        "parameters": fit.estimates().reset_index(),
        "moments": _moments(fit, days),
        "response_percentiles": _percentiles(fit, options.steps),
    }
    if events:
        tables["responses"] = _responses(fit, events, options.steps)
    if options.form == "diagonal":
        tables["tests"] = _tests(fit, options.draws)
    summary = _summary(fit, mean, tables) + remarks
    cautions += _cautions(fit, tables)
    if options.raw:
        cautions.append(
            "returns include the jumps at rolls, and are zero on a market's holidays; "
            "both lower the correlation"
        )
    return FitReport(summary, tables, draw(tables, options.form), cautions)


def _estimate(residuals: Floats, form: Form) -> tuple[BekkFit, list[str]]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", IdentificationWarning)
        fit = fit_bekk(residuals, form, structure=PAPER_STRUCTURE if form == "paper" else None)
    return fit, [str(warning.message) for warning in caught]


def _events(
    markets: ByMarket, returns: pd.DataFrame, mean: OutlierVarFit, asked: Sequence[date] | None
) -> tuple[list[Event], list[str]]:
    """The events that lie in the sample, and remarks on those that are not as they were asked."""
    events, remarks = [], []
    for day in dict.fromkeys(PAPER_EVENTS if asked is None else asked):
        if event := event_of(markets, returns, mean, day):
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
        lines.append(
            f"{label}: median {median:.2f}, from {low:.2f} to {high:.2f}; "
            f"negative on {(moments[name] < 0).sum()} of {len(moments)} days"
        )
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
