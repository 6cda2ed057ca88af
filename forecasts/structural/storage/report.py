"""The storage paper's tables and figures, at each of several demand elasticities."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from forecasts.fits import storage_figures, storage_tables
from forecasts.fits.report import FitReport
from forecasts.fits.storage_tables import Case
from forecasts.structural.storage import as_sample, futures_caveats, observations
from models.errors import FitError
from models.storage.estimation import fit
from models.storage.history import decompose
from models.storage.inference import uncertainty
from models.storage.parameters import SHOCKS
from models.storage.responses import variance_shares
from models.storage.sample import INVENTORY, OBSERVED, Sample
from vintages.snapshot import Snapshot

_PROXY = "stocks are a proxy: US commercial crude times the OECD/US ratio of petroleum stocks"


def report(
    known: Snapshot,
    first: date | None,
    last: date | None,
    elasticities: Sequence[float],
    draws: int,
) -> FitReport:
    """An elasticity at which the fit fails is left out with a warning, unless all fail."""
    frame = observations(known, first, last)
    sample = as_sample(frame)
    cases, failures = [], []
    for elasticity in elasticities:
        try:
            cases.append(_case(known, sample, elasticity, draws))
        except FitError as error:
            failures.append(f"no fit at elasticity {elasticity:g}: {error}")
    if not cases:
        raise FitError("; ".join(failures))
    caveats = [f"{case.label}: {caveat}" for case in cases for caveat in _caveats(case)]
    return FitReport(
        summary=[_coverage(frame), *map(_finding, cases)],
        tables=storage_tables.tables(frame, cases),
        figures=storage_figures.figures(frame, cases),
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
