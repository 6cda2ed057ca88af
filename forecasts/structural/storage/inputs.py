"""The storage model's four series, from what a vintage had published."""

from contextlib import suppress
from datetime import date

import pandas as pd

from oilcast.models.errors import FitError
from oilcast.models.storage.estimation import StorageFit, fit
from oilcast.models.storage.sample import OBSERVED, Sample
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.snapshot.view import Snapshot

FIRST_DAY = date(1987, 1, 1)
PRICED, FUTURES = "wti", "wti_futures_01"
# Of demand: the paper's average of the published estimates.
ELASTICITY = 0.25
QUANTITIES = (
    "world_production",
    "us_commercial_crude_stocks",
    "us_petroleum_stocks",
    "oecd_petroleum_stocks",
)
# A month of mean length: true lengths would put February's three missing days into the season.
DAYS_A_MONTH = 365.25 / 12


def observations(
    known: Snapshot, first: date | None = None, last: date | None = None
) -> pd.DataFrame:
    """A row a month and a column for each of OBSERVED, then production; NaN where unpublished."""
    if lacking := [name for name in ("cpi", *QUANTITIES) if not known.has(name)]:
        raise Unavailable(f"the storage model needs {', '.join(lacking)}, unknown on {known.day}")
    production, commercial, us, oecd = (_published(known, name) for name in QUANTITIES)
    deflator = _to_date(known, "cpi") / 100
    columns = {
        "spot": _to_date(known, PRICED) / deflator,
        "futures": _published(known, FUTURES) / deflator if known.has(FUTURES) else float("nan"),
        "inventory": commercial * oecd / us / (production * DAYS_A_MONTH / 1000),
        "growth": production / production.shift(freq="M"),
        "production": production,
    }
    frame = pd.DataFrame(columns).sort_index()
    start, end = pd.Period(first or FIRST_DAY, "M"), pd.Period(last or known.day, "M")
    frame = frame[(frame.index >= start) & (frame.index <= end)]
    for name in ("spot", "inventory", "growth"):
        if frame[name].isna().all():
            raise Unavailable(f"the storage model has no {name} data from {start} to {end}")
    priced = frame["spot"].dropna().index
    return frame.reindex(pd.period_range(priced[0], priced[-1], freq="M"))


def as_sample(frame: pd.DataFrame) -> Sample:
    spot, futures, inventory, growth = (frame[name].to_numpy(dtype=float) for name in OBSERVED)
    return Sample(spot, futures, inventory, growth, first_month=frame.index[0].month)


def futures_caveats(frame: pd.DataFrame) -> list[str]:
    """Spot, stocks and production identify the model, so absent futures are only a caveat."""
    quoted = frame["futures"].dropna().index
    if quoted.empty:
        return [f"fitted without futures: there is no {FUTURES} in the sample"]
    # The last month may simply be unfinished.
    if lacking := int(frame["futures"].iloc[:-1].isna().sum()):
        return [f"{FUTURES} is missing in {lacking} months; its last is {quoted[-1]}"]
    return []


def _published(known: Snapshot, name: str) -> "pd.Series[float]":
    series = known.measured(name)
    return series.set_axis(pd.DatetimeIndex(series.index).to_period("M"))


def _to_date(known: Snapshot, name: str) -> "pd.Series[float]":
    """Completed to the vintage month unless stale: the newest price must not wait for its CPI."""
    with suppress(Unavailable):
        return known.monthly(name)
    return _published(known, name)


def fitted_to(frame: pd.DataFrame, elasticity: float = ELASTICITY) -> StorageFit:
    try:
        return fit(as_sample(frame), elasticity)
    except FitError as error:
        raise Unavailable(f"the storage model can't be fitted: {error}") from None
