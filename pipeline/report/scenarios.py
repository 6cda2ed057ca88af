"""A few what-ifs by Kilian and Murphy's VAR, on top of the report's forecast."""

from functools import partial

import pandas as pd
from matplotlib.axes import Axes

from oilcast.forecasts.scenarios.episodes import EPISODES
from oilcast.forecasts.scenarios.scenario import scenario_table
from oilcast.forecasts.scenarios.what_if import WhatIf
from oilcast.forecasts.structural.kilian_murphy.estimates import Options
from oilcast.pipeline.report.charts import BLUE, GREEN, GREY, PINK, RED, Chart
from oilcast.pipeline.report.context import ReportContext
from oilcast.pipeline.report.parts import Part
from oilcast.pipeline.report.words import between, dollars, figure, period_name
from oilcast.vintages.catalogue.targets import LABELS, TARGETS
from oilcast.vintages.errors import OilcastError, Unavailable

_LOSS = "Supply 2% lower"
_WHAT_IFS = {
    _LOSS: WhatIf(supply=-2),
    "Activity 20 points lower": WhatIf(activity=-20),
    "The 1990 Gulf crisis again": WhatIf(episode="gulf_war"),
    "The 2008 crash again": WhatIf(episode="financial_crisis"),
}
_HORIZONS = [3, 12]
_PRICES = ["nominal", "low", "high"]
_KEY = (
    "Supply is world production, and activity an index of the world's business cycle from freight "
    "rates; both stay lower for good. Each price is the median over the models that the VAR "
    "admits. Their range, in brackets, comes on top of the forecast's band."
)


def what_ifs(context: ReportContext, title: str) -> Part:
    forecast = context.of_target(context.lead).reset_index().set_index("horizon")
    paths, notes = {}, {}
    for name, what_if in _WHAT_IFS.items():
        episode = EPISODES.get(what_if.episode or "")
        if episode and (context.simulated or episode[-1] >= str(context.month)):
            continue
        try:
            paths[name], notes[name] = _moved(context, forecast, what_if)
        except OilcastError as error:
            notes[name] = str(error)
    if not paths:
        raise Unavailable(notes[_LOSS])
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
    chart = Chart(
        f"{LABELS[context.lead]} in each scenario", "Dollars per barrel", context.simulated, draw
    )
    text = _sentence(context, shown[-1], forecast, paths[_LOSS]) if _LOSS in paths else ""
    return Part(title, text, chart, table, [_KEY, *_warnings(notes)])


def _moved(
    context: ReportContext, forecast: pd.DataFrame, what_if: WhatIf
) -> tuple[pd.DataFrame, str]:
    """A scenario scales any baseline alike, so this needs no model's code to be at hand."""
    asked = context.baselines("no_change"), "no_change", TARGETS[context.lead]
    found = scenario_table(*asked, what_if, Options()).set_index("horizon")
    path = found[_PRICES].mul(forecast["nominal"] / found["baseline"], axis=0)
    return path.loc[forecast.index], "; ".join(found["note"].dropna().unique())


def _cell(prices: "pd.Series[float]") -> str:
    return f"{prices['nominal']:.0f} ({between(prices['low'], prices['high'])})"


def _sentence(
    context: ReportContext, horizon: int, forecast: pd.DataFrame, loss: pd.DataFrame
) -> str:
    middle, low, high = (dollars(loss[name][horizon]) for name in _PRICES)
    return (
        f"By Kilian and Murphy's VAR, a lasting loss of 2% of world supply would put "
        f"{LABELS[context.lead]} at about {middle} in {period_name(context.month + horizon)}, in "
        f"place of {dollars(forecast['nominal'][horizon])}; the models range from {low} to {high}."
    )


def _warnings(notes: dict[str, str]) -> list[str]:
    """Each once, with the scenarios that it is about."""
    about: dict[str, list[str]] = {}
    for name, note in notes.items():
        for warning in filter(None, note.split("; ")):
            about.setdefault(warning, []).append(name)
    grouped: dict[str, list[str]] = {}
    for warning, names in about.items():
        which = "All scenarios" if len(names) == len(notes) else ", ".join(names)
        grouped.setdefault(which, []).append(warning)
    return [f"{which}: {'; '.join(warnings)}." for which, warnings in grouped.items()]


def _draw(forecast: pd.DataFrame, paths: dict[str, pd.DataFrame], axes: Axes) -> None:
    months, marker = forecast["period"], "o" if len(forecast) < 6 else ""
    axes.plot(months, forecast["nominal"], color=BLUE, lw=2.2, marker=marker, label="The forecast")
    looks = zip((RED, GREEN, PINK, GREY), ("-", "--", "-.", ":"), strict=True)
    for (name, path), (colour, style) in zip(paths.items(), looks, strict=False):
        axes.plot(months, path["nominal"], style, color=colour, marker=marker, label=name)
