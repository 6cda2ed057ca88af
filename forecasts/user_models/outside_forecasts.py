"""Adding other people's forecasts to a store, and retracting inputs that may hold some."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from oilcast.forecasts.backtest.running import run_models
from oilcast.forecasts.registry import roster
from oilcast.forecasts.registry.lineup import Lineup, resting_on
from oilcast.forecasts.user_models.removal import forget_models, refuse_if_taken
from oilcast.vintages.catalogue.months import label, month_of, parse_month
from oilcast.vintages.errors import InputError, Unavailable
from oilcast.vintages.readers.options import ReadOptions
from oilcast.vintages.snapshot.cutoff import Cutoff, vintage_range
from oilcast.vintages.store.derived.releases import load_archive, refresh
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.ingest import outside_records, retracting
from oilcast.vintages.store.ingest.differences import SeriesChange
from oilcast.vintages.store.ingest.payloads import Importable, files_under
from oilcast.vintages.store.sql.queries import reading
from oilcast.vintages.workers import LocalWorkers, Progress


@dataclass(frozen=True)
class ForecastImport:
    """What `Store.import_forecasts` did. A forecast is one price, of a vintage, target and month.

    Attributes:
        forecasts_added: How many were new.
        forecasts_already_held: How many the store already had under this name.
        warnings: Sentences on what was left out.
    """

    forecasts_added: int
    forecasts_already_held: int
    warnings: list[str]


def import_forecasts(
    folder: Folder, file: Importable, name: str, options: ReadOptions, progress: Progress
) -> ForecastImport:
    roster.free_name(name)
    if not isinstance(file, pd.DataFrame | pd.Series) and Path(file).is_dir():
        raise InputError(f"{file} is a folder; name one file of forecasts")
    (payload,) = files_under([file], replace(options, model=name))
    record, warnings = outside_records.read(payload)
    folder.create()
    with folder.writing():
        if name not in folder.ledger().outside:
            refuse_if_taken(folder, name)
        added = outside_records.keep(folder, payload, name, record)
        warnings += _deflate(folder, name, progress)
    return ForecastImport(added, len(record) - added, warnings)


def retract(
    folder: Folder, inputs: Sequence[str], reason: str | None, dry_run: bool, progress: Progress
) -> list[SeriesChange]:
    """Outside forecasts leave the views at once, as do the combinations made from them."""
    if dry_run:
        return retracting.retract(folder, inputs, reason, dry_run)
    with folder.writing():
        ledger = folder.ledger()
        models = {retracting.input_named(ledger, each).model for each in inputs}
        # First, so that no crash leaves forecasts that nothing marks as outside.
        forget_models(folder, resting_on(ledger, filter(None, models)))
        changes = retracting.retract(folder, inputs, reason, dry_run)
        for name in folder.ledger().outside.keys() & models:
            _deflate(folder, name, progress)
    return changes


def _deflate(folder: Folder, name: str, progress: Progress) -> list[str]:
    """Run an outside model on its own vintages. Returns a warning on those that have no data."""
    refresh(folder)
    archive, (model,) = load_archive(folder), Lineup(folder).of([name])
    try:
        reach = vintage_range(archive, parse_month(folder.ledger().first_vintage), None, None)
    except Unavailable:
        reach = range(0)
    # As the benchmark's forecasts were made, so that both have the same deflator.
    query = "SELECT vintage FROM runs WHERE model = 'no_change' AND strict"
    with reading(folder, query) as connection:
        strict = {month_of(day) for (day,) in connection.execute(query).fetchall()}
    if cutoffs := [Cutoff.of_month(m, m in strict) for m in reach if model.covers(m)]:
        run_models(folder, archive, cutoffs, [model], LocalWorkers(1), progress)
    beyond = [label(month) for month in sorted(model.months or ()) if month not in reach]
    return [
        f"{len(beyond)} vintages of {name}, from {first}, lie outside the store's data; they are "
        "kept, and a backtest that reaches them takes them up"
        for first in beyond[:1]
    ]
