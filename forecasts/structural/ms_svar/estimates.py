"""The tables of `fit ms_svar`. Regimes count from 1, as in the paper."""

import numpy as np
import pandas as pd

from oilcast.forecasts.structural.fit_report import FLAT
from oilcast.forecasts.structural.ms_svar.index_positions import IndexPositions
from oilcast.forecasts.structural.ms_svar.study import Specification
from oilcast.models.arrays import Floats
from oilcast.models.ms_svar.bootstrap import ResponseBands
from oilcast.models.ms_svar.inference import ChiSquareTest, StandardErrors
from oilcast.models.ms_svar.result import MsSvarFit
from oilcast.models.ms_svar.selection import Candidates

# A fit's standard errors, which are NaN where it has none.
Estimates = tuple[MsSvarFit, StandardErrors]


def covariances(fit: MsSvarFit, variables: list[str]) -> pd.DataFrame:
    """In squared percent, with each regime's eigenvalues in rising order."""
    blocks = [
        {"regime": regime, "residual": variables}
        | dict(zip(variables, matrix, strict=True))
        | {"eigenvalue": np.linalg.eigvalsh(matrix)}
        for regime, matrix in enumerate(fit.model.covariances, start=1)
    ]
    return pd.concat(map(pd.DataFrame, blocks))


def criteria(candidates: Candidates) -> pd.DataFrame:
    rows: list[dict[str, object]] = [
        {"regimes": count, "log_likelihood": fit.log_likelihood, "parameters": fit.parameter_count}
        | {"aic": fit.aic, "sc": fit.sc}
        for count, fit in candidates.fits.items()
    ]
    rows += [{"regimes": count, "failure": why} for count, why in candidates.failures.items()]
    return pd.DataFrame(rows).astype({"parameters": "Int64"}).sort_values("regimes")


def relative_variances(models: dict[str, Estimates], shocks: list[str]) -> pd.DataFrame:
    return pd.DataFrame(
        {"model": name, "regime": regime + 1, "shock": shocks[shock], "estimate": value}
        | {"standard_error": errors.relative_variances[regime, shock]}
        | _status(errors.relative_variances[regime, shock], "on its bound")
        for name, (fit, errors) in models.items()
        for (regime, shock), value in np.ndenumerate(fit.model.relative_variances)
        if regime
    )


def impact(models: dict[str, Estimates], variables: list[str], shocks: list[str]) -> pd.DataFrame:
    return pd.DataFrame(
        {"model": name, "variable": variables[row], "shock": shocks[column], "estimate": value}
        | {"standard_error": errors.impact[row, column]}
        | _status(errors.impact[row, column], "set")
        for name, (fit, errors) in models.items()
        for (row, column), value in np.ndenumerate(fit.model.impact)
    )


def ties(fit: MsSvarFit, variables: list[str]) -> pd.DataFrame:
    """B at each maximum that fits about as well, a column a shock. The first is the one in use."""
    blocks = [
        {"maximum": number, "log_likelihood": each.log_likelihood, "variable": variables}
        | dict(zip(variables, each.model.impact.T, strict=True))
        for number, each in enumerate((fit, *fit.ties), start=1)
    ]
    return pd.concat(map(pd.DataFrame, blocks))


def variance_tests(fit: MsSvarFit, shocks: list[str]) -> pd.DataFrame:
    return pd.DataFrame(
        {"shock": shocks[test.shocks[0]], "other_shock": shocks[test.shocks[1]]}
        | {"regime": "all" if test.regime is None else str(test.regime + 1)}
        | _test_columns(test)
        for test in fit.variance_tests()
    )


def zeros_test(fit: MsSvarFit, unrestricted: MsSvarFit) -> pd.DataFrame:
    highest = max(each.log_likelihood for each in (fit, *fit.ties))
    likelihoods = {"highest_restricted": highest, "unrestricted": unrestricted.log_likelihood}
    return pd.DataFrame([likelihoods | _test_columns(fit.zeros_test())])


def coefficients(estimates: Estimates, used: Specification) -> pd.DataFrame:
    fit, errors = estimates
    lagged = [(name, lag) for lag in range(1, used.lags + 1) for name in used.variables]
    terms = [("constant", 0), *lagged, *used.exog_terms]
    values, deviations = (
        np.column_stack([of.intercept, *of.lag_matrices, of.exog_effects])
        for of in (fit.model, errors)
    )
    return pd.DataFrame(
        {"equation": used.variables[row], "regressor": terms[column][0], "lag": terms[column][1]}
        | {"estimate": value, "standard_error": deviations[row, column]}
        | {"z": value / deviations[row, column]}
        | _status(deviations[row, column], "set")
        for (row, column), value in np.ndenumerate(values)
    )


def transition(fit: MsSvarFit) -> pd.DataFrame:
    regimes = np.arange(1, fit.model.regimes + 1)
    moves = {f"to_{regime}": fit.model.transition[:, regime - 1] for regime in regimes}
    return pd.DataFrame({"regime": regimes, "expected_weeks": fit.smoothed.sum(axis=0), **moves})


def probabilities(fit: MsSvarFit, weeks: pd.DatetimeIndex) -> pd.DataFrame:
    columns = {
        f"{kind}_{regime}": column
        for kind, array in (("smoothed", fit.smoothed), ("filtered", fit.filtered))
        for regime, column in enumerate(array.T, start=1)
    }
    return pd.DataFrame({"week": weeks.date, **columns})


def responses(bands: ResponseBands, variables: list[str], shocks: list[str]) -> pd.DataFrame:
    week, row, column = np.indices(bands.responses.shape).reshape(3, -1)
    names = {"shock": np.array(shocks)[column], "variable": np.array(variables)[row], "week": week}
    arrays = {"response": bands.responses, "lower": bands.lower, "upper": bands.upper}
    table = pd.DataFrame(names | {name: array.ravel() for name, array in arrays.items()})
    return table.sort_values(list(names))


def dated(weekly: pd.DataFrame) -> pd.DataFrame:
    return weekly.set_axis(pd.DatetimeIndex(weekly.index).date).reset_index(names="week")


def index_positions(index: IndexPositions) -> pd.DataFrame:
    """In contracts."""
    columns = {"imputed": index.imputed}
    if index.reports is not None:
        columns |= {"reported": index.reports, "corrected": index.contracts}
    return pd.DataFrame(columns)


def _status(error: float | Floats, if_held: str) -> dict[str, str]:
    return {"status": FLAT if np.isnan(error) else "estimated" if error else if_held}


def _test_columns(test: ChiSquareTest) -> dict[str, float]:
    freedom = test.degrees_of_freedom
    return {"statistic": test.statistic, "degrees_of_freedom": freedom, "p_value": test.p_value}
