"""A baseline forecast, moved by future shocks in each admissible model."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from oilcast.forecasts.backtest.baselines import Baselines
from oilcast.forecasts.registry.roster import Spec, name_of
from oilcast.forecasts.scenarios.episodes import episode_months
from oilcast.forecasts.scenarios.what_if import WhatIf
from oilcast.forecasts.structural.kilian_murphy.estimates import Estimates, Options, estimate
from oilcast.models.arrays import Floats
from oilcast.models.kilian_murphy.restrictions import (
    ACTIVITY,
    DEMAND,
    PRICE,
    PRODUCTION,
    SHOCKS,
    STOCKS,
    SUPPLY,
    VARIABLES,
)
from oilcast.models.kilian_murphy.scenarios import can_hold, effects, holding
from oilcast.vintages.catalogue.targets import HORIZONS, Target
from oilcast.vintages.errors import InputError, Unavailable

_LEVELS = {"nominal": 0.5, "q05": 0.05, "q25": 0.25, "q75": 0.75, "q95": 0.95, "low": 0, "high": 1}
# In 100 x log. Beyond it a price would overflow.
_LARGEST_EFFECT = 50_000
# With this share of the models kept, their count says enough and needs no warning.
_NEARLY_ALL = 0.95


def scenario_table(
    baselines: Baselines, model: Spec, target: Target, what_if: WhatIf, options: Options
) -> pd.DataFrame:
    found = estimate(baselines.known, options)
    frame, notes = scenario_paths(found, what_if, baselines.nominal(model, target))
    frame.insert(1, "period", None)
    return baselines.labelled(frame.assign(note="; ".join(notes), model=name_of(model)), target)


def scenario_paths(
    found: Estimates, what_if: WhatIf, baseline: Floats
) -> tuple[pd.DataFrame, list[str]]:
    """A row a horizon, and warnings. Every price moves by the same percentage as RAC."""
    responses = found.models.responses(len(HORIZONS))
    held = _held_paths(found, what_if)
    kept, notes = _steady_models(responses, held)
    responses, past = responses[kept], found.measured_shocks[kept]
    shocks = _repeated(past, found.measured_months, what_if)
    for (variable, shock), path in held.items():
        shocks[:, :, shock] += holding(responses[:, :, variable, shock], path)
    moved = effects(responses, shocks)
    if not np.abs(moved[:, :, [PRODUCTION, PRICE]]).max() < _LARGEST_EFFECT:
        raise InputError("the scenario is too large for the VAR to give a finite price")
    prices = baseline * np.exp(moved[:, :, PRICE] / 100)
    typical = np.median(moved, axis=0)
    columns = {
        "horizon": HORIZONS,
        "baseline": baseline,
        **{name: np.quantile(prices, level, axis=0) for name, level in _LEVELS.items()},
        "production_percent": 100 * np.expm1(typical[:, PRODUCTION] / 100),
        "activity_points": typical[:, ACTIVITY],
        "stocks_million_barrels": typical[:, STOCKS],
        "admissible_models": len(responses),
    }
    notes = [*_beyond_the_sample(shocks, past), *found.caveats, *notes]
    if len(held) == 1 and what_if.episode is None:
        notes += _against_the_signs(typical[:, PRICE], held)
    return pd.DataFrame(columns).dropna(subset="baseline"), notes


def _held_paths(found: Estimates, what_if: WhatIf) -> dict[tuple[int, int], Floats]:
    """By a variable and the shock that moves it, its gap to the baseline."""
    percent = what_if.supply_percent(found.data.million_barrels_a_day[-1])
    sizes = {
        (PRODUCTION, SUPPLY): 100 * np.log1p(percent / 100),
        (ACTIVITY, DEMAND): what_if.activity,
    }
    lasts = np.less_equal(HORIZONS, what_if.months or len(HORIZONS))
    return {pair: float(size) * lasts for pair, size in sizes.items() if size}


def _steady_models(
    responses: Floats, held: dict[tuple[int, int], Floats]
) -> tuple[NDArray[np.bool_], list[str]]:
    kept = np.ones(len(responses), bool)
    for variable, shock in held:
        kept &= can_hold(responses[:, :, variable, shock])
    why = (
        f"holding {' and '.join(VARIABLES[variable] for variable, _ in held)} takes growing shocks"
    )
    if not kept.any():
        raise Unavailable(f"in every admissible model, {why}")
    left_out = f"{np.sum(~kept)} of {len(kept)} admissible models are left out, in which {why}"
    return kept, [] if kept.mean() >= _NEARLY_ALL else [left_out]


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
    shocks[:, : len(asked)] = past[:, months.isin(asked)] * np.isin(SHOCKS, what_if.repeated)
    return shocks


def _beyond_the_sample(shocks: Floats, past: Floats) -> list[str]:
    """Each direction has its own record: production has fallen much faster than it has risen."""
    notes = []
    by_time = (np.moveaxis(each, 1, 0).copy() for each in (shocks, past))
    asked, record = (np.array([each.max(axis=0), -each.min(axis=0)]) for each in by_time)
    for shock, excess in enumerate(np.median(asked - record, axis=1).T):
        if excess[way := excess.argmax()] > 0:
            notes.append(
                f"a {SHOCKS[shock]} shock that {('raises', 'lowers')[way]} the price is larger "
                f"than any in the sample ({np.median(asked[way, :, shock]):.1f} standard "
                f"deviations against {np.median(record[way, :, shock]):.1f}), so the result is an "
                "extrapolation"
            )
    return notes


def _against_the_signs(price: Floats, held: dict[tuple[int, int], Floats]) -> list[str]:
    (((variable, _), path),) = held.items()
    wrong = price * path * (-1 if variable == PRODUCTION else 1) < 0
    if not wrong.any():
        return []
    return [
        f"the effect on the price changes sign at horizon {HORIZONS[wrong][0]}: "
        "the restrictions fix only a shock's first months"
    ]
