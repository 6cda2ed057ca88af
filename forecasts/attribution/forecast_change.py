"""Why the forecast of a calendar month differs from an earlier one.

The last close and that month's futures price each count by how much the model now leans on them.
"""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from oilcast.forecasts.attribution.parts import PARTS, moved, part_rows
from oilcast.forecasts.backtest.baselines import Baselines
from oilcast.forecasts.registry.roster import Spec, about, name_of
from oilcast.forecasts.words import day_name, listed, period_name
from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.targets import HORIZONS, Target
from oilcast.vintages.errors import InputError, Unavailable

# The model that forecasts by each input alone.
_INPUTS = {"close": "flat_close", "curve": "futures_close"}


def by_input(
    now: Baselines, then: Baselines | None, model: Spec, target: Target, horizons: Sequence[int]
) -> pd.DataFrame:
    """By default the earlier forecast is that of the end of last month."""
    earlier, notes, name = then or now.month_before(model), [], name_of(model)
    shared = len(HORIZONS) - (gone := now.cutoff.month - earlier.cutoff.month)
    if shared < min(horizons):
        raise Unavailable(f"the two forecasts of {name} share none of these months")

    def both(of: Spec) -> Floats:
        """Then and now, for the months that both cover."""
        return np.array([earlier.nominal(of, target)[gone:], now.nominal(of, target)[:shared]])

    try:
        forecasts, parts = both(model), {}
    except InputError as error:
        raise Unavailable(f"the earlier {name} is not stored, and {error}") from None
    for part, loading in zip(_INPUTS, _loadings(now, model, target)[:, :shared], strict=True):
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
        if h <= shared and not np.isnan(forecasts[:, h - 1]).any()
    ]  # fmt: skip
    if not frames:
        raise Unavailable(f"the two forecasts of {name} share none of these months")
    said = [rows.assign(sentence=_sentence(rows, now, earlier)) for rows in frames]
    return pd.concat(said).assign(note="; ".join(notes))


def _sentence(rows: pd.DataFrame, now: Baselines, earlier: Baselines) -> str:
    first, day = rows.iloc[0], earlier.cutoff.day
    month = pd.Period(now.cutoff.day, "M") + int(first["horizon"])
    causes = pushes(rows)
    return (
        f"Since {day_name(day)} the forecast for {period_name(month)} "
        f"{moved(first['before'], first['after'])}{causes and ': '}{causes}."
    )


def pushes(rows: pd.DataFrame) -> str:
    """In words, the mean parts over these months; nothing if no input is traced."""
    parts = rows.groupby("part")["dollars"].mean().round(2)
    if not parts[list(_INPUTS)].any():
        return ""
    # So that the cents add up as they are printed.
    parts["rest"] = parts["total"] - parts[list(_INPUTS)].sum()
    return listed(
        f"{PARTS[str(part)].lower()} {'added' if size > 0 else 'took off'} ${abs(size):.2f}"
        for part, size in parts[[*_INPUTS, "rest"]].items()
        if round(size, 2)
    )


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
