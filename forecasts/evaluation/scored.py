"""Forecasts beside their outcomes: the one table that every score is computed from."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Literal, get_args

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from oilcast.forecasts.bands.monthly import MonthlyPrices
from oilcast.forecasts.bands.periods import Frequency as Frequency
from oilcast.forecasts.bands.periods import months_in
from oilcast.forecasts.evaluation.by_period import QUANTILE_COLUMNS as QUANTILE_COLUMNS
from oilcast.forecasts.evaluation.by_period import by_period, with_past_months
from oilcast.forecasts.result import LEVELS
from oilcast.forecasts.stored.rows import read_rows
from oilcast.vintages.catalogue.months import first_day, label, month_of
from oilcast.vintages.catalogue.series import outlook_name
from oilcast.vintages.catalogue.targets import HORIZONS, TARGETS
from oilcast.vintages.errors import InputError, Unavailable
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.snapshot.view import Snapshot
from oilcast.vintages.store.derived.releases import load_archive
from oilcast.vintages.store.disk import forecast_files, parquet
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.sql.queries import reading

Prices = Literal["real", "nominal"]
Release = Literal["latest", "first"]

# The Outlook of the month after the vintage. It knows more than any model does.
LATER_OUTLOOK = "eia_next_issue"
_DENSITY = ("quantiles", "price_level")
_IN_SCOPE = """o.target = $target
    AND o.period BETWEEN coalesce($first, o.period) AND coalesce($last, o.period)"""

# Of each vintage, one day's forecasts count: its last day on which they were issued promptly, or
# failing that its last. Of those, the first issue counts, since a later one may know more.
_ISSUED = """
    FROM issued WHERE target = $target
    QUALIFY 1 = dense_rank() OVER (
        PARTITION BY vintage ORDER BY issued_at::DATE > known_on + 3, known_on DESC
    ) AND issued_at = min(issued_at) OVER (PARTITION BY vintage, known_on, model)"""

# For quarterly scores, EIA's forecasts by month, deflated as `no_change` is: those of the next
# issue, and where the backtest has none of `eia`, the quarterly figures of the vintage's own.
# Until 1996 there was one issue a quarter.
_OUTLOOKS = f"""
    SELECT if(released > last_day(vintage), '{LATER_OUTLOOK}', 'eia') AS model, vintage, horizon,
        made.period, value AS nominal, value * made.real / made.nominal AS real, assumed_share
    FROM made JOIN (
        SELECT *, if(year(released) < 1997, 'quarter', 'month') AS span FROM releases
        WHERE series IN ($outlook, $quarterly_outlook)
    ) r ON date_trunc('quarter', r.period) = date_trunc('quarter', made.period)
    WHERE made.model = 'no_change' AND if(series = $outlook, r.period = made.period, true) AND (
        date_trunc(span, released) = vintage + INTERVAL 1 MONTH
        OR series = $quarterly_outlook AND date_trunc(span, released) = date_trunc(span, vintage)
            AND (vintage, horizon) NOT IN (SELECT (vintage, horizon) FROM made WHERE model = 'eia')
    )
    QUALIFY 1 = row_number() OVER (
        PARTITION BY released > last_day(vintage), vintage, horizon
        ORDER BY series <> $outlook, abs(released - last_day(vintage))
    )"""


@dataclass(frozen=True)
class Scope:
    """`first` and `last` are the months forecast."""

    target: str
    first: int | None = None
    last: int | None = None
    prices: Prices = "real"
    release: Release = "latest"
    frequency: Frequency = "monthly"
    # The forecasts that were issued at the time, in place of the backtest's.
    issued: bool = False
    # The month of the quarter or year in which the forecasts were made; None for the last.
    made_in: int | None = None
    public: bool = False
    # The forecasts that were made on today's revised data.
    final: bool = False

    @property
    def length(self) -> int:
        """Of a period, in months."""
        return months_in(self.frequency)

    @property
    def month_made(self) -> int:
        return self.made_in or self.length

    @property
    def outcome(self) -> str:
        return self.prices if self.release == "latest" else f"first_{self.prices}"

    @property
    def parameters(self) -> dict[str, object]:
        first, last = (None if m is None else first_day(m) for m in (self.first, self.last))
        return {"target": self.target, "first": first, "last": last}

    @property
    def first_horizon(self) -> int:
        """Zero if part of the forecasts' own period was still to come."""
        return int(self.month_made == self.length)

    @property
    def horizons(self) -> range:
        return range(self.first_horizon, (len(HORIZONS) + self.month_made) // self.length)

    def __post_init__(self) -> None:
        for value, kind in (
            (self.prices, Prices),
            (self.release, Release),
        ):
            if value not in get_args(kind):
                raise InputError(f"{value!r} is none of {', '.join(get_args(kind))}")
        if self.length == 1 and self.made_in is not None:
            raise InputError("made_in needs a quarterly or annual frequency")
        if self.made_in not in (None, *range(1, self.length + 1)):
            raise InputError(f"made_in runs from 1 to {self.length}, not {self.made_in!r}")
        if self.issued and not self.first_horizon:
            raise InputError("made_in needs the months then known, which issued forecasts lack")
        if self.issued and (self.final or self.public):
            raise InputError("issued forecasts had the store's own inputs, and no others")
        if self.final and not self.first_horizon:
            raise InputError("made_in fills in months as then known, so it can't be on final data")
        if self.first is not None and self.last is not None and self.first > self.last:
            raise InputError(
                f"the first month, {label(self.first)}, is after the last, {label(self.last)}"
            )


def scored_forecasts(
    folder: Folder, scope: Scope, densities: bool = False, horizons: Collection[int] | None = None
) -> pd.DataFrame:
    """By model, horizon and vintage: period, forecast, outcome, assumed_share, quantiles.

    Given `horizons`, it may leave out the others.
    """
    wanted = horizons if scope.length == 1 else None
    frame = monthly_forecasts(folder, scope, wanted)
    if wanted and frame.empty:
        frame = monthly_forecasts(folder, scope)
    # A longer outside record would leave our models too short for the confidence set.
    outside = frame["model"].isin(folder.ledger().outside)
    frame = frame[frame["vintage"].isin(frame.loc[~outside, "vintage"])].reset_index(drop=True)
    if densities and len(frame):
        frame = with_quantiles(folder, scope, frame)
    frame = in_periods(folder, scope, frame)
    if frame.empty and scope.issued:
        raise Unavailable(
            f"no issued forecast of {scope.target} has an outcome in these months; `oilcast run` "
            "issues them, and the last six months of data are not yet outcomes"
        )
    if frame.empty:
        raise Unavailable(
            f"no forecast of {scope.target} has an outcome in these months; run `oilcast backtest` "
            "on earlier vintages (the last six months of data are not yet outcomes)"
        )
    return frame


def in_periods(folder: Folder, scope: Scope, monthly: pd.DataFrame) -> pd.DataFrame:
    if scope.frequency == "monthly":
        return monthly
    if not scope.first_horizon:
        monthly = _with_past(folder, scope, monthly)
    return by_period(monthly, scope.length, scope.month_made)


def _with_past(folder: Folder, scope: Scope, monthly: pd.DataFrame) -> pd.DataFrame:
    query = f"SELECT period, {scope.outcome} AS outcome FROM outcomes o WHERE {_IN_SCOPE}"
    with reading(folder, f"{query} runs") as connection:
        outcomes = connection.sql(query, params=scope.parameters).to_arrow_table()
        runs = connection.execute("SELECT DISTINCT vintage FROM runs WHERE strict").fetchall()
    archive, strict = load_archive(folder), {month_of(vintage) for (vintage,) in runs}

    def past(month: int) -> MonthlyPrices:
        vintage = Cutoff.of_month(month, month in strict, scope.public).vintage(archive)
        return MonthlyPrices.past(Snapshot(vintage), TARGETS[scope.target])

    return with_past_months(monthly, parquet.to_pandas(outcomes).dropna(), scope.prices, past)


def with_quantiles(folder: Folder, scope: Scope, scored: pd.DataFrame) -> pd.DataFrame:
    if scope.issued:
        return scored.merge(_issued_quantiles(folder, scope), how="left")
    return scored.join(_quantiles(folder, scope, scored))


def monthly_forecasts(
    folder: Folder, scope: Scope, horizons: Collection[int] | None = None
) -> pd.DataFrame:
    made = "FROM forecasts WHERE target = $target"
    if scope.issued:
        made = f"SELECT *, NULL::DOUBLE AS assumed_share FROM ({_ISSUED}) WHERE level IS NULL"
    values = scope.parameters | {"horizons": [*map(int, horizons or HORIZONS)]}
    if scope.frequency == "quarterly" and scope.first_horizon:
        made = f"WITH made AS ({made}) FROM made UNION ALL BY NAME ({_OUTLOOKS})"
        values["outlook"] = outlook_name(scope.target)
        values["quarterly_outlook"] = outlook_name(scope.target, quarterly=True)
    query = f"""
        SELECT model, vintage, horizon, period, f.{scope.prices} AS forecast,
            o.{scope.outcome} AS outcome, assumed_share
        FROM ({made}) f JOIN outcomes o USING (period)
        WHERE {_IN_SCOPE} AND o.{scope.outcome} IS NOT NULL
            AND (month(vintage) - 1) % {scope.length} = {scope.month_made - 1}
            AND horizon IN $horizons
        ORDER BY model, horizon, vintage"""
    with reading(folder, query) as connection:
        return parquet.to_pandas(connection.sql(query, params=values).to_arrow_table())


def _issued_quantiles(folder: Folder, scope: Scope) -> pd.DataFrame:
    with reading(folder, _ISSUED) as connection:
        rows = connection.sql(_ISSUED, params={"target": scope.target}).to_arrow_table()
    long = parquet.to_pandas(rows).dropna(subset="level")
    wide = long.pivot(index=["model", "vintage", "horizon"], columns="level", values=scope.prices)
    return wide.reindex(columns=LEVELS).set_axis(QUANTILE_COLUMNS, axis=1).reset_index()


def _quantiles(folder: Folder, scope: Scope, scored: pd.DataFrame) -> pd.DataFrame:
    """From the files: the view `quantiles` would give millions of rows to put back together."""
    files, models = forecast_files.in_use(folder), sorted(scored["model"].unique())
    rows = _stored_quantiles(tuple(files), tuple(models), *folder.version())
    keys, rows = ["model", "vintage"], rows.filter(pc.field("target") == scope.target)
    held = pd.MultiIndex.from_frame(parquet.to_pandas(rows.select(keys)))
    at = held.get_indexer(pd.MultiIndex.from_frame(scored[keys]))
    found = at >= 0
    at, step = at[found], scored["horizon"].to_numpy()[found] - 1
    quantiles, levels = (pc.list_flatten(rows[name]).to_numpy() for name in _DENSITY)
    values = quantiles.reshape(-1, len(LEVELS), len(HORIZONS))[at, :, step]
    if scope.prices == "nominal":
        values *= levels.reshape(-1, len(HORIZONS))[at, step, None]
    return pd.DataFrame(values, scored.index[found], QUANTILE_COLUMNS)


@lru_cache(maxsize=1)
def _stored_quantiles(
    files: tuple[Path, ...], models: tuple[str, ...], *_version: object
) -> pa.Table:
    """Of every target, since that costs no more, and the next is likely to be asked for."""
    return read_rows(files, ["model", "vintage", "target", *_DENSITY], models).drop_null()
