"""The figures of `fit ms_svar`."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from oilcast.forecasts.structural.figure_style import COLOURS, panels
from oilcast.models.ms_svar.bootstrap import ResponseBands
from oilcast.models.ms_svar.result import MsSvarFit


def positions(title: str, contracts: pd.DataFrame) -> Figure:
    figure, (axes,) = panels(title)
    for name in contracts.columns:
        style = "o" if name == "reported" else "-"
        axes.plot(contracts.index, contracts[name] / 1000, style, label=name, markersize=3)
    axes.set_ylabel("thousand contracts")
    if contracts.shape[1] > 1:
        axes.legend(frameon=False)
    return figure


def probabilities(fit: MsSvarFit, weeks: pd.DatetimeIndex) -> Figure:
    regimes = fit.model.regimes
    figure, axes = panels(f"Smoothed probabilities of {regimes} volatility regimes", regimes)
    for regime, panel in enumerate(axes):
        panel.fill_between(weeks, fit.smoothed[:, regime], color=COLOURS[regime], linewidth=0)
        deviation = np.sqrt(fit.model.covariances[regime, 0, 0])
        title = f"Regime {regime + 1}: returns have a standard deviation of {deviation:.1f}% a week"
        panel.set_title(title, fontsize="medium")
        panel.set(ylabel="probability", ylim=(0, 1), xlim=(weeks[0], weeks[-1]))
    return figure


def responses(title: str, bands: ResponseBands, variables: list[str], shocks: list[str]) -> Figure:
    k, weeks = len(variables), np.arange(len(bands.responses))
    detail = f"Shocks of one standard deviation in regime 1; {bands.level:.0%} bootstrap bands"
    figure, axes = panels(f"{title}\n{detail}", k, k)
    for (row, column), panel in zip(np.ndindex(k, k), axes, strict=True):
        lower, upper = bands.lower[:, row, column], bands.upper[:, row, column]
        panel.axhline(0, color="black", linewidth=0.6)
        panel.fill_between(weeks, lower, upper, color=COLOURS[0], alpha=0.25, linewidth=0)
        panel.plot(weeks, bands.responses[:, row, column])
        panel.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        if row == 0:
            panel.set_title(f"Shock: {shocks[column].replace('_', ' ')}", fontsize="medium")
        if row == k - 1:
            panel.set_xlabel("weeks after the shock")
        if column == 0:
            growth = " growth" if row else ""
            panel.set_ylabel(f"{variables[row].replace('_', ' ')}{growth}, %")
    return figure
