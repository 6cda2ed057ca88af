"""The storage model's figures."""

from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from oilcast.forecasts.structural.figure_style import COLOURS, panels
from oilcast.forecasts.structural.storage.estimates import Case
from oilcast.models.arrays import Floats
from oilcast.models.storage.history import ATTRIBUTIONS, SOURCES, VARIABLES, Attribution
from oilcast.models.storage.parameters import SHOCKS, Parameters
from oilcast.models.storage.responses import Responses, impulse_responses

LAGS = 61
_LOG_POINTS = "log points x 100"
_NAMES = {
    "relative_supply": "Relative supply",
    "spot": "Spot price",
    "futures": "Futures price",
    "expected_change": "Expected rise",
    "inventory": "Inventory",
}
_SUPPLY_SHOCKS = SHOCKS[1:]
# The paper's Table 1, with shocks of 1%.
_ILLUSTRATION = Parameters(0.2, 0.89, 0.9, 0.1, 0.9, 0.01, 0.01, 0.01)
_ILLUSTRATED_ELASTICITIES = (0.44, 0.25, 0.05)


def figures(frame: pd.DataFrame, cases: list[Case]) -> dict[str, Figure]:
    years = frame.index[0].year + (frame.index[0].month - 1 + np.arange(len(frame))) / 12
    estimated = {
        case.label: impulse_responses(case.fit.calibration, case.fit.parameters, LAGS)
        for case in cases
    }
    illustrated = {
        f"elasticity {gamma:g}": impulse_responses(
            replace(cases[0].fit.calibration, elasticity=gamma), _ILLUSTRATION, LAGS
        )
        for gamma in _ILLUSTRATED_ELASTICITIES
    }
    drawn = {
        "data": _data(frame, years),
        "impulse_responses": _responses(
            "Estimated responses to a shock of one standard deviation that raises the price",
            estimated,
        ),
        "illustrative_responses": _responses(
            "Responses to a shock of 1% that raises the price, at arbitrary parameters", illustrated
        ),
        "smoothed_shocks": _shocks(cases, years),
    }
    for by in ATTRIBUTIONS:
        drawn[f"history_by_{by}"] = _comparison(cases, by, years)
    for case in cases:
        drawn[f"history_bands_{case.elasticity}"] = _bands(case, "process", years)
    return drawn


def _data(frame: pd.DataFrame, years: Floats) -> Figure:
    figure, axes = panels("The storage model's data", 2, 2)
    prices, stocks, production, growth = axes
    prices.plot(years, frame["spot"], label="spot")
    prices.plot(years, frame["futures"], label="futures", linestyle=":")
    prices.set(title="Real WTI", ylabel="1982-84 dollars a barrel")
    prices.legend(frameon=False, fontsize="small")
    stocks.plot(years, frame["inventory"])
    stocks.set(title="OECD crude stocks (proxy)", ylabel="months of production")
    production.plot(years, frame["production"] / 1000)
    production.set(title="World crude production", ylabel="million barrels a day")
    growth.plot(years, 100 * np.log(frame["growth"]), linewidth=0.8)
    growth.set(title="Growth of production", ylabel="percent a month")
    _year_axes(axes)
    return figure


def _responses(title: str, cases: dict[str, Responses]) -> Figure:
    variables = ("relative_supply", "spot", "expected_change", "inventory")
    figure, axes = panels(title, len(variables), len(_SUPPLY_SHOCKS))
    grid = [(variable, shock) for variable in variables for shock in _SUPPLY_SHOCKS]
    for panel, (variable, shock) in zip(axes, grid, strict=True):
        for number, (label, responses) in enumerate(cases.items()):
            values = getattr(responses, variable)[:, SHOCKS.index(shock)]
            panel.plot(100 * values, label=label, linestyle=("-", "--", ":")[number % 3])
        _frame(panel, f"{_NAMES[variable]}: {shock} shock", "percent")
    for panel in axes[-len(_SUPPLY_SHOCKS) :]:
        panel.set_xlabel("months after the shock")
    _legend(figure, axes[0])
    return figure


def _shocks(cases: list[Case], years: Floats) -> Figure:
    figure, axes = panels("Smoothed shocks; a positive one adds supply", len(SHOCKS), len(cases))
    for column, case in enumerate(cases):
        own = axes[column :: len(cases)]
        for panel, shock, values in zip(own, SHOCKS, case.fit.shocks().T, strict=True):
            panel.plot(years, 100 * values, linewidth=0.7)
            _frame(panel, f"{shock.capitalize()}, {case.label}", "percent")
            _mark_if_absent(panel, case, shock)
    _year_axes(axes)
    return figure


def _bands(case: Case, by: Attribution, years: Floats) -> Figure:
    title = f"Cumulative effects by {by} with 90% bands, {case.label}; scales differ"
    figure, axes = panels(title, len(VARIABLES), len(_SUPPLY_SHOCKS))
    history = case.histories[by]
    grid = [(variable, shock) for variable in VARIABLES for shock in _SUPPLY_SHOCKS]
    for panel, (variable, shock) in zip(axes, grid, strict=True):
        column = VARIABLES.index(variable)
        effect, lower, upper = (
            100 * values[SOURCES.index(shock), :, column]
            for values in (history.effects, history.lower, history.upper)
        )
        panel.plot(years, effect, color=COLOURS[0], linewidth=1, label="effect")
        panel.fill_between(
            years, lower, upper, color=COLOURS[0], alpha=0.25, lw=0, label="90% band"
        )
        _frame(panel, f"{_NAMES[variable]}: {shock} shock", _LOG_POINTS)
        _mark_if_absent(panel, case, shock)
    _year_axes(axes)
    _legend(figure, axes[0])
    return figure


def _comparison(cases: list[Case], by: Attribution, years: Floats) -> Figure:
    title = f"Deviations from the mean (and the inventory's season), decomposed by {by}"
    figure, axes = panels(title, len(cases), 2)
    figure.set_size_inches(11, 1 + 3 * len(cases))
    grid = [(case, variable) for case in cases for variable in ("spot", "inventory")]
    for panel, (case, variable) in zip(axes, grid, strict=True):
        column = VARIABLES.index(variable)
        observed = case.fit.deviations[:, column]
        panel.plot(years, 100 * observed, color="0.75", linewidth=2.5, label="data")
        for source, effects in zip(SOURCES, case.histories[by].effects, strict=True):
            panel.plot(years, 100 * effects[:, column], linewidth=1, label=source.replace("_", " "))
        _frame(panel, f"{_NAMES[variable]}, {case.label}", _LOG_POINTS)
    _year_axes(axes)
    _legend(figure, axes[0])
    return figure


def _frame(panel: Axes, title: str, unit: str) -> None:
    panel.axhline(0, color="black", linewidth=0.5)
    panel.set_title(title, fontsize="medium")
    panel.set_ylabel(unit)


def _mark_if_absent(panel: Axes, case: Case, shock: str) -> None:
    if f"{shock}_sd" in case.fit.at_bounds:
        text = "no such shocks at the estimates"
        panel.text(0.5, 0.92, text, transform=panel.transAxes, ha="center", fontsize="small")


def _legend(figure: Figure, panel: Axes) -> None:
    """Beside the panels: the foot of the figure is kept for the mark of simulated data."""
    handles, labels = panel.get_legend_handles_labels()
    figure.set_figwidth(figure.get_figwidth() + 1.6)
    figure.legend(handles, labels, loc="outside right center", frameon=False)


def _year_axes(axes: list[Axes]) -> None:
    for panel in axes:
        panel.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
