"""A baseline forecast, moved by a what-if in each draw of a structural model."""

import numpy as np
import pandas as pd

from oilcast.forecasts.backtest.baselines import Baselines
from oilcast.forecasts.registry.roster import Spec, name_of
from oilcast.forecasts.result import BANDS, LEVELS
from oilcast.forecasts.scenarios.conditions import Conditions
from oilcast.forecasts.scenarios.episodes import episode_months
from oilcast.forecasts.scenarios.methods import Effects, by_storage, by_var
from oilcast.forecasts.scenarios.precedents import precedent
from oilcast.forecasts.scenarios.what_if import WhatIf
from oilcast.forecasts.structural.kilian_murphy.estimates import Options, estimate
from oilcast.models.arrays import Floats
from oilcast.models.densities import quantiles_of_product
from oilcast.models.kilian_murphy.restrictions import ACTIVITY, PRICE, PRODUCTION, STOCKS
from oilcast.vintages.catalogue.targets import HORIZONS, Target
from oilcast.vintages.errors import InputError
from oilcast.vintages.snapshot.view import Snapshot

_OVER_MODELS = {"nominal": 0.5, **BANDS, "low": 0.01, "high": 0.99}
# Programs may read the other columns by position, so these follow them all.
_LAST = [
    *(f"total_{name}" for name in BANDS),
    "production_mbd",
    "method",
    "risk_from",
    "assumption",
]
# In 100 x log. Beyond it a price would overflow.
_LARGEST_EFFECT = 50_000


def scenario_table(
    baselines: Baselines, model: Spec, target: Target, what_if: WhatIf, options: Options
) -> pd.DataFrame:
    baseline, (quantiles, source) = baselines.nominal(model, target), baselines.bands(model, target)
    frame, notes = scenario_paths(baselines.known, target, what_if, options, baseline, quantiles)
    frame.insert(1, "period", None)
    frame = frame.assign(note="; ".join(notes), model=name_of(model), risk_from=source)
    frame = baselines.labelled(frame, target)
    return frame[[*frame.columns.drop(_LAST), *_LAST]]


def scenario_paths(
    known: Snapshot,
    target: Target,
    what_if: WhatIf,
    options: Options,
    baseline: Floats,
    quantiles: Floats,
) -> tuple[pd.DataFrame, list[str]]:
    """A row a horizon, and warnings. Every price moves by the same percentage as the model's own.

    `quantiles` are the baseline's, by (horizon, level).
    """
    conditions = Conditions(known, estimate(known, options), target, baseline).suppose(what_if)
    effects = (by_var if what_if.method == "var" else by_storage)(conditions, what_if)
    if not np.abs(effects.moved[:, :, [PRODUCTION, PRICE]]).max() < _LARGEST_EFFECT:
        raise InputError("the scenario is too large for the model to give a finite price")
    factors, typical = np.exp(effects.moved[:, :, PRICE] / 100), np.median(effects.moved, axis=0)
    risk = _left_open(quantiles / baseline[:, None], conditions.gaps[:, PRICE])
    total = baseline * quantiles_of_product(risk, LEVELS, factors, [*BANDS.values()])
    percent = 100 * np.expm1(typical[:, PRODUCTION] / 100)
    columns = {
        "horizon": HORIZONS,
        "baseline": baseline,
        **{name: baseline * np.quantile(factors, q, axis=0) for name, q in _OVER_MODELS.items()},
        "production_percent": percent,
        "activity_points": typical[:, ACTIVITY],
        "stocks_million_barrels": typical[:, STOCKS],
        "admissible_models": len(factors),
        **{f"total_{name}": band for name, band in zip(BANDS, total, strict=True)},
        "production_mbd": percent * conditions.barrels / 100,
        "method": what_if.method,
        "assumption": _assumption(conditions, what_if, effects, typical),
    }
    return pd.DataFrame(columns).dropna(subset="baseline"), [*effects.notes, *conditions.notes]


def _left_open(risk: Floats, price_gaps: Floats) -> Floats:
    """A price that is assumed has no risk, and after it the risk grows as from a new forecast."""
    given = ~np.isnan(price_gaps) & (np.cumsum(np.nan_to_num(price_gaps) != 0) > 0)
    since = HORIZONS - np.maximum.accumulate(np.where(given, HORIZONS, 0))
    return np.vstack([np.ones(len(LEVELS)), risk])[since]


def _assumption(conditions: Conditions, what_if: WhatIf, effects: Effects, typical: Floats) -> str:
    phrases, judged = list(conditions.phrases), conditions.fixed
    if what_if.episode is not None:
        first, last = episode_months(what_if.episode)[[0, -1]].strftime("%B %Y")
        kinds, start = ", ".join(what_if.repeated), conditions.month(what_if.first)
        phrases.append(f"the shocks of {first} to {last} ({kinds}) come again from {start}")
        judged = [*judged, PRICE]
    said = [
        f"We assume that {', and that '.join(phrases)}.",
        *[f"{effects.through}."] * bool(effects.through),
    ]
    if PRICE in conditions.fixed and PRODUCTION not in conditions.fixed:
        given = np.nan_to_num(conditions.gaps[:, PRICE]) != 0
        needed = np.expm1(typical[given, PRODUCTION] / 100).mean() if given.any() else 0
        said.append(
            f"It takes production {abs(needed) * conditions.barrels:.1f} million barrels a day "
            f"({abs(needed):.1%}) {'higher' if needed > 0 else 'lower'} on average in those months."
        )
        if np.isnan(conditions.gaps[-1, PRICE]):
            said.append("No new shocks come after them, so that gap closes slowly if at all.")
    return " ".join([*said, precedent(conditions.found.data, typical, judged)])
