"""Forecasts beside their outcomes: the one table that every score is computed from."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
import pandas as pd

from oilcast.forecasts.result import LEVELS
from oilcast.vintages.catalogue.months import first_day, label
from oilcast.vintages.catalogue.series import outlook_name
from oilcast.vintages.catalogue.targets import HORIZONS
from oilcast.vintages.errors import InputError, Unavailable
from oilcast.vintages.store import parquet
from oilcast.vintages.store.folder import Folder
from oilcast.vintages.store.queries import reading

Prices = Literal["real", "nominal"]
Release = Literal["latest", "first"]
Frequency = Literal["monthly", "quarterly"]

QUANTILE_COLUMNS = [f"q{level:g}" for level in LEVELS]
# The Outlook of the month after the vintage. It knows more than any model does.
LATER_OUTLOOK = "eia_next_issue"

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
        WHERE $quarterly AND series IN ($outlook, $quarterly_outlook)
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

    def __post_init__(self) -> None:
        for value, kind in (
            (self.prices, Prices),
            (self.release, Release),
            (self.frequency, Frequency),
        ):
            if value not in get_args(kind):
                raise InputError(f"{value!r} is none of {', '.join(get_args(kind))}")
        if self.first is not None and self.last is not None and self.first > self.last:
            raise InputError(
                f"the first month, {label(self.first)}, is after the last, {label(self.last)}"
            )


def scored_forecasts(folder: Folder, scope: Scope, densities: bool = False) -> pd.DataFrame:
    """By model, horizon and vintage: period, forecast, outcome, assumed_share, quantiles."""
    frame = monthly_forecasts(folder, scope)
    # A longer outside record would leave our models too short for the confidence set.
    outside = frame["model"].isin(folder.ledger().outside)
    frame = frame[frame["vintage"].isin(frame.loc[~outside, "vintage"])].reset_index(drop=True)
    if scope.frequency == "quarterly":
        frame = by_quarter(frame)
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
    return (
        with_quantiles(folder, scope, frame)
        if densities and scope.frequency == "monthly"
        else frame
    )


def with_quantiles(folder: Folder, scope: Scope, scored: pd.DataFrame) -> pd.DataFrame:
    if scope.issued:
        return scored.merge(_issued_quantiles(folder, scope), how="left")
    return scored.merge(_quantiles(folder, scope, list(scored["model"].unique())), how="left")


def monthly_forecasts(folder: Folder, scope: Scope) -> pd.DataFrame:
    outcome = scope.prices if scope.release == "latest" else f"first_{scope.prices}"
    made = "FROM forecasts WHERE target = $target"
    if scope.issued:
        made = f"SELECT *, NULL::DOUBLE AS assumed_share FROM ({_ISSUED}) WHERE level IS NULL"
    query = f"""
        WITH made AS ({made}),
        outlooks AS ({_OUTLOOKS})
        SELECT model, vintage, horizon, period, f.{scope.prices} AS forecast,
            o.{outcome} AS outcome, assumed_share
        FROM (FROM made UNION ALL BY NAME FROM outlooks) f JOIN outcomes o USING (period)
        WHERE o.target = $target AND o.{outcome} IS NOT NULL
            AND period BETWEEN coalesce($first, period) AND coalesce($last, period)
        ORDER BY model, horizon, vintage"""
    values = {
        "target": scope.target,
        "outlook": outlook_name(scope.target),
        "quarterly_outlook": outlook_name(scope.target, quarterly=True),
        "quarterly": scope.frequency == "quarterly",
        "first": None if scope.first is None else first_day(scope.first),
        "last": None if scope.last is None else first_day(scope.last),
    }
    with reading(folder, query) as connection:
        return parquet.to_pandas(connection.sql(query, params=values).to_arrow_table())


def by_quarter(monthly: pd.DataFrame) -> pd.DataFrame:
    """The mean of three monthly forecasts made in a quarter's last month; horizons in quarters."""
    rows = monthly[monthly["vintage"].dt.month % 3 == 0]
    groups = rows.assign(horizon=(rows["horizon"] + 2) // 3).groupby(
        ["model", "horizon", "vintage"]
    )
    means = groups[["forecast", "outcome", "assumed_share"]].mean()
    quarters: pd.DataFrame = means.assign(period=groups["period"].min())[groups.size() == 3]
    return quarters.reset_index()


def _issued_quantiles(folder: Folder, scope: Scope) -> pd.DataFrame:
    with reading(folder, _ISSUED) as connection:
        rows = connection.sql(_ISSUED, params={"target": scope.target}).to_arrow_table()
    long = parquet.to_pandas(rows).dropna(subset="level")
    wide = long.pivot(index=["model", "vintage", "horizon"], columns="level", values=scope.prices)
    return wide.reindex(columns=LEVELS).set_axis(QUANTILE_COLUMNS, axis=1).reset_index()


def _quantiles(folder: Folder, scope: Scope, models: list[str]) -> pd.DataFrame:
    """From the file: the view `quantiles` would give millions of rows to put back together."""
    columns = ["model", "vintage", "quantiles", "price_level"]
    asked = [("target", "==", scope.target), ("model", "in", models)]
    rows = parquet.to_pandas(parquet.read_rows(folder.forecasts, columns, asked)).dropna()
    if rows.empty:
        return pd.DataFrame({"model": pd.Series(dtype="str")})
    values = np.stack(rows["quantiles"].tolist()).reshape(len(rows), len(LEVELS), -1)
    if scope.prices == "nominal":
        values = values * np.stack(rows["price_level"].tolist())[:, None]
    keys = rows[["model", "vintage"]].merge(pd.DataFrame({"horizon": HORIZONS}), how="cross")
    by_horizon = values.transpose(0, 2, 1).reshape(len(keys), -1)
    return pd.concat([keys, pd.DataFrame(by_horizon, columns=QUANTILE_COLUMNS)], axis=1)
