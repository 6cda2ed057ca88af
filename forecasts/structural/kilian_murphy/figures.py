"""The figures of `fit kilian_murphy`, drawn from its tables."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from oilcast.forecasts.structural.figure_style import COLOURS, panels
from oilcast.models.kilian_murphy.restrictions import OTHER, SHOCKS, VARIABLES

_UNITS = ("production, %", "activity, points", "real price, %", "stocks, million barrels")
_SHADES = "The median, the middle 90% and all of the admissible models"


def figures(tables: dict[str, pd.DataFrame]) -> dict[str, Figure]:
    return {
        "impulse_responses": _responses(tables["impulse_responses"]),
        "history": _history(tables["history"]),
        "elasticities": _elasticities(tables["models"][tables["elasticities"]["elasticity"]]),
    }


def _responses(table: pd.DataFrame) -> Figure:
    title = f"Responses to shocks of one standard deviation that raise the price\n{_SHADES}"
    figure, axes = panels(title, OTHER, len(VARIABLES))
    cells = [(shock, *each) for shock in SHOCKS for each in zip(VARIABLES, _UNITS, strict=True)]
    for panel, (shock, variable, unit) in zip(axes, cells, strict=False):
        rows = table[(table["shock"] == shock) & (table["variable"] == variable)]
        _draw_set(panel, rows.set_index("months_after"))
        panel.set_title(f"{shock.capitalize()} shock: {unit}", fontsize="medium")
    for panel in axes[-len(VARIABLES) :]:
        panel.set_xlabel("months after the shock")
    return figure


def _history(table: pd.DataFrame) -> Figure:
    figure, axes = panels(f"What each shock has added to the real price\n{_SHADES}", len(SHOCKS))
    for panel, shock in zip(axes, SHOCKS, strict=True):
        rows = table[table["shock"] == shock]
        _draw_set(panel, rows.set_index(pd.DatetimeIndex(rows["month"])))
        panel.set_title(shock.capitalize(), fontsize="medium")
        panel.set_ylabel("100 x log")
        panel.sharey(axes[0])
    return figure


def _elasticities(models: pd.DataFrame) -> Figure:
    figure, axes = panels("Impact elasticities of the admissible models", 1, models.shape[1])
    for panel, name in zip(axes, models.columns, strict=True):
        panel.hist(models[name], bins=20)
        panel.set(xlabel=name.replace("_", " "), ylabel="models")
    return figure


def _draw_set(panel: Axes, rows: pd.DataFrame) -> None:
    panel.axhline(0, color="black", linewidth=0.6)
    for lower, upper in (("low", "high"), ("q05", "q95")):
        panel.fill_between(
            rows.index, rows[lower], rows[upper], color=COLOURS[0], alpha=0.2, linewidth=0
        )
    panel.plot(rows.index, rows["median"], linewidth=1.2)
