"""Reading one stored forecast, and telling whether stored forecasts are still current."""

from datetime import date

import pandas as pd

from oilcast.forecasts.backtest.forecast_rows import SCHEMA, Entry, from_table
from oilcast.forecasts.backtest.registry import checked_model
from oilcast.vintages.catalogue.months import first_day, label, month_of
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.releases.archive import Archive
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.store import parquet
from oilcast.vintages.store.folder import Folder
from oilcast.vintages.store.queries import reading


def stored_forecast(
    folder: Folder, model: str, vintage: int | None, public: bool
) -> tuple[Cutoff, Entry]:
    """One model's forecasts from one vintage, by default the latest, and when they were cut."""
    folder.ledger()
    asked: list[object] = [("model", "==", model), ("listed", "==", True)]
    asked += [] if vintage is None else [("vintage", "==", first_day(vintage))]
    exists = folder.forecasts.exists()
    entries = from_table(parquet.read_rows(folder.forecasts, SCHEMA.names, asked)) if exists else {}
    if not entries and vintage is not None:
        on = " on public inputs" * public
        raise Unavailable(f"the store has no forecast of {model} from {label(vintage)}{on}")
    if not entries:
        command = "oilcast backtest" + " --inputs public" * public
        raise Unavailable(f"the store has no forecast of {checked_model(model)}; run `{command}`")
    entry = entries[max(entries)]
    return Cutoff(date.fromisoformat(entry.inputs[:10]), entry.strict, public), entry


def skips(folder: Folder, vintage: int) -> pd.DataFrame:
    """The models that didn't run in a vintage, a row a model and reason."""
    query = """
        SELECT model, string_agg(target, ', ' ORDER BY target DESC) AS targets, reason
        FROM skipped WHERE vintage = ? GROUP BY ALL ORDER BY ALL"""
    with reading(folder, query) as connection:
        return connection.execute(query, [first_day(vintage)]).df()


def outdated_vintages(folder: Folder, archive: Archive, public: bool) -> list[int]:
    """Vintages with a forecast that was made before some release of their time was imported."""
    with reading(folder, "runs") as connection:
        runs = connection.execute("SELECT DISTINCT vintage, strict, inputs FROM runs").fetchall()
    return sorted(
        {
            month_of(vintage)
            for vintage, strict, inputs in runs
            if Cutoff.of_month(month_of(vintage), strict, public).inputs(archive) != inputs
        }
    )
