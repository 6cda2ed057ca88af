"""The tables that span vintages: past forecasts, prices and revisions."""

from datetime import date

import pandas as pd

from oilcast.pipeline.api.store import Store
from oilcast.pipeline.output.files import triangle
from oilcast.vintages.catalogue import clock
from oilcast.vintages.catalogue.inputs import Inputs
from oilcast.vintages.catalogue.months import first_day, label, month_of, parse_month
from oilcast.vintages.errors import InputError, Unavailable
from oilcast.vintages.store.disk.folder import Folder

# As DuckDB names a calendar period, and its months.
_SPANS = {"monthly": ("month", 1), "quarterly": ("quarter", 3), "annual": ("year", 12)}
_USUAL_MONTHS, _MOST_MONTHS = 60, 240


def past_forecasts(
    store: Store,
    target: str,
    model: str,
    frequency: str,
    first: str | None,
    last: str | None,
    inputs: Inputs,
) -> pd.DataFrame:
    """Of the calendar periods that lie wholly within each forecast's months."""
    query = """
        SELECT vintage, target, model,
            date_diff('month', date_trunc($1, vintage), start) // $2 AS horizon,
            start AS period, avg(nominal) AS nominal, avg(real) AS real
        FROM (SELECT *, date_trunc($1, period) AS start FROM forecasts)
        WHERE target = $3 AND model = $4
            AND vintage BETWEEN coalesce($5, vintage) AND coalesce($6, vintage)
        GROUP BY vintage, target, model, start HAVING count(*) = $2 ORDER BY vintage, start"""
    _check_order(first, last)
    values = [*_SPANS[frequency], target, model, _day(first), _day(last)]
    rows = store.sql(query, values, inputs=inputs)
    if rows.empty:
        # It has the better message for a model that is misspelt, or was never run.
        store.forecast(target, model=model, inputs=inputs)
        raise Unavailable(f"{model} has no {frequency} forecast of {target} from these vintages")
    return rows


def prices(store: Store, target: str, frequency: str) -> pd.DataFrame:
    query = """
        SELECT series AS target, date_trunc($1, period) AS period, avg(value) AS nominal
        FROM as_of($4) WHERE series = $3 GROUP BY 1, 2 HAVING count(*) = $2 ORDER BY 2"""
    return store.sql(query, [*_SPANS[frequency], target, clock.today()])


def revised_series(store: Store) -> pd.DataFrame:
    query = """
        SELECT series, description, unit, frequency, sum(editions - 1)::INTEGER AS revisions,
            max(period) AS last_revised
        FROM (
            SELECT series, period, count(*) AS editions FROM releases
            WHERE basis = 'published' AND status = 'measured' GROUP BY ALL HAVING editions > 1
        ) JOIN catalogue USING (series)
        WHERE frequency IN ('monthly', 'quarterly') GROUP BY ALL ORDER BY series"""
    return store.sql(query)


def revisions(store: Store, series: str, first: str | None, last: str | None) -> pd.DataFrame:
    """A strict triangle as rows, since an assumed value would hide its revisions."""
    measured = store.as_of(clock.today(), series)
    if measured.empty:
        raise Unavailable(f"the store has no measured values of {series}")
    name, revised = measured["series"].iloc[0], revised_series(store).set_index("series")
    newest = revised["last_revised"].get(name, measured["period"].max())
    start, end = _window(first, last, month_of(newest))
    since = label(min(max(start, month_of(measured["period"].min())), month_of(clock.today())))
    table = triangle(Folder(store.path), name, since, None, strict=True).to_timestamp().T
    table = table.to_timestamp().loc[:, label(start) : label(end)]
    # Chaining the editions leaves differences in the last digits.
    same = table.diff().abs().le(1e-9 * table.abs()) | (table.isna() & table.shift().isna())
    rows = table[~same.all(axis=1)].melt(ignore_index=False).dropna().reset_index()
    if rows.empty:
        raise Unavailable(f"no edition of {name} measured {label(start)} to {label(end)}")
    rows["revision"] = rows["value"] - rows.groupby("period")["value"].transform("first")
    rows.insert(0, "series", name)
    return rows.sort_values(["vintage", "period"])


def _window(first: str | None, last: str | None, usual_end: int) -> tuple[int, int]:
    _check_order(first, last)
    end = parse_month(last) if last else usual_end
    start = parse_month(first) if first else end - _USUAL_MONTHS + 1
    end = end if last else start + _USUAL_MONTHS - 1
    if end - start >= _MOST_MONTHS:
        raise InputError(f"first and last may span at most {_MOST_MONTHS} months")
    return start, end


def _check_order(first: str | None, last: str | None) -> None:
    if first and last and first > last:
        raise InputError(f"the first month, {first}, is after the last, {last}")


def _day(month: str | None) -> date | None:
    return first_day(parse_month(month)) if month else None
