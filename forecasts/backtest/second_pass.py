"""What needs a record of past errors: the combinations, and bands for models without paths."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from oilcast.forecasts.backtest.registry import SIMULATING
from oilcast.forecasts.backtest.stored_forecasts import Record
from oilcast.forecasts.bands.past_errors import History, published_outcomes
from oilcast.forecasts.combinations.definitions import COMBINATIONS
from oilcast.forecasts.combinations.weighting import combine
from oilcast.forecasts.result import LEVELS, Result
from oilcast.models.arrays import Floats
from oilcast.models.densities import standard_quantiles
from oilcast.vintages.catalogue.targets import HORIZONS, TARGETS
from oilcast.vintages.releases.archive import Archive
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.snapshot.view import Snapshot
from oilcast.vintages.workers import Progress


def finish(
    archive: Archive,
    records: Mapping[str, Record],
    earlier: Sequence[Cutoff],
    asked: Sequence[Cutoff],
    origin: int,
    progress: Progress,
) -> set[int]:
    """Go through the vintages in order, and list those asked for. Returns the months changed."""
    histories = {
        (name, target): History.from_results(origin, asked[-1].month, record.of_target(target))
        for name, record in records.items()
        for target in TARGETS
    }
    prices, changed = archive.only(["cpi", *TARGETS]), set()
    for done, cutoff in enumerate([*earlier, *asked], start=1):
        month, inputs, listed = cutoff.month, cutoff.inputs(archive), done > len(earlier)
        names = [name for name in records if listed or name not in SIMULATING]
        stale = [name for name in names if not records[name].is_current(month, inputs)]
        wanted = [name for name in names if listed or month in records[name].wanted]
        unlisted = [name for name in wanted if name in stale or not records[name].is_listed(month)]
        if stale or unlisted:
            vintage = cutoff.vintage(prices)
            outcomes = {target: published_outcomes(vintage, target, origin) for target in TARGETS}
            for name in stale:
                results = {
                    target: _combined(name, target, month, records, histories, outcomes[target])
                    for target in TARGETS
                }
                records[name].put(cutoff, inputs, results)
            lead = Snapshot(vintage).month_left("wti")
            for name in unlisted:
                results = {
                    target: _with_bands(result, histories[name, target], outcomes[target], lead)
                    for target, result in records[name].entries[month].results.items()
                }
                records[name].put(cutoff, inputs, results, listed=True)
            changed.add(month)
        if changed:
            progress("Combining", done, len(earlier) + len(asked))
    return changed


def _combined(
    name: str,
    target: str,
    month: int,
    records: Mapping[str, Record],
    histories: Mapping[tuple[str, str], History],
    outcomes: Floats,
) -> Result:
    combination = COMBINATIONS[name]
    results = {m: records[m].entries[month].results[target] for m in combination.members}
    learned_from = combination.members if combination.learned else ()
    errors = {member: histories[member, target].errors(outcomes) for member in learned_from}
    result = combine(combination, results, errors)
    histories[name, target].add(month, result)
    return result


def _with_bands(result: Result, history: History, outcomes: Floats, lead: float) -> Result:
    """Past errors date from months' ends. `lead` months before one, each horizon is longer."""
    if result.real is None or result.quantiles is not None or result.scale is None:
        return result
    shape = standard_quantiles(history.standardised(outcomes), HORIZONS.astype(float), LEVELS)
    if lead:
        shape = np.array([np.interp(HORIZONS + lead, HORIZONS, level) for level in shape])
    return replace(result, quantiles=result.real * np.exp(result.scale * shape))
