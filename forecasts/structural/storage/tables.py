"""The storage model's tables. Each has a column `elasticity`, but for the data."""

import calendar
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Annotated

import numpy as np
import pandas as pd

from oilcast.forecasts.structural.fit_options import FitOptions, Option, Published
from oilcast.forecasts.structural.fit_report import FitReport
from oilcast.forecasts.structural.storage import figures
from oilcast.forecasts.structural.storage.estimates import Case
from oilcast.forecasts.structural.storage.figures import LAGS
from oilcast.forecasts.structural.storage.inputs import as_sample, futures_caveats, observations
from oilcast.models.arrays import Floats
from oilcast.models.errors import FitError
from oilcast.models.storage.coordinates import NAMES
from oilcast.models.storage.estimation import fit
from oilcast.models.storage.history import SOURCES, VARIABLES, History, decompose
from oilcast.models.storage.inference import uncertainty
from oilcast.models.storage.parameters import MARCH, SHOCKS
from oilcast.models.storage.responses import (
    Shares,
    impulse_responses,
    single_lag_shares,
    variance_shares,
)
from oilcast.models.storage.sample import INVENTORY, OBSERVED, SPOT, Sample
from oilcast.models.storage.solution import steady_state
from oilcast.vintages.errors import InputError
from oilcast.vintages.snapshot.view import Snapshot

_HORIZONS = np.array([1, 3, 6, 12, 24])
_STATES = ("opening_stocks", *SHOCKS)
_PROXY = "stocks are a proxy: US commercial crude times the OECD/US ratio of petroleum stocks"


@dataclass(frozen=True)
class Options(FitOptions):
    IN_THE_PAPER = Published("1987-01", "2014-11")

    elasticity: Annotated[
        list[float] | None,
        Option("Of demand, without its sign. Repeat it to compare several. [default: 0.25, 0.02]"),
    ] = None
    draws: Annotated[int, Option("Draws behind the 90% bands.", 20)] = 500


def report(known: Snapshot, options: Options) -> FitReport:
    """An elasticity at which the fit fails is left out with a warning, unless all fail."""
    elasticities = dict.fromkeys(np.atleast_1d(options.elasticity or [0.25, 0.02]).tolist())
    for value in elasticities:
        if not 0 < value < np.inf:
            raise InputError(f"--elasticity must be a positive number such as 0.25, not {value:g}")
    frame = observations(known, options.first, options.last)
    sample = as_sample(frame)
    cases, failures = [], []
    for elasticity in elasticities:
        try:
            cases.append(_case(known, sample, elasticity, options.draws))
        except FitError as error:
            failures.append(f"no fit at elasticity {elasticity:g}: {error}")
    if not cases:
        raise FitError("; ".join(failures))
    caveats = [f"{case.label}: {caveat}" for case in cases for caveat in _caveats(case)]
    return FitReport(
        summary=[_coverage(frame), *map(_finding, cases)],
        tables=tables(frame, cases),
        figures=figures.figures(frame, cases),
        warnings=[*failures, *caveats, *futures_caveats(frame), _PROXY],
    )


def _case(known: Snapshot, sample: Sample, elasticity: float, draws: int) -> Case:
    fitted = fit(sample, elasticity)
    try:
        errors = uncertainty(fitted)
    except FitError:
        errors = None  # `_caveats` says so.
    rng = known.random(f"storage bands {elasticity}")
    return Case(fitted, errors, decompose(fitted, errors, draws, rng))


def _caveats(case: Case) -> list[str]:
    caveats = case.fit.caveats
    if case.fit.unidentified:
        caveats.append("the data show no expectation shock, so its persistence is not identified")
    if case.uncertainty is None:
        caveats.append(
            "the likelihood is flat in some direction, so there are no standard errors "
            "and the bands hold the parameters fixed"
        )
    if _offsetting(case):
        caveats.append(
            "the shocks' effects on stocks far exceed the data and cancel each other, "
            "so read the decompositions with care"
        )
    return caveats


def _offsetting(case: Case) -> bool:
    largest = np.abs(case.histories["process"].effects[..., INVENTORY]).max()
    return bool(largest > 2 * np.nanmax(np.abs(case.fit.deviations[:, INVENTORY])))


def _coverage(frame: pd.DataFrame) -> str:
    counts = ", ".join(f"{name} {frame[name].count()}" for name in OBSERVED)
    return f"{frame.index[0]} to {frame.index[-1]}; months observed: {counts}"


def _finding(case: Case) -> str:
    shares = variance_shares(case.fit.calibration, case.fit.parameters, 12)
    news = SHOCKS.index("expectation")
    return (
        f"{case.label}: log-likelihood {case.fit.log_likelihood:.1f}; at 12 months, expectations "
        f"explain {shares.spot[-1, news]:.2%} of the price's forecast-error variance "
        f"and {shares.inventory[-1, news]:.2%} of the inventory's"
    )


def tables(frame: pd.DataFrame, cases: list[Case]) -> dict[str, pd.DataFrame]:
    months = frame.index.astype(str).tolist()
    makers: dict[str, Callable[[Case], pd.DataFrame]] = {
        "parameters": _parameters,
        "dummies": _dummies,
        "solution": _solution,
        "impulse_responses": _responses,
        "variance_decomposition": lambda case: _shares(
            variance_shares(case.fit.calibration, case.fit.parameters, _HORIZONS[-1])
        ),
        "variance_single_lag": lambda case: _shares(
            single_lag_shares(case.fit.calibration, case.fit.parameters, _HORIZONS[-1])
        ),
        "smoothed_shocks": lambda case: _by_month(case.fit.shocks(), SHOCKS, months),
        "smoothed_states": lambda case: _by_month(case.fit.smoothed().means, _STATES, months),
        "history_by_process": lambda case: _history(case.histories["process"], months),
        "history_by_innovation": lambda case: _history(case.histories["innovation"], months),
    }
    stacked = {
        name: pd.concat({case.elasticity: make(case) for case in cases}, names=["elasticity"])
        .reset_index("elasticity")
        .reset_index(drop=True)
        for name, make in makers.items()
    }
    return {"data": frame.set_axis(months).reset_index(names="month"), **stacked}


def _parameters(case: Case) -> pd.DataFrame:
    fit = case.fit
    status = dict.fromkeys(fit.at_bounds, "on its bound")
    status |= dict.fromkeys(fit.unidentified, "not identified")
    estimates = zip(NAMES, fit.parameters.values, case.standard_errors, strict=False)
    rows = [(name, value, error, status.get(name, case.status)) for name, value, error in estimates]
    price = float(np.exp(fit.sample.means[SPOT]))
    stable, unstable = fit.solution.roots
    others = {
        "set": {
            name: getattr(fit.calibration, name)
            for name in ("discount", "curvature", "price_error_variance")
        },
        "from the sample": {
            name: getattr(fit.calibration, name) for name in ("cover", "growth", "growth_sd")
        },
        "implied": {
            **asdict(steady_state(fit.calibration, fit.parameters, price)),
            "stable_root": stable,
            "unstable_root": unstable,
            "log_likelihood": fit.log_likelihood,
        },
    }
    rows += [(*item, np.nan, kind) for kind, values in others.items() for item in values.items()]
    return pd.DataFrame(rows, columns=["parameter", "value", "standard_error", "status"])


def _dummies(case: Case) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "opening_stocks_of": calendar.month_name[1:],
            "value": case.fit.parameters.dummies,
            "standard_error": case.standard_errors[len(NAMES) :],
            "status": ["set" if month == MARCH else case.status for month in range(12)],
        }
    )


def _solution(case: Case) -> pd.DataFrame:
    loadings = case.fit.solution.design[: len(VARIABLES)]
    return pd.DataFrame(loadings, list(VARIABLES), list(_STATES)).reset_index(names="variable")


def _responses(case: Case) -> pd.DataFrame:
    responses = asdict(impulse_responses(case.fit.calibration, case.fit.parameters, LAGS))
    index = pd.MultiIndex.from_product([SHOCKS, range(LAGS)], names=["shock", "lag"])
    columns = {name: values.T.ravel() for name, values in responses.items()}
    return pd.DataFrame(columns, index).reset_index()


def _shares(shares: Shares) -> pd.DataFrame:
    index = pd.MultiIndex.from_product(
        [["spot", "inventory"], _HORIZONS.tolist()], names=["variable", "horizon"]
    )
    values = np.vstack([shares.spot[_HORIZONS - 1], shares.inventory[_HORIZONS - 1]])
    return pd.DataFrame(values, index, list(SHOCKS)).reset_index()


def _by_month(values: Floats, columns: tuple[str, ...], months: list[str]) -> pd.DataFrame:
    return pd.DataFrame(values, months, list(columns)).reset_index(names="month")


def _history(history: History, months: list[str]) -> pd.DataFrame:
    index = pd.MultiIndex.from_product(
        [VARIABLES, SOURCES, months], names=["variable", "source", "month"]
    )
    parts = {"effect": history.effects, "lower_90": history.lower, "upper_90": history.upper}
    columns = {name: np.moveaxis(values, -1, 0).ravel() for name, values in parts.items()}
    return pd.DataFrame(columns, index).reset_index()
