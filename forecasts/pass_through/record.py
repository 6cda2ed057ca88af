"""A model's earlier forecasts of crude, on which the pass-through is scored."""

from oilcast.forecasts.backtest.any_day import record_on
from oilcast.forecasts.backtest.workspace import Workspace
from oilcast.forecasts.pass_through.table import SCORED_MONTHS, PassThrough
from oilcast.forecasts.registry.roster import DEFAULT_MODEL
from oilcast.forecasts.stored.records import StoredForecasts
from oilcast.forecasts.tables.model_forecast import ModelForecast
from oilcast.vintages.catalogue.targets import Target
from oilcast.vintages.store.derived.releases import load_archive


def pass_through_of(workspace: Workspace, forecast: ModelForecast, target: Target) -> PassThrough:
    """Those of the default model are made if need be. Any other's are those that are stored."""
    archive, cutoff, name = load_archive(workspace.folder), forecast.cutoff, forecast.model
    if name == DEFAULT_MODEL and forecast.current:
        record = record_on(workspace, archive, cutoff, name)
    else:
        folder = workspace.folder.forecasts_on("public" if cutoff.public else "all")
        record = StoredForecasts(folder, {name: ""}).records[name]
    earlier = {}
    for month in record.entries.keys() & range(cutoff.month - SCORED_MONTHS, cutoff.month):
        result = record.entries[month].results[target.name]
        if result.real is not None and result.price_level is not None:
            earlier[month] = result.real * result.price_level
    return PassThrough(archive, forecast, target, earlier)
