"""Reading one stored forecast, and telling whether stored forecasts are still current."""

import warnings
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from datetime import date

import pandas as pd

from oilcast.forecasts.registry.model_keys import code_keys, inputs_key
from oilcast.forecasts.registry.roster import Spec, checked_model, load, model_names
from oilcast.forecasts.stored.rows import SCHEMA, StoredVintage, from_table, read_rows
from oilcast.vintages.catalogue.months import first_day, label, month_of, parse_month
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.store.derived.releases import load_archive
from oilcast.vintages.store.disk import forecast_files
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.sql.queries import frame, reading


def stored_forecast(
    folder: Folder, model: str, vintage: int | None, public: bool, needed: Collection[str] = ()
) -> tuple[Cutoff, StoredVintage]:
    """One model's forecasts from one vintage, by default the last, and when they were cut.

    Where the last has none of the targets `needed`, the last that has one serves, with a note.
    """
    check_names(folder, [model])
    entries = _newest_first(folder, model, vintage)
    entry = next(entries, None)
    if entry is None and vintage is not None:
        on = " on public inputs" * public
        raise Unavailable(f"the store has no forecast of {model} from {label(vintage)}{on}")
    if entry is None:
        command = "oilcast backtest" + " --inputs public" * public
        raise Unavailable(f"the store has no forecast of {model}; run `{command}`")

    def is_good(entry: StoredVintage) -> bool:
        return any(entry.results[target].real is not None for target in needed)

    if needed and not is_good(entry) and (good := next(filter(is_good, entries), None)):
        why = entry.results[next(iter(needed))].reason
        note = f"the last good forecast, as {entry.inputs[:7]} has none ({why})"
        results = {
            target: replace(result, note="; ".join(filter(None, [note, result.note])))
            for target, result in good.results.items()
        }
        entry = replace(good, results=results)
    return Cutoff(date.fromisoformat(entry.inputs[:10]), entry.strict, public), entry


def check_names(folder: Folder, models: Iterable[str], view: str = "runs") -> None:
    """Refuse a misspelt model before any long work. Only its forecasts tell of a user's own."""
    ledger = folder.ledger()
    known = [*model_names(), *ledger.outside, *ledger.own_combinations]
    if others := [name for name in models if name not in known]:
        known += [*frame(folder, f"SELECT DISTINCT model FROM {view}")["model"]]
    for name in others:
        checked_model(name, [*dict.fromkeys(known)])


def _newest_first(folder: Folder, model: str, vintage: int | None) -> Iterator[StoredVintage]:
    files = forecast_files.in_use(folder)
    for file in files[::-1] if vintage is None else forecast_files.among(files, label(vintage)):
        rows = read_rows([file], SCHEMA.names, [model], vintage)
        entries = from_table(rows.filter(rows["listed"]))
        yield from (entries[key] for key in sorted(entries, reverse=True))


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
    return frame(folder, query, [first_day(vintage)])


def outdated_vintages(folder: Folder, public: bool, model: str | None = None) -> list[str]:
    by_model = outdated(folder, public, None if model is None else [model])
    return sorted({vintage for vintages in by_model.values() for vintage in vintages})


def outdated(
    folder: Folder, public: bool, models: Collection[str] | None = None
) -> dict[str, list[str]]:
    """By model, the vintages that were forecast before some release that it reads was imported."""
    query = """SELECT list(model), vintage, strict, inputs FROM runs
        GROUP BY vintage, strict, inputs, model IN ? ORDER BY vintage"""
    with reading(folder, query) as connection:
        runs = connection.execute(query, [model_names()]).fetchall()
    archive, found = load_archive(folder), defaultdict(list)
    for names, day, strict, inputs in runs:
        asked = [name for name in names if models is None or name in models]
        cutoff = Cutoff.of_month(month_of(day), strict, public)
        if asked and inputs_key(asked[0], cutoff, archive) != inputs:
            for name in asked:
                found[name].append(label(cutoff.month))
    return dict(sorted(found.items()))
