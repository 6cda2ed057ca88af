"""The recursive backtest: every model on every vintage, where the inputs or the code changed."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from oilcast.forecasts.backtest.combine_and_band import combine_and_band
from oilcast.forecasts.backtest.point_forecasts import point_forecasts
from oilcast.forecasts.backtest.trial import try_out, warn_if_barren
from oilcast.forecasts.registry.lineup import with_a_record
from oilcast.forecasts.registry.model_keys import code_keys, inputs_key
from oilcast.forecasts.registry.roster import Model
from oilcast.forecasts.result import Result
from oilcast.forecasts.stored.checkpoints import Checkpoints
from oilcast.forecasts.stored.records import ModelRecord, StoredForecasts
from oilcast.vintages.catalogue.months import parse_month
from oilcast.vintages.releases.archive import Archive
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.store.derived.building import RunCounts
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.repair.migrating import migrate
from oilcast.vintages.store.sql.views import write_script
from oilcast.vintages.workers import LocalWorkers, Progress, Workers, run_task


def run_models(
    folder: Folder,
    archive: Archive,
    cutoffs: Sequence[Cutoff],
    models: Sequence[Model],
    workers: Workers,
    progress: Progress,
    to_the_end: bool = False,
) -> RunCounts:
    """Weights and bands need the errors of all earlier vintages, so those are run too, unlisted.

    Without them a vintage run alone would differ from the same vintage in a full run.
    `to_the_end` says that the data reach no further, so outdated forecasts beyond are dropped.
    """
    origin = parse_month(folder.ledger().first_vintage)
    migrate(folder)
    stored, checkpoints = StoredForecasts(folder, code_keys(models, origin)), Checkpoints(folder)
    records, earlier = stored.records, cutoffs[0].earlier(origin)
    wanted = forecasters_by_vintage(models, earlier, cutoffs)
    computed = forecast_all(archive, wanted, records, checkpoints, workers, progress)
    computed |= combine_and_band(archive, models, stored, earlier, cutoffs, origin, progress)
    for model in models:
        if model.is_users_function:
            warn_if_barren(records[model.name], cutoffs)
    if to_the_end:
        _drop_outdated(archive, records, cutoffs[-1])
    stored.publish()
    write_script(folder)
    checkpoints.clear({(model.name, cutoff.month) for cutoff, some in wanted for model in some})
    work = RunCounts.over(cutoffs, sum(cutoff.month in computed for cutoff in cutoffs))
    return replace(work, earlier=len(computed) - work.computed)


def forecasters_by_vintage(
    models: Sequence[Model], earlier: Sequence[Cutoff], asked: Sequence[Cutoff]
) -> list[tuple[Cutoff, list[Model]]]:
    """The forecasters that each vintage needs."""
    forecasters, names = [m for m in models if not m.combination], with_a_record(models)
    learning = [model for model in forecasters if model.name in names]
    return [
        (cutoff, [model for model in some if model.covers(cutoff.month)])
        for cutoffs, some in ((earlier, learning), (asked, forecasters))
        for cutoff in cutoffs
    ]


def forecast_all(
    archive: Archive,
    wanted: list[tuple[Cutoff, list[Model]]],
    records: dict[str, ModelRecord],
    checkpoints: Checkpoints,
    workers: Workers,
    progress: Progress,
) -> set[int]:
    """Bring the records up to date, and return the months that needed it."""
    due: dict[Cutoff, list[Model]] = {}
    for cutoff, models in wanted:
        for model in models:
            record, inputs = records[model.name], inputs_key(model.name, cutoff, archive)
            if record.is_current(cutoff.month, inputs):
                continue
            if saved := checkpoints.find((model.name, cutoff.month), inputs, record.code):
                record.put(cutoff, inputs, saved.results)
            else:
                due.setdefault(cutoff, []).append(model)

    def keep(cutoff: Cutoff, answers: Mapping[str, Mapping[str, Result]]) -> None:
        for name, results in answers.items():
            records[name].put(cutoff, inputs_key(name, cutoff, archive), results)
        checkpoints.add({(n, cutoff.month): records[n].entries[cutoff.month] for n in answers})

    def run_now(model: Model, cutoff: Cutoff) -> Mapping[str, Result]:
        _, answers = run_task(point_forecasts, archive, (cutoff, [model]))
        keep(cutoff, answers)
        due[cutoff].remove(model)
        return answers[model.name]

    for model in {m.name: m for some in due.values() for m in some if m.is_users_function}.values():
        cutoffs = [cutoff for cutoff, some in due.items() if model in some]
        # One that is current in some vintages has been tried before.
        if len(cutoffs) == sum(model in some for _, some in wanted):
            try_out(model, cutoffs, partial(run_now, model), set(records))
    tasks = [(cutoff, some) for cutoff, some in due.items() if some]
    # Two workers then compile different models first, and each finds the other's on disk.
    tasks[len(tasks) // 2 :] = [(cutoff, some[::-1]) for cutoff, some in tasks[len(tasks) // 2 :]]
    if any(model.own and not model.own.remake for _, some in tasks for model in some):
        workers = LocalWorkers(1)
    answered = workers.map(point_forecasts, archive, tasks)
    try:
        for done, (cutoff, answers) in enumerate(answered, start=1):
            keep(cutoff, answers)
            progress("Forecasting", done, len(tasks))
    finally:
        checkpoints.save()
    return {cutoff.month for cutoff in due}


def _drop_outdated(archive: Archive, records: dict[str, ModelRecord], last: Cutoff) -> None:
    for record in records.values():
        for month in [month for month in record.entries if month > last.month]:
            entry = record.entries[month]
            cutoff = Cutoff.of_month(month, entry.strict, last.public)
            if inputs_key(record.model, cutoff, archive) != entry.inputs:
                record.drop(month)
