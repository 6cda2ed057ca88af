"""The tables of `fit kilian_murphy`. They describe the set of admissible models, and pick none."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from oilcast.forecasts.structural.fit_report import FitReport
from oilcast.forecasts.structural.kilian_murphy import figures
from oilcast.forecasts.structural.kilian_murphy.estimates import Estimates, Options, estimate
from oilcast.models.arrays import Floats
from oilcast.models.kilian_murphy.identification import AdmissibleSet
from oilcast.models.kilian_murphy.restrictions import PRICE, SHOCKS, VARIABLES
from oilcast.vintages.snapshot.view import Snapshot

_STEPS = 25
_HORIZONS = np.array([1, 3, 6, 12, 24])
_LEVELS = {"low": 0, "q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95, "high": 1}
_WARNINGS = [
    "ranges are over the admissible models, and leave out the error in the VAR's coefficients",
    "stocks are a proxy: US crude times the OECD/US ratio of petroleum stocks",
]


def report(known: Snapshot, options: Options) -> FitReport:
    found = estimate(known, options)
    made = tables(found)
    return FitReport(_summary(found), made, figures.figures(made), [*found.caveats, *_WARNINGS])


def tables(found: Estimates) -> dict[str, pd.DataFrame]:
    models, data, months = found.models, found.data, found.measured_months.astype(str)
    responses, elasticities = models.responses(_STEPS), _elasticities(models)
    squares = np.cumsum(responses[:, :, PRICE] ** 2, axis=1)[:, _HORIZONS - 1]
    impacts = pd.DataFrame(
        models.impacts.reshape(len(models), -1),
        columns=[f"{variable}_to_{shock}" for variable in VARIABLES for shock in SHOCKS],
    )
    series = pd.DataFrame(data.values, data.months.astype(str), list(VARIABLES))
    history = models.contributions(found.residuals[: len(months)])
    return {
        "data": series[: data.measured].reset_index(names="month"),
        "models": pd.concat([elasticities, impacts], axis=1),
        "elasticities": _ranges(elasticities.to_numpy(), elasticity=elasticities.columns),
        "impulse_responses": _ranges(
            responses, months_after=range(_STEPS), variable=VARIABLES, shock=SHOCKS
        ),
        "variance_decomposition": _ranges(
            squares / squares.sum(axis=2, keepdims=True), horizon=_HORIZONS, shock=SHOCKS
        ),
        "shocks": _ranges(found.measured_shocks, month=months, shock=SHOCKS),
        "history": _ranges(history, month=months, shock=SHOCKS),
    }


def _elasticities(models: AdmissibleSet) -> pd.DataFrame:
    values = np.column_stack([models.demand_elasticities, models.supply_elasticities])
    names = ["demand_in_use", "supply_after_demand", "supply_after_speculation"]
    return pd.DataFrame(values, columns=names)


def _ranges(values: Floats, **axes: Iterable[object]) -> pd.DataFrame:
    """The spread over the first axis, with a row for each cell of the others."""
    index = pd.MultiIndex.from_product([list(each) for each in axes.values()], names=list(axes))
    flat = values.reshape(len(values), -1)
    spread = pd.DataFrame(np.quantile(flat, list(_LEVELS.values()), axis=0).T, index, list(_LEVELS))
    return spread.assign(mean=flat.mean(axis=0)).reset_index()


def _summary(found: Estimates) -> list[str]:
    models, months = found.models, found.data.months[: found.data.measured]
    low, median, high = np.quantile(models.demand_elasticities, [0, 0.5, 1])
    return [
        f"VAR({found.options.lags}) with seasonal dummies, {months[0]} to {months[-1]}",
        f"{len(models):,} admissible models; one rotation in {found.odds} passes",
        f"Elasticity of demand in use: median {median:.2f}, from {low:.2f} to {high:.2f}",
        f"Elasticity of supply: median {np.median(models.supply_elasticities):.4f}",
    ]
