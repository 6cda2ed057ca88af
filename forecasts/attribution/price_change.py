"""Why the nominal price differs from that of twelve months before."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import exprel

from oilcast.forecasts.attribution.parts import part_rows
from oilcast.forecasts.backtest.baselines import Baselines
from oilcast.forecasts.structural.kilian_murphy.estimates import Options, estimate
from oilcast.models.arrays import Floats
from oilcast.models.kilian_murphy.restrictions import SHOCKS
from oilcast.vintages.catalogue.targets import TARGETS, Target
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.snapshot.view import Snapshot

_MONTHS = 12
# From the names of the storage forecaster's readings.
_STORAGE_PARTS = {
    "Lasting shifts of supply against demand": "lasting_supply_demand",
    "Passing shifts": "passing_supply_demand",
    "News about the future": "expectations",
}


def by_kilian_murphy(known: Snapshot, target: Target, options: Options) -> pd.DataFrame:
    """Each part is the change in the effect of all past shocks of its kind."""
    found = estimate(known, options)
    history = found.models.contributions(found.residuals)
    changes = dict(zip(SHOCKS, (history[:, -1] - history[:, -1 - _MONTHS]).T, strict=True))
    notes = found.caveats
    if (last := found.measured_months[-1]) < known.month:
        notes.append(f"the shocks after {last} rest on nowcasts")
    return _in_dollars(known, target, "rac", changes, "trend").assign(note="; ".join(notes))


def by_storage(baselines: Baselines, target: Target) -> pd.DataFrame:
    result = baselines.result("storage", TARGETS["wti"])
    if result.reason:
        raise Unavailable(result.reason)
    readings = dict(zip(result.reading_names or (), result.reading_values or (), strict=True))
    if not readings.keys() >= _STORAGE_PARTS.keys():
        raise Unavailable("the stored forecast of storage has no readings; run `oilcast backtest`")
    changes = {part: readings[name] for name, part in _STORAGE_PARTS.items()}
    notes = filter(None, ["this model can't tell supply from demand", result.note])
    return _in_dollars(baselines.known, target, "wti", changes, "rest").assign(
        note="; ".join(notes)
    )


def _in_dollars(
    known: Snapshot, target: Target, own: str, changes: Mapping[str, Floats | float], remainder: str
) -> pd.DataFrame:
    """From changes in 100 x the log of the real price `own`.

    Each is valued at the logarithmic mean of the two prices, so that no order of parts matters.
    """
    before, after = _ends(known, target.name)
    growth = {
        name: np.diff(np.log(_ends(known, name))).item() for name in (target.name, own, "cpi")
    }
    logs = {name: change / 100 for name, change in changes.items()}
    logs |= {"spread": growth[target.name] - growth[own], "inflation": growth["cpi"]}
    price = before * exprel(growth[target.name])
    return part_rows({name: price * log for name, log in logs.items()}, remainder, before, after)


def _ends(known: Snapshot, name: str) -> tuple[float, float]:
    before = known.monthly(name).get(known.month - _MONTHS, np.nan)
    if not before > 0:
        raise Unavailable(f"there is no {name} for {known.month - _MONTHS}")
    return float(before), known.latest(name)
