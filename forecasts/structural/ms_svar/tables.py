"""The tables and figures of Sun, Bos and Li (2017), on the data of a vintage."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields, replace

import numpy as np
import pandas as pd

from oilcast.forecasts.structural.fit_report import FitReport
from oilcast.forecasts.structural.ms_svar import estimates, figures
from oilcast.forecasts.structural.ms_svar.index_positions import IndexPositions, index_positions
from oilcast.forecasts.structural.ms_svar.inputs import (
    CONTROLS,
    POSITIONS,
    PROXIES,
    Proxy,
    proxy_positions,
)
from oilcast.forecasts.structural.ms_svar.study import (
    Options,
    Specification,
    chosen_weeks,
    sample_warnings,
    specify,
)
from oilcast.models.errors import FitError
from oilcast.models.ms_svar.bootstrap import ResponseBands
from oilcast.models.ms_svar.inference import StandardErrors
from oilcast.models.ms_svar.result import MsSvarFit
from oilcast.models.ms_svar.selection import Candidates, compare_regimes
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.snapshot.view import Snapshot

_LONG_LAGS, _LONG_WEEKS = 13, 52
_SIGNIFICANCE = 0.05


def report(known: Snapshot, options: Options) -> FitReport:
    out = FitReport([], {}, {})
    files = options.index_inputs()
    index = index_positions(known, files) if files else None
    weekly, proxy = chosen_weeks(known, options, index, out.warnings)
    used = specify(known, weekly, options.lags, options.controls)
    out.warnings.extend(sample_warnings(known, options, used))
    candidates = compare_regimes(used.fit)
    if options.regimes in candidates.failures:
        raise FitError(candidates.failures[options.regimes])
    fit = (
        candidates.fits[options.regimes] if options.regimes else candidates.best(options.criterion)
    )
    _add_regimes(out, used, candidates, fit)
    _add_positions(out, known, used, index, proxy)
    _add_estimates(out, used, fit)
    with _optional(out, "the tests of the relative variances"):
        _add_variance_tests(out, used, fit)
    with _optional(out, "the impulse responses"):
        bands = _add_responses(out, "responses", "Impulse responses", used, fit, options)
        if POSITIONS in used.variables:
            out.summary.append(_flow_effect(bands))
    if fit.unrestricted:
        with _optional(out, "the test of the zeros"):
            _add_zeros_test(out, fit, fit.unrestricted)
        with _optional(out, "the responses without the zeros"):
            title = "Impulse responses without the zeros"
            _add_responses(out, "responses_unrestricted", title, used, fit.unrestricted, options)
    if options.robustness:
        _add_long_lags(out, used, fit.model.regimes, options)
        _add_controls(out, known, used, fit.model.regimes, options)
    return out


@contextmanager
def _optional(out: FitReport, what: str) -> Iterator[None]:
    """A part that fails is named in a warning, and the rest is still written."""
    try:
        yield
    except (FitError, Unavailable) as error:
        out.warnings.append(f"left out {what}: {error}")


def _shock_names(used: Specification) -> list[str]:
    """Only the catalyst's zeros give the shocks a meaning."""
    return used.variables if POSITIONS in used.variables else ["first", "second"]


def _add_regimes(
    out: FitReport, used: Specification, candidates: Candidates, fit: MsSvarFit
) -> None:
    weeks = used.weeks
    by_aic, by_sc = (best.model.regimes for best in (candidates.best("aic"), candidates.best("sc")))
    controls = "".join(f", {name}" for name in used.controls.columns)
    out.summary.append(
        f"{len(weeks)} weeks, {weeks[0]:%Y-%m-%d} to {weeks[-1]:%Y-%m-%d}: "
        f"VAR({used.lags}) in {', '.join(used.variables)}{controls.replace(',', '; with', 1)}"
    )
    out.summary.append(
        f"{fit.model.regimes} regimes (AIC prefers {by_aic}, SC {by_sc}); "
        f"log-likelihood {fit.log_likelihood:.2f} for data in percent"
    )
    out.warnings.extend(candidates.failures.values())
    out.tables["data"] = estimates.dated(used.weekly.join(used.controls))
    out.tables["criteria"] = estimates.criteria(candidates)
    out.tables["regime_probabilities"] = estimates.probabilities(fit, weeks)
    for count, candidate in candidates.fits.items():
        out.figures[f"regimes_{count}"] = figures.probabilities(candidate, weeks)


def _add_positions(
    out: FitReport,
    known: Snapshot,
    used: Specification,
    index: IndexPositions | None,
    proxy: Proxy | None,
) -> None:
    if index:
        title, contracts = (
            "Index funds' net long positions in WTI",
            estimates.index_positions(index),
        )
        out.tables["index_positions"] = estimates.dated(contracts)
    elif proxy:
        title = f"A proxy for index positions:\n{PROXIES[proxy]}"
        contracts = pd.DataFrame({proxy: proxy_positions(known, proxy)})
    else:
        out.warnings.append("without positions there is no catalyst, so the shocks have no names")
        return
    out.figures["positions"] = figures.positions(
        title, contracts.loc[used.weeks[0] : used.weeks[-1]]
    )
    if index and (correction := index.correction):
        out.summary.append(
            f"Chow-Lin: reports = {correction.intercept:,.0f} + {correction.slope:.3f} imputed, "
            f"with errors of weekly persistence {correction.persistence:.3f}"
        )
        out.warnings.append("Chow-Lin draws on later reports, so its positions are not real-time")


def _with_errors(out: FitReport, name: str, fit: MsSvarFit) -> estimates.Estimates:
    if fit.at_variance_floor:
        out.warnings.append(f"a relative variance of the {name} model is on its floor")
    if fit.model.largest_root >= 1:
        out.warnings.append(f"the VAR of the {name} model is not stable")
    with _optional(out, f"the standard errors of the {name} model"):
        return fit, fit.standard_errors()
    unknown = {item.name: np.nan * getattr(fit.model, item.name) for item in fields(StandardErrors)}
    return fit, StandardErrors(**unknown)


def _add_estimates(out: FitReport, used: Specification, fit: MsSvarFit) -> None:
    fits = {"unrestricted": fit}
    if fit.unrestricted:
        fits = {"restricted": fit, "unrestricted": fit.unrestricted}
    models = {name: _with_errors(out, name, each) for name, each in fits.items()}
    out.tables["covariances"] = estimates.covariances(fit, used.variables)
    out.tables["relative_variances"] = estimates.relative_variances(models, _shock_names(used))
    out.tables["impact"] = estimates.impact(models, used.variables, _shock_names(used))
    out.tables["coefficients"] = estimates.coefficients(next(iter(models.values())), used)
    out.tables["transition"] = estimates.transition(fit)
    if fit.ties:
        out.tables["ties"] = estimates.ties(fit, used.variables)
        out.warnings.append(
            f"the zeros leave the shocks' names open: {1 + len(fit.ties)} maxima fit alike (table "
            "`ties`), and this is the one in which each variable's own shock matters most"
        )


def _add_variance_tests(out: FitReport, used: Specification, fit: MsSvarFit) -> None:
    shocks = _shock_names(used)
    out.tables["variance_tests"] = estimates.variance_tests(fit, shocks)
    for test in fit.variance_tests():
        if test.regime is None and test.p_value > _SIGNIFICANCE:
            out.warnings.append(
                f"volatility does not tell the {' and '.join(shocks[at] for at in test.shocks)} "
                f"shocks apart (p = {test.p_value:.3f}), so results that rest on it are doubtful"
            )


def _add_zeros_test(out: FitReport, fit: MsSvarFit, unrestricted: MsSvarFit) -> None:
    test = fit.zeros_test()
    out.tables["zeros_test"] = estimates.zeros_test(fit, unrestricted)
    out.summary.append(f"the catalyst's zeros: LR = {test.statistic:.2f}, p = {test.p_value:.3f}")
    if test.p_value < _SIGNIFICANCE:
        out.warnings.append("the data reject the catalyst's zeros, which name the shocks")


def _add_responses(
    out: FitReport, name: str, title: str, used: Specification, fit: MsSvarFit, options: Options
) -> ResponseBands:
    bands = fit.response_bands(options.weeks, draws=options.draws)
    out.tables[name] = estimates.responses(bands, used.variables, _shock_names(used))
    out.figures[name] = figures.responses(title, bands, used.variables, _shock_names(used))
    if bands.failed_draws:
        out.warnings.append(f"{name}: {bands.failed_draws} of {bands.draws} bootstrap fits failed")
    regressors = 1 + used.lags * len(used.variables) + len(used.exog_terms)
    if (shortest := fit.smoothed.sum(axis=0).min()) < 3 * regressors:
        out.warnings.append(
            f"{name}: a regime has {shortest:.0f} weeks for {regressors} regressors, so its "
            "variances may be too low and the bands off centre"
        )
    if fit.unrestricted:
        out.warnings.extend(f"{name}: {doubt}" for doubt in _doubtful_names(fit, used.variables))
    return bands


def _doubtful_names(fit: MsSvarFit, variables: list[str]) -> Iterator[str]:
    parts = fit.model.impact**2 * fit.shocks.var(axis=0)
    for variable, share in zip(variables, np.diag(parts) / parts.sum(axis=1), strict=True):
        if share < 1 / len(variables):
            yield (
                f"the shock named {variable} explains only {share:.0%} of that variable's "
                "residual variance, so the name is doubtful"
            )


def _flow_effect(bands: ResponseBands) -> str:
    response, low, high = (array[0, 0, 2] for array in (bands.responses, bands.lower, bands.upper))
    return (
        f"a positions shock moves the week's return by {response:+.2f}% "
        f"({bands.level:.0%} band {low:+.2f} to {high:+.2f})"
    )


def _add_long_lags(out: FitReport, used: Specification, regimes: int, options: Options) -> None:
    with _optional(out, f"the model with {_LONG_LAGS} lags"):
        longer, title = replace(used, lags=_LONG_LAGS), f"Impulse responses with {_LONG_LAGS} lags"
        name, year = f"responses_{_LONG_LAGS}_lags", replace(options, weeks=_LONG_WEEKS)
        try:
            fit = longer.fit(regimes)
        except FitError as error:
            if regimes == 2:
                raise
            fit = longer.fit(2)
            out.warnings.append(f"{name} has 2 regimes, since with {regimes} {error}")
        _add_responses(out, name, title, longer, fit, year)


def _add_controls(
    out: FitReport, known: Snapshot, used: Specification, regimes: int, options: Options
) -> None:
    """Each control alone and then both, on as much of the sample as they cover."""
    blocks = []
    for controls in (*((name,) for name in CONTROLS), CONTROLS):
        name = " and ".join(controls)
        with _optional(out, f"the model with {name}"):
            controlled = specify(known, used.weekly, used.lags, controls)
            fit = controlled.fit(regimes)
            table = estimates.coefficients(_with_errors(out, name, fit), controlled)
            block = table[table["regressor"].isin(controls)]
            blocks.append(block.assign(controls=name, weeks=len(controlled.weeks)))
            if controls == CONTROLS:
                title = "Impulse responses with the VIX and the term spread as controls"
                _add_responses(out, "responses_controls", title, controlled, fit, options)
    if blocks:
        out.tables["controls"] = pd.concat(blocks)
