"""What the conditions do to the four variables: by the VAR, or by the storage model."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from oilcast.forecasts.scenarios.conditions import Conditions
from oilcast.forecasts.scenarios.episodes import episode_months
from oilcast.forecasts.scenarios.what_if import WhatIf
from oilcast.forecasts.structural.storage import inputs
from oilcast.models.arrays import Floats
from oilcast.models.kilian_murphy.restrictions import PRICE, PRODUCTION, SHOCKS, STOCKS, VARIABLES
from oilcast.models.kilian_murphy.scenarios import effects, least_shocks
from oilcast.models.storage.foresight import foreseen
from oilcast.vintages.catalogue.targets import HORIZONS
from oilcast.vintages.errors import InputError, Unavailable

# Times the median model's shocks. Where each must undo the one before, they explode.
_MOST_STRAIN = 10
# With this share of the models kept, their count says enough and needs no warning.
_NEARLY_ALL = 0.95
# Of demand: the paper's highest published estimate, their mean, and a low one.
_ELASTICITIES = (0.44, inputs.ELASTICITY, 0.1)
_STORAGE_DRAWS = 101
# The model is linear in logs, and so knows of no tank bottoms or tank tops.
_MOST_CHANGE_IN_STOCKS = 0.25


@dataclass(frozen=True)
class Effects:
    # Gaps to the baseline by (draw, horizon, variable), in the VAR's units.
    moved: Floats
    # How the conditions come about, as the end of a sentence.
    through: str
    notes: list[str]


def by_var(conditions: Conditions, what_if: WhatIf) -> Effects:
    """An episode's shocks come on top of those that meet the conditions."""
    found, (first, then) = conditions.found, _allowed(conditions, what_if)
    responses, past = found.models.responses(len(HORIZONS)), found.measured_shocks
    production = np.where(np.arange(len(VARIABLES)) == PRODUCTION, conditions.gaps, np.nan)
    gaps = production if then else conditions.gaps
    shocks = least_shocks(responses, gaps, np.isin(SHOCKS, first))
    if then:
        left = conditions.gaps - effects(responses, shocks)
        shocks += least_shocks(responses, left, np.isin(SHOCKS, then))
    strain = np.nan_to_num(np.linalg.norm(shocks, axis=(1, 2)), nan=np.inf)
    kept, notes = strain <= _MOST_STRAIN * np.median(strain), found.caveats
    if kept.mean() < _NEARLY_ALL:
        notes.append(f"{np.sum(~kept)} models are left out, in which it takes ever larger shocks")
    shocks = (shocks + _repeated(past, found.measured_months, what_if))[kept]
    moved = effects(responses[kept], shocks)
    if conditions.fixed == [PRODUCTION] and what_if.episode is None:
        notes += _overshoot(conditions, np.median(moved[:, :, PRICE], axis=0))
    mix = "the likeliest mix of shocks"
    means = mix if len(first) == len(SHOCKS) else f"{' and '.join(first)} shocks alone"
    means = f"supply shocks for production, and {mix} for the rest" if then else means
    through = (
        f"In Kilian and Murphy's VAR, where each month surprises traders, it comes about by {means}"
    )
    notes = [*_beyond_the_sample(shocks, past[kept]), *notes]
    return Effects(moved, through * bool(conditions.fixed), notes)


def by_storage(conditions: Conditions, _what_if: WhatIf) -> Effects:
    """The data can't tell the elasticity of demand, so the draws run through a range of it."""
    if conditions.fixed != [PRODUCTION]:
        raise InputError("--method storage takes a change in supply, and nothing else")
    given = pd.Series([0, *conditions.gaps[:, PRODUCTION]])
    supply, frame = given.interpolate().to_numpy()[1:], inputs.observations(conditions.known)
    level = (
        (frame["inventory"] * frame["production"]).dropna().iloc[-1] * inputs.DAYS_A_MONTH / 1000
    )
    moved = np.full((len(_ELASTICITIES), len(HORIZONS), len(VARIABLES)), np.nan)
    for case, elasticity in zip(moved, _ELASTICITIES, strict=True):
        fitted = inputs.fitted_to(frame, elasticity)
        case[:, PRICE], stocks = foreseen(fitted.calibration, fitted.parameters, supply)
        case[:, PRODUCTION], case[:, STOCKS] = supply, level * np.expm1(stocks / 100)
    notes = [
        "months that the path leaves out are interpolated, and its last value lasts"
    ] * given.hasnans
    if (share := np.abs(moved[1, :, STOCKS]).max() / level) > _MOST_CHANGE_IN_STOCKS:
        notes.append(
            f"commercial crude stocks change by {share:.0%}, which tanks may not allow, so the "
            "result is an extrapolation"
        )
    between = np.linspace(0, len(moved) - 1, _STORAGE_DRAWS)[:, None] - np.arange(len(moved))
    through = f"In the storage model traders know the whole path from {conditions.month(1)}"
    return Effects(np.tensordot(np.maximum(1 - np.abs(between), 0), moved, 1), through, notes)


def _allowed(conditions: Conditions, what_if: WhatIf) -> tuple[list[str], list[str]]:
    """The shocks that act first, and those that then meet what supply shocks have left.

    A path of production, or a lone one of the price, is an outage or a glut. Others take any shock.
    """
    if named := what_if.episode is None and what_if.named_shocks:
        if (fixed := np.sum(~np.isnan(conditions.gaps), axis=1).max()) > len(set(named)):
            raise InputError(f"to fix {fixed} variables at once, --shocks must name as many kinds")
        return [shock for shock in SHOCKS if shock in named], []
    if conditions.fixed in ([PRODUCTION], [PRICE]):
        return ["supply"], []
    return (["supply"], [*SHOCKS]) if PRODUCTION in conditions.fixed else ([*SHOCKS], [])


def _repeated(past: Floats, months: pd.PeriodIndex, what_if: WhatIf) -> Floats:
    shocks = np.zeros((len(past), len(HORIZONS), len(SHOCKS)))
    if what_if.episode is None:
        return shocks
    asked = episode_months(what_if.episode)
    if not asked.isin(months).all():
        raise Unavailable(
            f"the episode runs from {asked[0]} to {asked[-1]}, and this vintage has measured "
            f"shocks only from {months[0]} to {months[-1]}"
        )
    again = shocks[:, what_if.first - 1 :][:, : len(asked)]
    again[:] = past[:, months.isin(asked)][:, : again.shape[1]] * np.isin(SHOCKS, what_if.repeated)
    return shocks


def _beyond_the_sample(shocks: Floats, past: Floats) -> list[str]:
    """Each direction has its own record: production has fallen much faster than it has risen."""
    notes = []
    asked, record = (np.array([each.max(axis=1), -each.min(axis=1)]) for each in (shocks, past))
    for shock, excess in enumerate(np.median(asked - record, axis=1).T):
        for way in np.flatnonzero(excess > 0):
            notes.append(
                f"a {SHOCKS[shock]} shock that {('raises', 'lowers')[way]} the price is larger "
                f"than any in the sample ({np.median(asked[way, :, shock]):.1f} standard "
                f"deviations against {np.median(record[way, :, shock]):.1f}), so the result is an "
                "extrapolation"
            )
    return notes


def _overshoot(conditions: Conditions, price: Floats) -> list[str]:
    supply = np.nan_to_num(conditions.gaps[:, PRODUCTION])
    wrong = price * np.sign(supply.sum()) > 0.5
    if not wrong.any() or supply.min() < 0 < supply.max():
        return []
    return [
        f"the effect on the price changes sign in {conditions.month(HORIZONS[wrong][0])}, as the "
        "VAR takes the return to normal for a surprise, and the storage model does not"
    ]
