"""One model's forecast as of any day, by the steps that the backtest takes at a month's end."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from oilcast.forecasts.backtest import registry
from oilcast.forecasts.backtest.checkpoints import Checkpoints
from oilcast.forecasts.backtest.first_pass import forecast_vintage
from oilcast.forecasts.backtest.model_keys import code_keys
from oilcast.forecasts.backtest.registry import SIMULATING
from oilcast.forecasts.backtest.running import forecast_all
from oilcast.forecasts.backtest.second_pass import finish
from oilcast.forecasts.backtest.stored_forecasts import StoredForecasts
from oilcast.forecasts.bands.volatility import nowcast_scale
from oilcast.forecasts.combinations.definitions import COMBINATIONS
from oilcast.forecasts.result import LEVELS, Result
from oilcast.vintages.catalogue.months import parse_month
from oilcast.vintages.catalogue.targets import Target
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.releases.archive import Archive
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.snapshot.view import Snapshot
from oilcast.vintages.store.folder import Folder
from oilcast.vintages.workers import Progress, Workers, run_task


def forecast_on(
    folder: Folder,
    archive: Archive,
    cutoff: Cutoff,
    spec: registry.Spec,
    workers: Workers,
    progress: Progress,
) -> dict[str, Result]:
    """By target. It takes no lock and changes no view.

    Weights and bands need the errors of all earlier vintages. Those that no backtest has stored
    are run now and kept as checkpoints, for the next call or backtest.
    """
    origin, name = parse_month(folder.ledger().first_vintage), registry.name_of(spec)
    members = COMBINATIONS[name].members if spec in COMBINATIONS else ()
    models = [registry.load(each) for each in (*members, spec)]
    codes = code_keys(models, origin)
    records = StoredForecasts(folder, only=list(codes)).records(codes)
    forecasters = [model for model in models if model.name not in COMBINATIONS]
    learning = [model for model in forecasters if model.name not in SIMULATING]
    earlier = cutoff.earlier(origin) if learning else []
    wanted = [(each, learning) for each in earlier]
    forecast_all(archive, wanted, records, Checkpoints(folder, optional=True), workers, progress)
    inputs = cutoff.inputs(archive)
    stale = [m for m in forecasters if not records[m.name].is_current(cutoff.month, inputs)]
    for each, results in run_task(forecast_vintage, archive, (cutoff, stale))[1].items():
        records[each].put(cutoff, inputs, results)
    finish(archive, records, earlier, [cutoff], origin, lambda *_: None)
    return records[name].entries[cutoff.month].results


def own_month(known: Snapshot, target: Target) -> Result:
    """Horizon 0, which all models share: the vintage's nowcast, with log-normal bands."""
    try:
        real = np.array([known.real_price(target)])
    except Unavailable as error:
        return Result(reason=str(error))
    result = Result(real, np.array([known.latest("cpi") / 100]))
    if (scale := nowcast_scale(known, target)) is None:
        return result
    return replace(result, quantiles=real * np.exp(scale * ndtri(LEVELS))[:, None])
