"""The state of the market, from the readings that models stored in each vintage."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from oilcast.forecasts.registry.roster import model_names
from oilcast.forecasts.words import chance, dollars, figure
from oilcast.pipeline.output.names import in_words
from oilcast.pipeline.report.charts import BLUE, RED, Chart, draw_bars, mark_years
from oilcast.pipeline.report.context import ReportContext
from oilcast.pipeline.report.parts import Part, attempted
from oilcast.vintages.errors import Unavailable

# Of each model, the first target that it ran for: the readings of ours are the same for all.
_READINGS = """
    SELECT model, vintage, name, arg_max(value, target) AS value FROM readings
    WHERE vintage BETWEEN $1 - INTERVAL 10 YEAR AND $1 GROUP BY ALL ORDER BY ALL"""
_NOTES = "SELECT model, arg_max(note, target) FROM forecasts WHERE vintage = ? GROUP BY 1"
_LEAST_HISTORY = 12


def section(context: ReportContext) -> list[Part]:
    readings = context.sql(_READINGS, [context.first_day])
    notes = dict(context.sql(_NOTES, [context.first_day]).dropna().to_numpy())
    current = readings[readings["vintage"] == context.month.start_time]

    def part(
        model: str, make: Callable[[str, ReportContext, pd.DataFrame], Part], title: str
    ) -> Part:
        if model not in set(current["model"]):
            context.require_run(model)
            raise Unavailable("this model stored no readings; run `oilcast backtest`")
        rows = readings[readings["model"] == model]
        history = rows.pivot(index="vintage", columns="name", values="value").asfreq("MS")
        made = make(title, context, history.loc[:, history.iloc[-1].notna()])
        return replace(made, notes=[f"Note: {in_words(notes[model])}."] if model in notes else [])

    parts = [
        attempted(title, partial(part, model, make)) for model, (title, make) in _MODELS.items()
    ]
    others = [model for model in current["model"].unique() if model not in model_names()]
    return parts + [part(model, _listed, f"Readings of {model}") for model in others]


def _macro_finance(title: str, context: ReportContext, history: pd.DataFrame) -> Part:
    names = {f"Risk premium on contract {n}, %": f"{n} months" for n in (3, 12, 24)}
    premia = history[list(names)].rename(columns=names)
    now = premia["12 months"].iloc[-1]
    text = (
        f"The model expects a buyer of the 12-month WTI contract to earn about "
        f"{figure(now, '.0f')}% by expiry"
        f"{_against_history(premia['12 months'])}."
    )
    shown = premia if len(premia.dropna()) < _LEAST_HISTORY else premia[["12 months", "3 months"]]
    return Part(title, text, _lines(context, "Risk premium, %", shown))


def _bekk(title: str, context: ReportContext, history: pd.DataFrame) -> Part:
    names = {f"Volatility of {name}, % a year": name for name in ("WTI", "Brent")}
    volatility = history[list(names)].rename(columns=names)
    hedge = history.filter(like="Hedge ratio").iloc[-1].item()
    text = (
        f"The model puts WTI's volatility at {volatility['WTI'].iloc[-1]:.0f}% a year"
        f"{_against_history(volatility['WTI'])}, and a dollar of WTI is best hedged by "
        f"{'selling' if hedge >= 0 else 'buying'} {dollars(hedge, 2)} of Brent."
    )
    return Part(title, text, _lines(context, "Volatility, % a year", volatility))


def _ms_svar(title: str, context: ReportContext, history: pd.DataFrame) -> Part:
    """Without a history: each vintage finds its own regimes."""
    now = history.iloc[-1]
    levels = np.array([int(re.findall(r"volatility (\d+)%", name)[0]) for name in now.index])
    order = np.argsort(levels)
    levels, chances = levels[order], now.to_numpy()[order]
    kinds = ["calmest", *["second calmest", "third calmest"][: len(levels) - 2], "most turbulent"]
    likeliest = chances.argmax()
    text = (
        f"The model puts the chance at {chance(chances[likeliest] / 100)} that the market was last "
        f"in the {kinds[likeliest]} of its {len(levels)} regimes, in which WTI's volatility is "
        f"{levels[likeliest]}% a year."
    )
    names = [
        f"{k.capitalize()}: volatility {v}% a year" for k, v in zip(kinds, levels, strict=True)
    ]
    return Part(title, text, _bars(context, "Chance of each regime, %", pd.Series(chances, names)))


def _listed(title: str, _: ReportContext, history: pd.DataFrame) -> Part:
    values = history.iloc[-1].map(partial(figure, spec=".4g"))
    return Part(title, table=values.rename_axis("Reading").to_frame("Value"))


_MODELS: Mapping[str, tuple[str, Callable[[str, ReportContext, pd.DataFrame], Part]]] = {
    "macro_finance": ("The risk premium", _macro_finance),
    "bekk": ("Volatility and hedging", _bekk),
    "ms_svar": ("Calm or turbulent", _ms_svar),
}


def _against_history(values: "pd.Series[float]") -> str:
    values = values.dropna()
    if len(values) < _LEAST_HISTORY:
        return ""
    return f", against a median of {figure(values.median(), '.0f')}% since {values.index[0]:%B %Y}"


def _bars(
    context: ReportContext, name: str, values: "pd.Series[float]", spec: str = ".0f"
) -> Chart:
    texts = [figure(value, spec) for value in values]
    return Chart(name, "", context.simulated, partial(draw_bars, values, texts))


def _lines(context: ReportContext, name: str, history: pd.DataFrame) -> Chart:
    """Each vintage's own reading; with few vintages, the latest as bars."""
    if len(history.dropna()) < _LEAST_HISTORY:
        return _bars(context, name, history.iloc[-1], ".1f")

    def draw(axes: Axes) -> None:
        for column, colour, width in zip(history, (BLUE, RED), (1.6, 0.9), strict=True):
            axes.plot(history[column], color=colour, lw=width, label=column, zorder=2 + width)
        axes.plot(history.iloc[-1:, 0], "o", color=BLUE, markersize=5, zorder=4)
        mark_years(axes)

    return Chart(name, "As estimated at the time", context.simulated, draw)
