"""The macro-finance model's figures, drawn from its tables. Rates are in percent a year."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from oilcast.forecasts.structural.figure_style import COLOURS, panels
from oilcast.forecasts.structural.macro_finance.inputs import MacroData
from oilcast.models.arrays import Floats
from oilcast.models.macro_finance.analysis import cut_links
from oilcast.models.macro_finance.dynamics import largest_root
from oilcast.models.macro_finance.estimation import MacroFinanceFit
from oilcast.models.macro_finance.grid import Grid
from oilcast.models.macro_finance.parameters import STATES, TRENDS

OBSERVED = STATES[TRENDS:]
CUTS = ("none", "r_to_delta", "and_delta_to_s", "and_s_to_pi")

_TITLES = {
    "delta*": "Convenience yield trend",
    "s*": "Oil price trend",
    "pi*": "Inflation trend",
    "delta": "Convenience yield",
    "s": "Real oil price",
    "g": "Output gap",
    "pi": "Inflation",
    "r": "Interest rate",
} | {f"contract_{n}": f"Contract {n}" for n in range(1, 25)}
_IN_LOGS = ("s", "s*", "g")
_NORMAL_95TH = 1.645
_DASHES = ("--", "-.", ":")


def futures_names(grid: Grid) -> list[str]:
    return [f"contract_{contract}" for contract in grid.contracts]


def draw(
    data: MacroData, model: MacroFinanceFit, made: dict[str, pd.DataFrame]
) -> dict[str, Figure]:
    dollars = f"{data.months[-1]} dollars a barrel"
    responses, errors = made["impulse_responses"], made["impulse_response_errors"]
    shares, grid = made["variance_decomposition"], model.grid
    return {
        "futures_prices": _futures_prices(data, dollars),
        "observed_variables": _observed(data, made["states"], dollars),
        "latent_trends": _trends(data, made["states"], dollars),
        "loadings": _loadings(made["loadings"], grid),
        "responses_to_observed_shocks": _responses(responses, errors, OBSERVED, grid),
        "responses_to_trend_shocks": _responses(responses, errors, STATES[:TRENDS], grid),
        "monetary_transmission": _transmission(made["monetary_transmission"], model),
        "variance_of_states": _shares(shares, OBSERVED, 3),
        "variance_of_futures": _shares(shares, futures_names(grid), 4),
        "risk_premia": _premia(made["risk_premia"]),
    }


def _futures_prices(data: MacroData, dollars: str) -> Figure:
    figure, (panel,) = panels("Real WTI futures prices at the month's end")
    for contract, prices in zip(data.sample.grid.contracts, data.sample.futures.T, strict=True):
        panel.plot(_years(data.months), np.exp(prices), linewidth=0.8, label=str(contract))
    panel.set_ylabel(dollars)
    figure.legend(title="Contract", loc="outside right center", frameon=False)
    return figure


def _observed(data: MacroData, states: pd.DataFrame, dollars: str) -> Figure:
    figure, axes = panels("Observed variables, and their smoothed values where missing", 5)
    figure.set_size_inches(9, 11)
    for panel, name, values in zip(axes, OBSERVED, data.sample.variables.T, strict=True):
        _band(panel, data, states, name, dollars)
        panel.plot(
            _years(data.months), _level(data, name, values), "k.", markersize=2, label="Observed"
        )
    axes[1].legend(frameon=False)
    return figure


def _trends(data: MacroData, states: pd.DataFrame, dollars: str) -> Figure:
    figure, axes = panels("Latent trends", TRENDS)
    figure.set_size_inches(9, 8)
    for panel, name in zip(axes, STATES[:TRENDS], strict=True):
        _band(panel, data, states, name, dollars)
        variable = name.removesuffix("*")
        values = data.sample.variables[:, OBSERVED.index(variable)]
        seen = ~np.isnan(values)
        panel.plot(
            _years(data.months)[seen], _level(data, name, values[seen]),
            color=COLOURS[1], linewidth=0.6, label=_TITLES[variable],
        )  # fmt: skip
        panel.legend(frameon=False)
    return figure


def _band(panel: Axes, data: MacroData, states: pd.DataFrame, name: str, dollars: str) -> None:
    mean, width = states[name].to_numpy(), _NORMAL_95TH * states[f"sd_{name}"].to_numpy()
    years = _years(data.months)
    panel.plot(years, _level(data, name, mean), linewidth=1, label="Smoothed, with a 90% band")
    low, high = _level(data, name, mean - width), _level(data, name, mean + width)
    panel.fill_between(years, low, high, color=COLOURS[0], alpha=0.2, linewidth=0)
    unit = {"s": dollars, "s*": dollars, "g": "% of trend"}.get(name, "% a year")
    panel.set(title=_TITLES[name], ylabel=unit)


def _loadings(loadings: pd.DataFrame, grid: Grid) -> Figure:
    figure, axes = panels("Loadings of futures prices on the states", 2, 4)
    for panel, name in zip(axes, STATES, strict=True):
        panel.plot(loadings["contract"], 100 * loadings[name] / _scale(name, grid))
        unit = "% per 1%" if name in _IN_LOGS else "% per point a year"
        panel.set(title=_TITLES[name], xlabel="Contract", ylabel=unit, xticks=[1, 6, 12, 18, 24])
    return figure


def _responses(
    responses: pd.DataFrame, errors: pd.DataFrame, shocks: Sequence[str], grid: Grid
) -> Figure:
    title = "Responses (rows) to shocks of one standard deviation (columns), with 90% bands"
    figure, axes = panels(title, len(OBSERVED), len(shocks))
    for row, name in enumerate(OBSERVED):
        path = responses[responses["variable"] == name]
        for column, shock in enumerate(shocks):
            panel = axes[row * len(shocks) + column]
            _response(panel, name, grid, path[shock], errors.loc[path.index, shock])
            if row == 0:
                panel.set_title(_TITLES[shock])
            if name == OBSERVED[-1]:
                panel.set_xlabel("Months")
        unit = "%" if name in _IN_LOGS else "points a year"
        axes[row * len(shocks)].set_ylabel(f"{_TITLES[name]}\n{unit}")
    return figure


def _response(
    panel: Axes,
    name: str,
    grid: Grid,
    path: "pd.Series[float]",
    errors: "pd.Series[float]",
    label: str = "",
) -> None:
    mean, width = _scale(name, grid) * np.array([path, _NORMAL_95TH * errors])
    months = grid.months * np.arange(len(mean))
    panel.axhline(0, color="grey", linewidth=0.6)
    panel.plot(months, mean, label=label)
    panel.fill_between(months, mean - width, mean + width, color=COLOURS[0], alpha=0.2, linewidth=0)


def _transmission(paths: pd.DataFrame, model: MacroFinanceFit) -> Figure:
    figure, (panel,) = panels("Inflation after an interest rate shock of one standard deviation")
    _response(
        panel,
        "pi",
        model.grid,
        paths["cut_none"],
        paths["standard_error_uncut"],
        "Full model, 90% band",
    )
    labels = (
        "Interest rate to convenience yield cut",
        "Also convenience yield to oil price",
        "Also oil price to inflation",
    )
    variants = cut_links(model.parameters)[1:]
    for cut, variant, label, style in zip(CUTS[1:], variants, labels, _DASHES, strict=True):
        remark = " (explosive)" if largest_root(variant) > 1 else ""
        panel.plot(
            paths["month"],
            _scale("pi", model.grid) * paths[f"cut_{cut}"],
            style,
            label=label + remark,
        )
    panel.set(xlabel="Months", ylabel="Points a year")
    figure.legend(loc="outside lower center", ncols=2, frameon=False, fontsize="small")
    return figure


def _shares(shares: pd.DataFrame, names: Sequence[str], columns: int) -> Figure:
    figure, axes = panels("Shares of the forecast error variance, by shock", 2, columns)
    figure.set_figwidth(figure.get_figwidth() + 2)
    for panel, name in zip(axes, names, strict=False):
        rows = shares[shares["variable"] == name]
        layers = panel.stackplot(rows["month"], 100 * rows[list(STATES)].T, colors=COLOURS)
        panel.set(title=_TITLES[name], xlabel="Months ahead", ylabel="%")
        panel.margins(0)
    for unused in axes[len(names) :]:
        unused.remove()
    labels = [_TITLES[shock] for shock in STATES]
    figure.legend(layers[::-1], labels[::-1], loc="outside right center", frameon=False)
    return figure


def _premia(premia: pd.DataFrame) -> Figure:
    figure, (panel,) = panels("Risk premia: the expected spot price over the futures price")
    years = _years(pd.PeriodIndex(premia["month"], freq="M"))
    panel.axhline(0, color="grey", linewidth=0.6)
    for contract in (3, 6, 12, 24):
        panel.plot(years, 100 * premia[f"contract_{contract}"], linewidth=0.9, label=str(contract))
    panel.set_ylabel("100 x log ratio, to expiry")
    figure.legend(title="Contract", loc="outside right center", frameon=False)
    return figure


def _years(months: pd.PeriodIndex) -> Floats:
    return np.asarray(1970 + (months.asi8 + 1) / 12)


def _scale(name: str, grid: Grid) -> float:
    return 100 if name in _IN_LOGS else 1200 / grid.months


def _level(data: MacroData, name: str, values: Floats) -> Floats:
    return np.exp(values) if name in ("s", "s*") else _scale(name, data.sample.grid) * values
