"""Which models a store holds, and taking one out of it."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

from oilcast.forecasts.combinations.definitions import COMBINATIONS
from oilcast.forecasts.registry import roster
from oilcast.forecasts.registry.lineup import own_combinations
from oilcast.forecasts.stored.records import forget
from oilcast.forecasts.stored.rows import of_models, read_rows
from oilcast.vintages.errors import InputError
from oilcast.vintages.store.disk import forecast_files, parquet
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.ingest import retracting
from oilcast.vintages.store.repair.migrating import migrate
from oilcast.vintages.store.sql.views import write_script


def remove(folder: Folder, name: str) -> None:
    """Its stored forecasts and checkpoints go. What was issued stays."""
    if name in roster.BENCHMARKS:
        raise InputError(f"{name} is a benchmark, which every score needs")
    with folder.writing():
        ledger, held = folder.ledger(), held_models(folder)
        if name not in held | _models_in(_sound_checkpoints(folder)):
            others = ", ".join(sorted(held)) or "none"
            hint = roster.if_misspelt(name, held)
            raise InputError(f"the store has no model {name!r}; it has {others}{hint}")
        every = COMBINATIONS | own_combinations(ledger)
        if users := [key for key, each in every.items() if key in held and name in each.members]:
            raise InputError(f"{name} is a member of {', '.join(users)}; remove that first")
        forget_models(folder, [name])
        if name in ledger.outside:
            inputs = [each.id for each in ledger.outside[name]]
            retracting.retract(folder, inputs, f"the model {name} was removed", dry_run=False)
        elif name in ledger.own_combinations:
            left = {key: each for key, each in ledger.own_combinations.items() if key != name}
            folder.save_ledger(replace(ledger, own_combinations=left))


def refuse_if_taken(folder: Folder, name: str) -> None:
    if name in held_models(folder):
        raise InputError(
            f"the name {name} is taken in this store; choose another, or first run "
            f"`oilcast remove-model {name}`"
        )


def held_models(folder: Folder) -> set[str]:
    ledger = folder.ledger()
    files = [file for run in folder.runs() for file in forecast_files.in_use(run)]
    return {*_models_in(files), *ledger.outside, *ledger.own_combinations}


def _models_in(files: Sequence[Path]) -> set[str]:
    return set(read_rows(files, ["model"])["model"].unique().to_pylist())


def _sound_checkpoints(folder: Folder) -> list[Path]:
    return [file for file in folder.unfinished.glob("*.parquet") if not folder.problem_of(file)]


def forget_models(folder: Folder, names: Collection[str]) -> None:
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
