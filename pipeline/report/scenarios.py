"""A few what-ifs by the VAR and the storage model, on top of the report's forecast."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from oilcast.forecasts.result import LEVELS
from oilcast.forecasts.scenarios.episodes import EPISODES
from oilcast.forecasts.scenarios.scenario import scenario_paths
from oilcast.forecasts.scenarios.what_if import WhatIf
from oilcast.forecasts.structural.figure_style import COLOURS
from oilcast.forecasts.structural.kilian_murphy.estimates import Shrunk
from oilcast.forecasts.words import between, figure, period_name
from oilcast.pipeline.output.names import in_words
from oilcast.pipeline.report.charts import BLUE, GREEN, GREY, PINK, RED, Chart
from oilcast.pipeline.report.context import ReportContext
from oilcast.pipeline.report.parts import Part
from oilcast.vintages.catalogue.targets import HORIZONS, LABELS, TARGETS, Target
from oilcast.vintages.errors import OilcastError, Unavailable
from oilcast.vintages.snapshot.view import Snapshot

_LOSS, _OUTAGE = "Supply 2% lower for good", "Supply 5% lower for three months"
_FORESEEN = "{}, known to all"
_WHAT_IFS = {
    _LOSS: WhatIf(supply=-2),
    _FORESEEN.format(_LOSS): WhatIf(supply=-2, method="storage"),
    _OUTAGE: WhatIf(supply=-5, months=3),
    _FORESEEN.format(_OUTAGE): WhatIf(supply=-5, months=3, method="storage"),
    "Activity 30 points lower": WhatIf(activity=-30),
    "The 1990 Gulf crisis again": WhatIf(episode="gulf_war"),
    "The 2008 crash again": WhatIf(episode="financial_crisis"),
}
_HORIZONS = [3, 12]
_PRICES = ["nominal", "q05", "q95"]
KEY = (
    "Supply is world crude production, and activity is an index of the world's business cycle, "
    "made from freight rates. Most rows are from Kilian and Murphy's vector autoregression (VAR), "
    "a statistical model of the oil market in which each month comes as a surprise. Rows that are "
    "known to all are from the storage model, in which traders foresee the whole path. Each price "
    "is the median over the versions of the model that fit the data."
)
_BRACKETS = "The brackets hold nine in ten of those; the forecast's own band comes on top."


def moved(
    known: Snapshot, target: Target, forecast: pd.DataFrame, simulated: bool
) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """Each what-if on a forecast by horizon, and their warnings.

    A scenario scales any baseline alike, so this needs no model's code to be at hand.
    """
    paths, notes, flat = {}, {}, np.ones((len(HORIZONS), len(LEVELS)))
    for name, what_if in _WHAT_IFS.items():
        episode = EPISODES.get(what_if.episode or "")
        if episode and (simulated or episode[-1] >= str(known.month)):
            continue
        try:
            found, notes[name] = scenario_paths(known, target, what_if, Shrunk(), flat[:, 0], flat)
        except OilcastError as error:
            notes[name] = [str(error)]
            continue
        found = found.set_index("horizon").loc[forecast.index]
        paths[name] = found.assign(**found[_PRICES].mul(forecast["nominal"], axis=0))
    if not paths:
        raise Unavailable(notes[_LOSS][0])
    return paths, _warnings(notes)


def what_ifs(context: ReportContext, title: str) -> Part:
    forecast = context.of_target(context.lead).reset_index().set_index("horizon")
    paths, warnings = moved(context.known, TARGETS[context.lead], forecast, context.simulated)
    shown = forecast.index.intersection(_HORIZONS).tolist() or [forecast.index[-1]]
    table = pd.DataFrame(
        {
            (context.month + h).strftime("%b %Y"): {
                "The forecast": figure(forecast["nominal"][h], ".0f"),
                **{name: _cell(path.loc[h]) for name, path in paths.items()},
            }
            for h in shown
        }
    )
    draw = partial(_draw, forecast, paths)
    chart = Chart(f"{LABELS[context.lead]} in each scenario", context.unit, context.simulated, draw)
    text = _sentence(context, shown[-1], forecast, paths) if _LOSS in paths else ""
    return Part(title, text, chart, table, [f"{KEY} {_BRACKETS}", *warnings])


def _cell(prices: "pd.Series[float]") -> str:
    return f"{prices['nominal']:.0f} ({between(prices['q05'], prices['q95'])})"


def _sentence(
    context: ReportContext, horizon: int, forecast: pd.DataFrame, paths: dict[str, pd.DataFrame]
) -> str:
    middle, low, high = (context.currency.amount(paths[_LOSS][name][horizon]) for name in _PRICES)
    text = (
        f"By Kilian and Murphy's model, a lasting loss of 2% of world supply would put "
        f"{LABELS[context.lead]} at about {middle} in {period_name(context.month + horizon)}, in "
        f"place of {context.currency.amount(forecast['nominal'][horizon])}; "
        f"nine in ten of its versions give {low} "
        f"to {high}."
    )
    if (foreseen := paths.get(_FORESEEN.format(_LOSS))) is not None:
        text += f" The storage model gives {context.currency.amount(foreseen['nominal'][horizon])}."
    return text


def _warnings(notes: dict[str, list[str]]) -> list[str]:
    """Each once, with the scenarios that it is about."""
    about: dict[str, list[str]] = {}
    for name, own in notes.items():
        for warning in own:
            about.setdefault(in_words(warning), []).append(name)
    grouped: dict[str, list[str]] = {}
    for warning, names in about.items():
        which = "All scenarios" if len(names) == len(notes) else ", ".join(names)
        grouped.setdefault(which, []).append(warning)
    return [f"{which}: {'; '.join(warnings)}." for which, warnings in grouped.items()]


def _draw(forecast: pd.DataFrame, paths: dict[str, pd.DataFrame], axes: Axes) -> None:
    months, marker = forecast["period"], "o" if len(forecast) < 6 else ""
    axes.plot(months, forecast["nominal"], color=BLUE, lw=2.2, marker=marker, label="The forecast")
    by_var = {name: path for name, path in paths.items() if _WHAT_IFS[name].method == "var"}
    looks = zip((RED, COLOURS[4], GREEN, PINK, GREY), ("-", "-", "--", "-.", ":"), strict=True)
    for (name, path), (colour, style) in zip(by_var.items(), looks, strict=False):
        axes.plot(months, path["nominal"], style, color=colour, marker=marker, label=name)
