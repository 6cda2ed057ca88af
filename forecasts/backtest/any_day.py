"""One model's forecast as of any day, by the steps that the backtest takes at a month's end."""

from oilcast.forecasts.backtest.combine_and_band import combine_and_band
from oilcast.forecasts.backtest.point_forecasts import point_forecasts
from oilcast.forecasts.backtest.running import forecast_all, forecasters_by_vintage
from oilcast.forecasts.backtest.workspace import Workspace
from oilcast.forecasts.registry.lineup import with_a_record
from oilcast.forecasts.registry.model_keys import code_keys, inputs_key
from oilcast.forecasts.registry.roster import Spec
from oilcast.forecasts.result import Result
from oilcast.forecasts.stored.checkpoints import Checkpoints
from oilcast.forecasts.stored.records import ModelRecord, StoredForecasts
from oilcast.vintages.catalogue.months import parse_month
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.releases.archive import Archive
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.workers import run_task


def forecast_on(
    workspace: Workspace, archive: Archive, cutoff: Cutoff, model: Spec
) -> dict[str, Result]:
    """By target."""
    return dict(record_on(workspace, archive, cutoff, model).entries[cutoff.month].results)


def record_on(workspace: Workspace, archive: Archive, cutoff: Cutoff, model: Spec) -> ModelRecord:
    """The model's forecasts, with this day's among them.

    It takes no lock and changes no view. Weights and bands need the errors of all earlier vintages.
    Those that no backtest has stored are run now and kept as checkpoints, for the next call.
    """
    folder = workspace.folder.forecasts_on("public" if cutoff.public else "all")
    models = workspace.lineup([model]).of([model])
    origin, name = parse_month(folder.ledger().first_vintage), models[-1].name
    if not models[-1].covers(cutoff.month):
        raise Unavailable(f"the record of {name} has no forecast from {cutoff.day:%Y-%m}")
    stored = StoredForecasts(folder, code_keys(models, origin))
    records = stored.records
    earlier = cutoff.earlier(origin) if with_a_record(models) else []
    *wanted, (_, forecasters) = forecasters_by_vintage(models, earlier, [cutoff])
    forecast_all(
        archive,
        wanted,
        records,
        Checkpoints(folder, optional=True),
        workspace.workers(),
        workspace.progress,
    )
    inputs = {each.name: inputs_key(each.name, cutoff, archive) for each in forecasters}
    stale = [m for m in forecasters if not records[m.name].is_current(cutoff.month, inputs[m.name])]
    for each, results in run_task(point_forecasts, archive, (cutoff, stale))[1].items():
        records[each].put(cutoff, inputs[each], results)
    combine_and_band(archive, models, stored, earlier, [cutoff], origin, lambda *_: None)
    return records[name]
