"""The recursive backtest: every model on every vintage, where the inputs or the code changed."""

from collections.abc import Collection, Sequence

from forecasts import registry
from forecasts.checkpoints import Checkpoints
from forecasts.finishing import finish
from forecasts.record import Record, StoredForecasts
from forecasts.registry import COMBINATIONS, SIMULATING, STRUCTURAL, Model
from forecasts.results import Result, run_forecaster
from vintages.archive import Archive
from vintages.cutoff import Cutoff
from vintages.fingerprint import code_key, key_of
from vintages.months import parse_month
from vintages.store.building import Work
from vintages.store.folder import Folder
from vintages.store.views import write_script
from vintages.targets import TARGETS
from vintages.workers import Progress, Workers


def backtest(
    folder: Folder,
    archive: Archive,
    cutoffs: Sequence[Cutoff],
    specs: Collection[str] | None,
    workers: Workers,
    progress: Progress,
    to_the_end: bool = False,
) -> Work:
    """Weights and bands need the errors of all earlier vintages, so those are run too, unlisted.

    Without them a vintage run alone would differ from the same vintage in a full run.
    `to_the_end` says that the data reach no further, so outdated forecasts beyond are dropped.
    """
    origin = parse_month(folder.ledger().first_vintage)
    models = [registry.load(spec) for spec in registry.with_dependencies(specs)]
    stored, checkpoints = StoredForecasts(folder), Checkpoints(folder)
    records, earlier = stored.records(code_keys(models, origin)), cutoffs[0].earlier(origin)
    forecasters = [model for model in models if model.name not in COMBINATIONS]
    wanted = [(cutoff, [m for m in forecasters if m.name not in SIMULATING]) for cutoff in earlier]
    wanted += [(cutoff, forecasters) for cutoff in cutoffs]
    computed = forecast_all(archive, wanted, records, checkpoints, workers, progress)
    computed |= finish(archive, records, earlier, cutoffs, origin, progress)
    if to_the_end:
        _drop_outdated(archive, records, cutoffs[-1])
    stored.publish(records.values())
    write_script(folder)
    checkpoints.clear({(model.name, cutoff.month) for cutoff, some in wanted for model in some})
    return Work.over(cutoffs, sum(cutoff.month in computed for cutoff in cutoffs))


def forecast_vintage(
    archive: Archive, task: tuple[Cutoff, list[Model]]
) -> tuple[Cutoff, dict[str, dict[str, Result]]]:
    """The results of these forecasters, by model and target."""
    cutoff, models = task
    vintage = cutoff.vintage(archive)
    return cutoff, {
        model.name: {
            target.name: run_forecaster(model.function(), vintage, target)
            for target in TARGETS.values()
        }
        for model in models
    }


def forecast_all(
    archive: Archive,
    wanted: list[tuple[Cutoff, list[Model]]],
    records: dict[str, Record],
    checkpoints: Checkpoints,
    workers: Workers,
    progress: Progress,
) -> set[int]:
    """Bring the records up to date, and return the months that needed it."""
    tasks = []
    for cutoff, models in wanted:
        inputs = cutoff.inputs(archive)
        for record in (records[model.name] for model in models):
            saved = checkpoints.find((record.model, cutoff.month), inputs, record.code)
            if saved and not record.is_current(cutoff.month, inputs):
                record.put(cutoff, inputs, saved.results)
        if stale := [m for m in models if not records[m.name].is_current(cutoff.month, inputs)]:
            tasks.append((cutoff, stale))
    # Two workers then compile different models first, and each finds the other's on disk.
    tasks[len(tasks) // 2 :] = [(cutoff, some[::-1]) for cutoff, some in tasks[len(tasks) // 2 :]]
    answered = workers.map(forecast_vintage, archive, tasks)
    try:
        for done, (cutoff, answers) in enumerate(answered, start=1):
            for name, results in answers.items():
                records[name].put(cutoff, cutoff.inputs(archive), results)
            checkpoints.add({(n, cutoff.month): records[n].entries[cutoff.month] for n in answers})
            progress("Forecasting", done, len(tasks))
    finally:
        checkpoints.save()
    return {cutoff.month for cutoff, _ in tasks}


def code_keys(models: Sequence[Model], origin: int) -> dict[str, str]:
    return {model.name: _code_key(model, origin) for model in models}


def _drop_outdated(archive: Archive, records: dict[str, Record], last: Cutoff) -> None:
    for record in records.values():
        for month in [month for month in record.entries if month > last.month]:
            entry = record.entries[month]
            if Cutoff.of_month(month, entry.strict, last.public).inputs(archive) != entry.inputs:
                record.drop(month)


def _code_key(model: Model, origin: int) -> str:
    common = [code_key(run_forecaster.__module__)]
    if model.name not in STRUCTURAL:
        common += [code_key(finish.__module__), str(origin)]
    if model.name in COMBINATIONS:
        members = map(registry.load, COMBINATIONS[model.name].members)
        return key_of(*common, *(_code_key(member, origin) for member in members))
    return key_of(*common, model.source or code_key(registry.module_of(model.name)))
