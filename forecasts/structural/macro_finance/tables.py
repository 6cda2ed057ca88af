"""The macro-finance model's tables. Prices are in logs, and rates in fractions a step."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import permutations
from typing import Annotated

import numpy as np
import pandas as pd

from oilcast.forecasts.structural.fit_options import FitOptions, Option, Published
from oilcast.forecasts.structural.fit_report import FitReport
from oilcast.forecasts.structural.macro_finance import figures
from oilcast.forecasts.structural.macro_finance.figures import CUTS, OBSERVED, futures_names
from oilcast.forecasts.structural.macro_finance.inputs import (
    FIRST_MONTH,
    MacroData,
    macro_data,
    papers_data,
)
from oilcast.models.arrays import Floats
from oilcast.models.errors import FitError
from oilcast.models.kalman import States
from oilcast.models.macro_finance import analysis
from oilcast.models.macro_finance.analysis import cut_links
from oilcast.models.macro_finance.dynamics import largest_root, real_world, risk_neutral
from oilcast.models.macro_finance.estimation import MacroFinanceFit, fit
from oilcast.models.macro_finance.grid import Grid
from oilcast.models.macro_finance.parameters import (
    PRICE,
    PRICE_TREND,
    STATES,
    TRENDS,
    Parameters,
    flatten,
    names,
)
from oilcast.models.macro_finance.regressions import dickey_fuller, granger, regress
from oilcast.vintages.snapshot.view import Snapshot

_TERMS = ("constant", *STATES)
_QUARTERLY = ("g", "pi")
_GRANGER_LAGS = 8
# Smaller entries of a derived matrix are structural zeros, up to rounding.
_ROUNDING = 1e-12
# Where the penalty supplies more than this share of the precision, it is said to set the estimate.
_MOSTLY_PENALTY = 0.5


@dataclass(frozen=True)
class Options(FitOptions):
    IN_THE_PAPER = Published("1964-01", "2015-12", vintage="2016-05")

    months: Annotated[int, Option("The length of responses and decompositions.", 1, 600)] = 120


def report(known: Snapshot, options: Options) -> FitReport:
    first, last = options.first, options.last
    start = pd.Period(first, "M") if first else FIRST_MONTH
    end = min(pd.Period(last, "M"), known.month) if last else known.month
    data = papers_data(known, start, end) if options.paper else macro_data(known, end, start, end)
    model = fit(data.sample)
    steps = math.ceil(options.months / model.grid.months)
    smoothed = model.smoothed(data.sample)
    filtered = model.filtered(data.sample).means
    made = {
        "summary_statistics": summary_statistics(data),
        "granger_tests": granger_tests(data),
        "parameters": parameters(model),
        "dynamics_p": dynamics(model, pricing=False),
        "dynamics_q": dynamics(model, pricing=True),
        "prices_of_risk": risk_prices(model),
        "fit_errors": fit_errors(data, model, smoothed.means),
        "states": states(data, model, smoothed),
        "loadings": loadings(model),
        "impulse_responses": responses(model, steps),
        "impulse_response_errors": response_errors(model, steps),
        "monetary_transmission": monetary_transmission(model, steps),
        "variance_decomposition": variance_decomposition(model, steps),
        "return_regression": return_regression(data, model, filtered),
        "risk_premia": premia(data, model, filtered),
    }
    drawn = figures.draw(data, model, made)
    return FitReport(_summary(data, model, made), made, drawn, _warnings(data, model))


def _summary(data: MacroData, model: MacroFinanceFit, made: dict[str, pd.DataFrame]) -> list[str]:
    errors = made["fit_errors"]["rmse"][model.grid.with_error]
    premia = made["risk_premia"]["contract_12"]
    unit = "months" if model.grid.months == 1 else "quarters"
    first = data.months[0] - (model.grid.months - 1)
    modes = " and ".join(f"{mode:.1f}" for mode in model.modes)
    return [
        f"{len(data.months)} {unit}, {first} to {data.months[-1]};"
        f" real prices in dollars of {data.months[-1]}, by the price index of GDP",
        f"log-likelihood {model.log_likelihood:.1f} with {len(model.covariance)} parameters, less"
        f" a penalty of {model.penalty:.1f}; net of it, the starts reached {modes}",
        f"futures fit errors {errors.min():.4f} to {errors.max():.4f} in logs (root mean square)",
        f"risk premium of contract 12 to its expiry: mean {premia.mean():.1%},"
        f" standard deviation {premia.std():.1%}",
    ]


def _warnings(data: MacroData, model: MacroFinanceFit) -> list[str]:
    shrunk = int(np.sum(model.penalty_shares > _MOSTLY_PENALTY))
    warnings = [
        *model.caveats,
        f"{shrunk} parameters are set more by the penalty than by the data;"
        " see penalty_share in parameters.csv",
    ]
    means, fronts = (int(np.sum(data.spot_sources == source)) for source in ("mean", "front"))
    if means or fronts:
        warnings.append(
            "a proxy stands in for the month-end spot price:"
            f" the monthly mean at {means} dates, and contract 1 at {fronts}"
        )
    if any(largest_root(cut) > 1 for cut in cut_links(model.parameters)[1:]):
        warnings.append("cutting the monetary transmission channel makes the dynamics explosive")
    quoted = ~np.isnan(data.sample.futures)
    if (last := data.months[np.flatnonzero(quoted.any(axis=1))][-1]) < data.months[-1]:
        warnings.append(f"futures end in {last}; later states rest on the other series alone")
    if model.grid.months == 3:
        warnings.append("the output gap is two-sided: each quarter's draws on later ones")
    warnings += [
        f"contract {contract} is never quoted in the sample; its prices are the model's alone"
        for contract in model.grid.contracts[~quoted.any(axis=0)]
    ]
    return warnings


def summary_statistics(data: MacroData) -> pd.DataFrame:
    values = np.hstack([data.sample.futures, data.sample.variables])
    frame = pd.DataFrame(values, columns=[*futures_names(data.sample.grid), *OBSERVED])
    unit_roots = dict.fromkeys(frame.columns, np.nan)
    for name in frame.columns:
        quarterly = name in _QUARTERLY or data.sample.grid.months == 3
        series, lags = (frame[name].dropna(), 4) if quarterly else (frame[name], 12)
        with suppress(FitError):  # Too few months: the cell stays empty.
            unit_roots[name] = dickey_fuller(series.to_numpy(), lags).p_value
    columns = {
        "mean": frame.mean(),
        "sd": frame.std(),
        "skewness": frame.skew(),
        "excess_kurtosis": frame.kurt(),
        "adf_p_value": pd.Series(unit_roots),
        "n": frame.count(),
    }
    return pd.DataFrame(columns).reset_index(names="series")


def granger_tests(data: MacroData) -> pd.DataFrame:
    """Pairwise and quarterly; on the whole sample, and as in the paper without its last 5 years."""
    monthly = pd.DataFrame(data.sample.economy, data.months.asfreq("Q"), OBSERVED[1:])
    quarters = monthly.groupby(level=0).agg({"s": "last", "g": "mean", "pi": "mean", "r": "mean"})
    quarters = quarters.loc[: quarters.dropna().index[-1]]
    rows = []
    for sample in (quarters, quarters.iloc[:-20]):
        lags = max(min(_GRANGER_LAGS, len(sample.dropna()) // 10), 1)
        for cause, effect in permutations(quarters.columns, 2):
            with suppress(FitError):  # Too few quarters: the row is left out.
                test = granger(sample[cause].to_numpy(), sample[effect].to_numpy(), lags)
                last = str(sample.index[-1])
                rows.append((last, cause, effect, test.lags, test.statistic, test.p_value))
    return pd.DataFrame(rows, columns=["through", "cause", "effect", "lags", "f", "p_value"])


def parameters(model: MacroFinanceFit) -> pd.DataFrame:
    columns = _with_errors(flatten(model.parameters), model.standard_errors)
    table = pd.DataFrame(
        {"parameter": names(model.grid), **columns, "penalty_share": model.penalty_shares}
    )
    return _with_status(table)


def dynamics(model: MacroFinanceFit, pricing: bool) -> pd.DataFrame:
    """K and Upsilon of one measure, with the three-month values that compare with the paper's."""

    def matrix(values: Parameters) -> Floats:
        real = real_world(values)
        measure = risk_neutral(values, real) if pricing else real
        return np.column_stack([measure.intercept, measure.transition])

    step = matrix(model.parameters)
    quarterly = np.linalg.matrix_power(np.vstack([np.eye(9)[0], step]), 3 // model.grid.months)[1:]
    columns = _with_errors(step.ravel(), model.errors_of(matrix).ravel())
    return _by_cell("equation", {**columns, "three_months": quarterly.ravel()})


def risk_prices(model: MacroFinanceFit) -> pd.DataFrame:
    """Lambda1 as the term `constant`, and Lambda2."""

    def matrix(values: Parameters) -> Floats:
        prices = analysis.prices_of_risk(values)
        return np.column_stack([prices.constants, prices.slopes]).ravel()

    return _by_cell("shock", _with_errors(matrix(model.parameters), model.errors_of(matrix)))


def fit_errors(data: MacroData, model: MacroFinanceFit, smoothed: Floats) -> pd.DataFrame:
    fitted = analysis.futures_curve(model.parameters).at(smoothed)[:, model.grid.steps]
    errors = pd.DataFrame(data.sample.futures - fitted - model.anchor).round(12)
    return pd.DataFrame(
        {
            "contract": model.grid.contracts,
            "n": errors.count(),
            "mean_error": errors.mean(),
            "rmse": (errors**2).mean() ** 0.5,
            "largest_error": errors.abs().max(),
            "error_sd": model.parameters.error_sds,
        }
    )


def states(data: MacroData, model: MacroFinanceFit, smoothed: States) -> pd.DataFrame:
    means = smoothed.means.copy()
    means[:, [PRICE_TREND, PRICE]] += model.anchor
    sds = np.sqrt(np.maximum(np.diagonal(smoothed.covariances, axis1=1, axis2=2), 0).round(15))
    frame = pd.DataFrame(np.hstack([means, sds]), columns=[*STATES, *(f"sd_{s}" for s in STATES)])
    frame.insert(0, "month", data.months.astype(str))
    return frame


def loadings(model: MacroFinanceFit) -> pd.DataFrame:
    curve = analysis.futures_curve(model.parameters)
    frame = pd.DataFrame(np.column_stack([curve.intercepts, curve.loadings]), columns=_TERMS)
    contracts = np.interp(frame.index, model.grid.steps, model.grid.contracts)
    frame.insert(0, "contract", contracts.round().astype(int))
    return frame


def responses(model: MacroFinanceFit, steps: int) -> pd.DataFrame:
    return _by_shock(_responses(model.parameters, steps), model.grid)


def response_errors(model: MacroFinanceFit, steps: int) -> pd.DataFrame:
    return _by_shock(model.errors_of(lambda values: _responses(values, steps)), model.grid)


def variance_decomposition(model: MacroFinanceFit, steps: int) -> pd.DataFrame:
    """For futures, the shares are of the model's price, without the measurement error."""
    shares = analysis.variance_shares(_responses(model.parameters, steps - 1))
    return _by_shock(shares, model.grid, first_step=1)


def monetary_transmission(model: MacroFinanceFit, steps: int) -> pd.DataFrame:
    frame = pd.DataFrame(analysis.transmission(model.parameters, steps), columns=CUTS)
    errors = model.errors_of(lambda values: analysis.transmission(values, steps)[:, 0])
    frame.index *= model.grid.months
    return frame.add_prefix("cut_").assign(standard_error_uncut=errors).reset_index(names="month")


def return_regression(data: MacroData, model: MacroFinanceFit, filtered: Floats) -> pd.DataFrame:
    """The next step's log return on m(t), beside the same regression of the model's expectation."""
    grid, expected = model.grid, analysis.expected_returns(model.parameters).at(filtered[:-1])

    def rows() -> Iterator[pd.DataFrame]:
        for contract, step in zip(grid.contracts[1:], grid.steps[1:], strict=True):
            sold_as = max(contract - grid.months, 1)
            returns = data.log_curves[1:, sold_as - 1] - data.log_curves[:-1, contract - 1]
            same_months = np.where(np.isnan(returns), np.nan, expected[:, step])
            with suppress(FitError):  # Too few months: the contract is left out.
                found = regress(returns, filtered[:-1, TRENDS:])
                implied = regress(same_months, filtered[:-1, TRENDS:])
                yield pd.DataFrame(
                    {
                        "contract": contract,
                        "term": ("constant", *OBSERVED),
                        **_with_errors(found.coefficients, found.standard_errors),
                        "model": implied.coefficients,
                        "r_squared": found.r_squared,
                        "n": found.observations,
                    }
                )

    return _with_status(pd.concat(rows(), ignore_index=True), "an exact fit")


def premia(data: MacroData, model: MacroFinanceFit, filtered: Floats) -> pd.DataFrame:
    """In the months that have futures prices."""
    values = analysis.risk_premia(model.parameters).at(filtered)[:, model.grid.steps[1:]]
    frame = pd.DataFrame(values, columns=futures_names(model.grid)[1:])
    frame.insert(0, "month", data.months.astype(str))
    return frame.iloc[np.flatnonzero(~np.isnan(data.sample.futures).all(axis=1))]


def _with_errors(estimates: Floats, errors: Floats) -> dict[str, Floats]:
    """A value that the model fixes has no standard error."""
    errors = np.where(errors > _ROUNDING, errors, np.nan)
    return {"estimate": estimates, "standard_error": errors, "t": estimates / errors}


def _with_status(table: pd.DataFrame, why_no_error: str = "fixed by the model") -> pd.DataFrame:
    return table.assign(status=np.where(table["standard_error"].isna(), why_no_error, "estimated"))


def _by_cell(row: str, columns: dict[str, Floats]) -> pd.DataFrame:
    cells = pd.MultiIndex.from_product([STATES, _TERMS], names=[row, "term"])
    frame = pd.DataFrame(columns, cells).reset_index()
    return _with_status(frame[frame["estimate"].abs() > _ROUNDING])


def _responses(values: Parameters, steps: int) -> Floats:
    """Of the states, then of the log real futures prices."""
    of_states = analysis.impulse_responses(values, steps)
    of_futures = analysis.futures_curve(values).loadings[values.grid.steps] @ of_states
    return np.concatenate([of_states, of_futures], axis=1)


def _by_shock(values: Floats, grid: Grid, first_step: int = 0) -> pd.DataFrame:
    months = grid.months * (first_step + np.arange(len(values)))
    rows = pd.MultiIndex.from_product(
        [[*STATES, *futures_names(grid)], months.tolist()], names=["variable", "month"]
    )
    return pd.DataFrame(values.swapaxes(0, 1).reshape(-1, 8), rows, STATES).reset_index()
