"""What needs a record of past errors: the combinations, and bands for models without paths."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from oilcast.forecasts.bands.past_errors import History, published_outcomes
from oilcast.forecasts.combinations.definitions import COMBINATIONS, Combination
from oilcast.forecasts.combinations.weighting import combine, with_pooled_bands
from oilcast.forecasts.registry.lineup import with_a_record
from oilcast.forecasts.registry.model_keys import inputs_key
from oilcast.forecasts.registry.roster import Model
from oilcast.forecasts.result import LEVELS, Result
from oilcast.forecasts.stored.records import ModelRecord, StoredForecasts
from oilcast.models.arrays import Floats
from oilcast.models.densities import smoothed, standard_quantiles, widening
from oilcast.vintages.catalogue.targets import HORIZONS, TARGETS
from oilcast.vintages.releases.archive import Archive
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.snapshot.view import Snapshot
from oilcast.vintages.workers import Progress


def combine_and_band(
    archive: Archive,
    models: Sequence[Model],
    stored: StoredForecasts,
    earlier: Sequence[Cutoff],
    asked: Sequence[Cutoff],
    origin: int,
    progress: Progress,
) -> set[int]:
    """Go through the vintages in order, and list those asked for. Returns the months changed."""
    records = stored.records
    histories: dict[tuple[str, str], History] = {}
    prices, changed = archive.only(["cpi", *TARGETS]), set()
    combinations = {model.name: model.combination for model in models if model.combination}
    learning = with_a_record(models)
    for done, cutoff in enumerate([*earlier, *asked], start=1):
        month, listed = cutoff.month, done > len(earlier)
        names = [m.name for m in models if (listed or m.name in learning) and m.covers(month)]
        inputs = {name: inputs_key(name, cutoff, archive) for name in names}
        stale = [name for name in names if not records[name].is_current(month, inputs[name])]
        wanted = [name for name in names if listed or month in records[name].wanted]
        unlisted = [name for name in wanted if name in stale or not records[name].is_listed(month)]
        if stale or unlisted:
            histories = histories or {
                (name, target): stored.history(name, target, origin, asked[-1].month)
                for name in records
                for target in TARGETS
            }
            vintage = cutoff.vintage(prices)
            outcomes = {target: published_outcomes(vintage, target, origin) for target in TARGETS}
            for name in stale:
                results = {
                    target: _combined(
                        combinations[name], target, month, records, histories, outcomes[target]
                    )
                    for target in TARGETS
                }
                records[name].put(cutoff, inputs[name], results)
                for target, result in results.items():
                    histories[name, target].add(month, result)
            leads = {
                name: Snapshot(vintage).month_left(each.market) for name, each in TARGETS.items()
            }
            for name in unlisted:
                results = {
                    target: _banded(
                        name, target, month, records, histories, outcomes[target], leads[target]
                    )
                    for target in TARGETS
                }
                records[name].put(cutoff, inputs[name], results, listed=True)
            changed.add(month)
        if changed:
            progress("Combining", done, len(earlier) + len(asked))
    return changed


def _combined(
    combination: Combination,
    target: str,
    month: int,
    records: Mapping[str, ModelRecord],
    histories: Mapping[tuple[str, str], History],
    outcomes: Floats,
) -> Result:
    entries = {member: records[member].entries.get(month) for member in combination.members}
    absent = Result(reason="its record lacks this vintage")
    results = {name: entry.results[target] if entry else absent for name, entry in entries.items()}
    learned_from = combination.members if combination.learned else ()
    errors = {member: histories[member, target].errors(outcomes) for member in learned_from}
    return combine(combination, results, errors)


def _banded(
    name: str,
    target: str,
    month: int,
    records: Mapping[str, ModelRecord],
    histories: Mapping[tuple[str, str], History],
    outcomes: Floats,
    lead: float,
) -> Result:
    result, combination = records[name].entries[month].results[target], COMBINATIONS.get(name)
    if not (combination and combination.widths):
        return with_bands(result, histories[name, target].standardised(outcomes), lead)
    rest = target, month, records, histories, outcomes, lead
    members = {member: _banded(member, *rest) for member in combination.members}
    return with_pooled_bands(combination, result, members)


def with_bands(result: Result, errors: Floats, lead: float) -> Result:
    """Past errors date from months' ends. `lead` months before one, each horizon is longer."""
    if result.real is None or result.quantiles is not None or result.scale is None:
        return result
    horizons = HORIZONS.astype(float)
    shape = smoothed(standard_quantiles(errors, horizons, LEVELS), horizons)
    if lead:
        shape = np.array([np.interp(HORIZONS + lead, HORIZONS, level) for level in shape])
    return replace(result, quantiles=result.real * np.exp(widening(result.scale * shape)))
