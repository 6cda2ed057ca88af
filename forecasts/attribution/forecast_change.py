"""Why the forecast of a calendar month differs from the one made at the end of last month.

The last close and that month's futures price each count by how much the model now leans on them.
"""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from oilcast.forecasts.attribution.parts import part_rows
from oilcast.forecasts.backtest.baselines import Baselines
from oilcast.forecasts.registry.roster import Spec, about, name_of
from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.targets import HORIZONS, Target
from oilcast.vintages.errors import InputError, Unavailable

# The model that forecasts by each input alone.
_INPUTS = {"close": "flat_close", "curve": "futures_close"}


def by_input(now: Baselines, model: Spec, target: Target, horizons: Sequence[int]) -> pd.DataFrame:
    last_month, notes = now.month_before(model), []
    name = name_of(model)

    def both(of: Spec) -> Floats:
        """Then and now, for the months at today's horizons 1 to 23."""
        return np.array([last_month.nominal(of, target)[1:], now.nominal(of, target)[:-1]])

    try:
        forecasts, parts = both(model), {}
    except InputError as error:
        raise Unavailable(f"last month's {name} is not stored, and {error}") from None
    for part, loading in zip(_INPUTS, _loadings(now, model, target)[:, :-1], strict=True):
        parts[part] = np.zeros(len(loading))
        try:
            if loading.any():
                parts[part] = loading * np.diff(both(_INPUTS[part]), axis=0)[0]
        except Unavailable as error:
            notes.append(f"the {part} is counted in the rest, as {error}")
    if not notes and not np.any(list(parts.values())):
        notes.append(f"nothing in {name} is traced to the close or the curve")
    frames = [
        part_rows({n: float(v[h - 1]) for n, v in parts.items()}, "rest", *forecasts[:, h - 1])
        .assign(horizon=h)
        for h in horizons
        if not np.isnan(forecasts[:, h - 1]).any()
    ]  # fmt: skip
    if not frames:
        raise Unavailable(f"the two forecasts of {name} share none of these months")
    return pd.concat(frames).assign(note="; ".join(notes))


def _loadings(now: Baselines, model: Spec, target: Target) -> Floats:
    """On the close and on the curve, by horizon."""
    leaning = about(name_of(model)).leaning
    parts = leaning(now.known, target) if callable(leaning) else leaning
    loadings = np.array([np.broadcast_to(part, HORIZONS.shape) for part in parts])
    # A user's function that is known only by its name is no combination.
    with suppress(InputError):
        result = now.result(model, target)
        weights = () if result.weights is None else result.weights
        for member, weight in zip(result.members or (), weights, strict=True):
            loadings += weight * _loadings(now, member, target) if weight.any() else 0
    return loadings
