"""What each member adds to `pooled`: the stored members, pooled again without it or with more."""

from dataclasses import replace

import numpy as np
import pandas as pd

from oilcast.forecasts.combinations.definitions import COMBINATIONS
from oilcast.forecasts.combinations.weighting import combine, with_pooled_bands
from oilcast.forecasts.result import LEVELS, Result
from oilcast.forecasts.stored.records import StoredForecasts
from oilcast.models.densities import crps
from oilcast.vintages.catalogue.targets import TARGETS
from oilcast.vintages.store.disk.folder import Folder

POOL, YEAR = COMBINATIONS["pooled"], np.arange(1, 13)


def variants():
    """Each as a combination, and the results that take the place of its members' own."""
    yield "as it is", POOL, {}
    yield "`oilcast` for `oilcast_lag`", POOL, {"oilcast_lag": "oilcast"}
    yield "`var` for `var_close`", POOL, {"var_close": "var"}
    for name in POOL.members:
        yield f"without `{name}`", POOL, {name: "nothing"}
    for at, name in enumerate(POOL.members):
        if not POOL.given[at]:
            given = (*POOL.given[:at], 0.1, *POOL.given[at + 1 :])
            yield f"`{name}` at 0.1 in the point", replace(POOL, given=given), {}


def member_table(store, last):
    names = [*POOL.members, "oilcast", "var", "no_change", "last_close"]
    records = StoredForecasts(Folder(store.path), dict.fromkeys(names, "")).records
    columns = {}
    for target in TARGETS:
        rows = store.sql("FROM outcomes WHERE target = ?", [target]).set_index("period")
        outcomes = rows["real"].to_period("M").sort_index()[:last]
        months = sorted(records["var"].entries)
        held = [_results(records, month, target) for month in months]
        came = [outcomes.reindex(pd.PeriodIndex.from_ordinals(m + YEAR, freq="M")) for m in months]
        scores = {
            name: _scores([_pooled(pool, swaps, each) for each in held], np.array(came))
            for name, pool, swaps in variants()
        }
        whole = scores.pop("as it is")
        for at, score in enumerate(("MSPE", "CRPS")):
            changes = {
                n: f"{100 * (s[at] / whole[at] - 1).mean():+z.1f}" for n, s in scores.items()
            }
            columns[f"{target} {score}"] = changes
    return pd.DataFrame(columns).reset_index(names="")


def _results(records, month, target):
    results = {name: record.entries[month].results[target] for name, record in records.items()}
    return results | {"nothing": Result()}


def _pooled(pool, swaps, results):
    members = {name: results[swaps.get(name, name)] for name in pool.members}
    return with_pooled_bands(pool, combine(pool, members, {}), members)


def _scores(results, outcomes):
    """The MSPE and the CRPS at each horizon of a year."""
    points = np.array([result.real[YEAR - 1] for result in results])
    quantiles = np.vstack([result.quantiles.T[YEAR - 1] for result in results])
    scores = crps(outcomes.ravel(), quantiles, LEVELS).reshape(outcomes.shape)
    return np.nanmean((points - outcomes) ** 2, axis=0), np.nanmean(scores, axis=0)
