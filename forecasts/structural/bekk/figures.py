"""The figures of `oilcast fit bekk`, drawn from its tables."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from oilcast.forecasts.structural.figure_style import panels

_MARKETS = {"wti": "NYMEX WTI", "brent": "ICE Brent"}
_ENTRIES = {
    "wti_variance": "WTI variance",
    "brent_variance": "Brent variance",
    "covariance": "Covariance",
}
_VARIANCE = "%² a day, log scale"
_RESPONSE = "Change, %² a day"


def draw(tables: dict[str, pd.DataFrame], form: str) -> dict[str, Figure]:
    moments, percentiles = tables["moments"].set_index("date"), tables["response_percentiles"]
    figures = {
        "returns": _returns(tables["returns"].set_index("date")),
        "reduced_variances": _variances(
            moments, "", "Conditional variances of the returns, without outliers"
        ),
        "reduced_correlation": _correlation(
            moments["correlation"], "Conditional correlation of WTI and Brent returns"
        ),
        "hedge_ratios": _hedge_ratios(moments),
        "lower_response_percentiles": _percentiles(percentiles, (1, 10, 25), "Lower"),
        "upper_response_percentiles": _percentiles(percentiles, (50, 75, 90, 99), "Upper"),
    }
    if "structural_correlation" in moments:
        caveat = "\nA is not identified: this is one arbitrary choice" if form == "paper" else ""
        figures["structural_variances"] = _variances(
            moments, "structural_", f"Structural conditional variances, without outliers{caveat}"
        )
        figures["structural_correlation"] = _correlation(
            moments["structural_correlation"],
            f"Conditional correlation of the structural shocks{caveat}",
        )
    if "responses" in tables:
        figures["responses"] = _responses(tables["responses"])
    return figures


def _plot(panel: Axes, series: "pd.Series[float]") -> None:
    panel.plot(pd.DatetimeIndex(series.index), series, linewidth=0.6)


def _returns(returns: pd.DataFrame) -> Figure:
    figure, axes = panels("Daily returns of the front-month futures", rows=2)
    axes[1].sharey(axes[0])
    for panel, (market, name) in zip(axes, _MARKETS.items(), strict=True):
        _plot(panel, returns[market])
        outliers = returns[market][returns["outlier"]]
        days = pd.DatetimeIndex(outliers.index)
        panel.plot(days, outliers, ".", markersize=4, label="Day with a dummy")
        panel.set(title=name, ylabel="Log return, %")
    figure.legend(handles=axes[0].lines[1:], loc="outside lower right", frameon=False)
    return figure


def _variances(moments: pd.DataFrame, prefix: str, title: str) -> Figure:
    figure, axes = panels(title, rows=2)
    axes[1].sharey(axes[0])
    for panel, (market, name) in zip(axes, _MARKETS.items(), strict=True):
        _plot(panel, moments[f"{prefix}{market}_variance"])
        panel.set(title=f"{name} equation" if prefix else name, ylabel=_VARIANCE, yscale="log")
        panel.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        panel.yaxis.set_major_formatter("{x:g}")
        panel.yaxis.set_minor_formatter("")
    return figure


def _correlation(correlation: "pd.Series[float]", title: str) -> Figure:
    figure, (panel,) = panels(title)
    _plot(panel, correlation)
    panel.axhline(0, color="black", linewidth=0.6)
    panel.set(ylabel="Correlation", ylim=(-1.02, 1.02))
    return figure


def _hedge_ratios(moments: pd.DataFrame) -> Figure:
    figure, axes = panels("Minimum-variance hedge ratios", rows=2)
    axes[1].sharey(axes[0])
    for panel, (held, sold) in zip(axes, [("WTI", "Brent"), ("Brent", "WTI")], strict=True):
        _plot(panel, moments[f"{held.lower()}_hedge_ratio"])
        panel.set(title=f"Hedging {held} with {sold}", ylabel="Sold per dollar held")
    return figure


def _responses(responses: pd.DataFrame) -> Figure:
    events = responses.groupby(["event", "wti_return_day", "brent_return_day"], sort=False)
    figure, axes = panels("Volatility responses to one day's shock", rows=events.ngroups)
    for panel, ((event, *days), response) in zip(axes, events, strict=True):
        for column, label in _ENTRIES.items():
            panel.plot(response["days_later"], response[column], label=label)
        panel.axhline(0, color="black", linewidth=0.6)
        moved = zip(_MARKETS.values(), days, strict=True)
        remarks = [f"({name}'s return is of {day})" for name, day in moved if day != event]
        panel.set(title="\n".join([str(event), *remarks]), ylabel=_RESPONSE)
    handles = axes[0].lines[: len(_ENTRIES)]
    figure.legend(handles=handles, loc="outside right upper", frameon=False)
    axes[-1].set_xlabel("Trading days later")
    return figure


def _percentiles(table: pd.DataFrame, percentiles: Sequence[int], side: str) -> Figure:
    figure, axes = panels(f"{side} percentiles of the responses to all days' shocks", columns=3)
    for panel, (column, label) in zip(axes, _ENTRIES.items(), strict=True):
        panel.sharey(axes[0])
        for percentile in reversed(percentiles):
            rows = table[table["percentile"] == percentile]
            panel.plot(rows["days_later"], rows[column], label=f"{percentile}")
        panel.axhline(0, color="black", linewidth=0.6)
        panel.set(title=label, xlabel="Trading days later")
    axes[0].set_ylabel(_RESPONSE)
    axes[0].legend(title="Percentile", frameon=False)
    return figure
