"""Adding outside forecasts and combinations to a store, and taking models out of it."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import inf
from numbers import Integral, Real
from pathlib import Path

import pandas as pd

from oilcast.forecasts.backtest.running import backtest
from oilcast.forecasts.combinations.definitions import COMBINATIONS
from oilcast.forecasts.combinations.weighting import LEAST_ERRORS
from oilcast.forecasts.registry import roster
from oilcast.forecasts.registry.lineup import Lineup, own_combinations, resting_on
from oilcast.forecasts.registry.roster import Spec, name_of
from oilcast.forecasts.stored.records import forget
from oilcast.forecasts.stored.rows import of_models, read_rows
from oilcast.vintages.catalogue.months import label, month_of, parse_month
from oilcast.vintages.errors import InputError, Unavailable
from oilcast.vintages.readers.options import ReadOptions
from oilcast.vintages.snapshot.cutoff import Cutoff, vintage_range
from oilcast.vintages.store.derived.releases import load_archive, refresh
from oilcast.vintages.store.disk import forecast_files, parquet
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.disk.ledger import Ledger
from oilcast.vintages.store.ingest import outside_records, retracting
from oilcast.vintages.store.ingest.differences import SeriesChange
from oilcast.vintages.store.ingest.payloads import Importable, files_under
from oilcast.vintages.store.repair.migrating import migrate
from oilcast.vintages.store.repair.verifying import problem_of
from oilcast.vintages.store.sql.queries import reading
from oilcast.vintages.store.sql.views import write_script
from oilcast.vintages.workers import LocalWorkers, Progress

# "equal", "inverse_mspe", or a number a member.
Weights = str | Iterable[float]


@dataclass(frozen=True)
class ForecastImport:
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
            _refuse_if_taken(folder, name)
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
        _forget(folder, resting_on(ledger, filter(None, models)))
        changes = retracting.retract(folder, inputs, reason, dry_run)
        for name in folder.ledger().outside.keys() & models:
            _deflate(folder, name, progress)
    return changes


def combine(
    folder: Folder, name: str, members: Sequence[Spec], weights: Weights, window: int | None
) -> None:
    roster.free_name(name)
    names = list(map(name_of, members))
    if len(set(names)) < max(len(names), 2) or name in names:
        raise InputError(f"{name} needs two or more other models, each named once")
    kind = _checked_weights(weights, len(names), window)
    # A store holds no code, only where to find it.
    specs = [_absolute(each) if isinstance(each, str) else name_of(each) for each in members]
    definition = {"members": specs, "weights": kind, "window": window and int(window)}
    with folder.writing():
        ledger = folder.ledger()
        Lineup(folder).of([*filter(roster.is_code, members)])
        known = [*roster.model_names(), *sorted(_held_models(folder))]
        for member in (each for each in members if not roster.is_code(each)):
            roster.checked_model(name_of(member), known)
        _refuse_namesakes(ledger, specs)
        if ledger.own_combinations.get(name) != definition:
            _refuse_if_taken(folder, name)
            if waiting := resting_on(ledger, [name]) - {name}:
                raise InputError(f"the name {name} is taken by a member of {min(waiting)}")
            defined = ledger.own_combinations | {name: definition}
            folder.save_ledger(replace(ledger, own_combinations=defined))


def remove(folder: Folder, name: str) -> None:
    """Its stored forecasts and checkpoints go. What was issued stays."""
    if name in roster.BENCHMARKS:
        raise InputError(f"{name} is a benchmark, which every score needs")
    with folder.writing():
        ledger, held = folder.ledger(), _held_models(folder)
        if name not in held | _models_in(_sound_checkpoints(folder)):
            others = ", ".join(sorted(held)) or "none"
            hint = roster.if_misspelt(name, held)
            raise InputError(f"the store has no model {name!r}; it has {others}{hint}")
        every = COMBINATIONS | own_combinations(ledger)
        if users := [key for key, each in every.items() if key in held and name in each.members]:
            raise InputError(f"{name} is a member of {', '.join(users)}; remove that first")
        _forget(folder, [name])
        if name in ledger.outside:
            inputs = [each.id for each in ledger.outside[name]]
            retracting.retract(folder, inputs, f"the model {name} was removed", dry_run=False)
        elif name in ledger.own_combinations:
            left = {key: each for key, each in ledger.own_combinations.items() if key != name}
            folder.save_ledger(replace(ledger, own_combinations=left))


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
        backtest(folder, archive, cutoffs, [model], LocalWorkers(1), progress)
    beyond = [label(month) for month in sorted(model.months or ()) if month not in reach]
    return [
        f"{len(beyond)} vintages of {name}, from {first}, lie outside the store's data; they are "
        "kept, and a backtest that reaches them takes them up"
        for first in beyond[:1]
    ]


def _checked_weights(weights: Weights, count: int, window: int | None) -> str | list[float]:
    kind = weights.replace("-", "_") if isinstance(weights, str) else None
    if window is not None and kind != "inverse_mspe":
        raise InputError("only inverse_mspe weights have a window")
    if window is not None and not (isinstance(window, Integral) and window >= LEAST_ERRORS):
        raise InputError(f"a window is a whole number of errors, at least {LEAST_ERRORS}")
    if kind in ("equal", "inverse_mspe"):
        return kind
    listed = isinstance(weights, Iterable) and not isinstance(weights, str | Mapping)
    given: list[object] = list(weights) if listed else []
    numbers = [float(each) for each in given if isinstance(each, Real) and 0 < float(each) < inf]
    if not len(numbers) == len(given) == count:
        raise InputError(
            f"weights are equal, inverse_mspe, or {count} numbers above zero, not {weights!r}"
        )
    return [each / sum(numbers) for each in numbers]


def _absolute(spec: str) -> str:
    return str(Path(spec).absolute()) if roster.is_code(spec) else spec


def _refuse_if_taken(folder: Folder, name: str) -> None:
    if name in _held_models(folder):
        raise InputError(
            f"the name {name} is taken in this store; choose another, or first run "
            f"`oilcast remove-model {name}`"
        )


def _refuse_namesakes(ledger: Ledger, specs: Sequence[str]) -> None:
    files = {name_of(spec): spec for spec in specs if roster.is_code(spec)}
    for name, held in ledger.own_combinations.items():
        for spec in filter(roster.is_code, held["members"]):
            if files.get(name_of(spec), spec) != spec:
                raise InputError(f"the name {name_of(spec)} is taken by {spec}, a member of {name}")


def _held_models(folder: Folder) -> set[str]:
    ledger = folder.ledger()
    files = [file for run in folder.runs() for file in forecast_files.in_use(run)]
    return {*_models_in(files), *ledger.outside, *ledger.own_combinations}


def _models_in(files: Sequence[Path]) -> set[str]:
    return set(read_rows(files, ["model"])["model"].unique().to_pylist())


def _sound_checkpoints(folder: Folder) -> list[Path]:
    return [file for file in folder.unfinished.glob("*.parquet") if not problem_of(folder, file)]


def _forget(folder: Folder, names: Collection[str]) -> None:
    if not names:
        return
    for file in _sound_checkpoints(folder):
        table = parquet.read(file)
        if not len(kept := table.filter(~of_models(names))):
            file.unlink()
        elif len(kept) < len(table):
            parquet.write(file, kept)
    migrate(folder)
    for run in folder.runs():
        forget(run, names)
    write_script(folder)
