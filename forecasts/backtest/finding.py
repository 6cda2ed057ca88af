"""Reading one stored forecast, and telling whether stored forecasts are still current."""

import warnings
from collections.abc import Iterable
from datetime import date

import pandas as pd

from oilcast.forecasts.backtest.forecast_rows import SCHEMA, Entry, Key, from_table, read_rows
from oilcast.forecasts.backtest.model_keys import code_keys
from oilcast.forecasts.backtest.registry import Spec, checked_model, load, model_names
from oilcast.vintages.catalogue.months import first_day, label, month_of, parse_month
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.releases.archive import Archive
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.store import forecast_files
from oilcast.vintages.store.folder import Folder
from oilcast.vintages.store.queries import reading


def stored_forecast(
    folder: Folder, model: str, vintage: int | None, public: bool
) -> tuple[Cutoff, Entry]:
    """One model's forecasts from one vintage, by default the latest, and when they were cut."""
    ledger = folder.ledger()
    files = forecast_files.in_use(folder)
    entries: dict[Key, Entry] = {}
    for file in files[::-1] if vintage is None else forecast_files.among(files, label(vintage)):
        rows = read_rows([file], SCHEMA.names, [model], vintage)
        if entries := from_table(rows.filter(rows["listed"])):
            break
    if not entries and vintage is not None:
        on = " on public inputs" * public
        raise Unavailable(f"the store has no forecast of {model} from {label(vintage)}{on}")
    if not entries:
        command = "oilcast backtest" + " --inputs public" * public
        checked_model(model, [*model_names(), *ledger.outside, *ledger.own_combinations])
        raise Unavailable(f"the store has no forecast of {model}; run `{command}`")
    entry = entries[max(entries)]
    return Cutoff(date.fromisoformat(entry.inputs[:10]), entry.strict, public), entry


def warn_if_redefined(folder: Folder, specs: Iterable[Spec]) -> None:
    """What is stored under a function's name may come from an earlier version of it."""
    query = "SELECT count(*) FROM runs WHERE model = ? AND code <> ?"
    for model in (load(spec) for spec in specs if callable(spec)):
        code = code_keys([model], parse_month(folder.ledger().first_vintage))[model.name]
        with reading(folder, query) as connection:
            ((older,),) = connection.execute(query, [model.name, code]).fetchall()
        if older and model.own and model.own.key:
            message = f"{model.name} has changed since {older} of its vintages were backtested"
            warnings.warn(message, stacklevel=3)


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
