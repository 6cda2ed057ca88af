"""Figures 2 and 3 of Garratt, Vahey and Zhang's documentation, for one vintage."""

from collections.abc import Iterator
from contextlib import suppress
from textwrap import fill

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.dates import date2num
from matplotlib.figure import Figure

from oilcast.forecasts.structural.figure_style import panels
from oilcast.vintages.catalogue.months import first_days, label, parse_month
from oilcast.vintages.catalogue.series import CARGOES
from oilcast.vintages.completion import activity
from oilcast.vintages.completion.vintage import Vintage
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.releases.monthly import Mark, Monthly

_EVENTS = {
    "1973-10": "Oil embargo",
    "1978-10": "Iranian revolution",
    "1980-09": "Iran-Iraq war",
    "1990-08": "Gulf war",
    "2002-12": "Venezuela",
    "2003-03": "Iraq war",
    "2008-09": "Financial crisis",
    "2009-01": "Gaza war",
    "2010-05": "Euro debt crisis",
}


def database_figures(vintage: Vintage, simulated: bool) -> dict[str, Figure]:
    """By file name, those for which the vintage has data."""
    figures, causes = {}, []
    note = f"vintage {label(vintage.month)}" + " (simulated)" * simulated
    for name, draw in (("figure_2_activity", _activity), ("figure_3_stock_ratio", _stock_ratio)):
        try:
            figures[name] = draw(vintage, note)
        except Unavailable as error:
            causes.append(str(error))
    if not figures:
        raise Unavailable("; ".join(causes))
    return figures


def _activity(vintage: Vintage, note: str) -> Figure:
    rea, steps = vintage.series("rea").without_nowcasts(), dict(_freight_steps(vintage))
    route = (Mark(rea.marks[-1]).method or "").replace("_", " ")
    steps[f"rea {route}, percent from trend"] = {"rea": rea}
    figure, axes = panels(f"Global real economic activity, {note}", len(steps))
    for panel, (title, lines) in zip(axes, steps.items(), strict=True):
        panel.set_title(title, loc="left", fontsize="medium")
        if len(lines) > 1:
            panel.set_prop_cycle(color=colormaps["tab20"](np.arange(len(lines))))
        for name, series in lines.items():
            _plot(panel, series, name)
        if len(lines) > 1:
            panel.legend(frameon=False, fontsize="x-small", ncols=4)
    _mark_events(axes[-1], rea)
    if lacking := _lacking(vintage):
        figure.supxlabel(fill(lacking, 120), fontsize="x-small")
    return figure


def _freight_steps(vintage: Vintage) -> Iterator[tuple[str, dict[str, Monthly]]]:
    """The panels above rea, as far as the store has their series."""
    cargoes = {c: vintage.series(f"freight_{c}") for c in CARGOES if f"freight_{c}" in vintage}
    if cargoes:
        yield "Single-voyage rates by cargo, dollars per ton", cargoes
    with suppress(Unavailable):
        rates = vintage.series("freight_rates")
        if np.isnan(base := rates.at(np.array([parse_month("1985-01")]))[0]):
            yield "Equal-weighted rate", {"rates": rates}
        else:
            yield "Equal-weighted rate, 1985-01 = 1,000", {"rates": _times(rates, 1000 / base)}
    with suppress(Unavailable):
        baltic = vintage.series("baltic_dry_mean").without_nowcasts()
        yield "Baltic Dry Index", {"baltic": baltic}
        both = activity.spliced(vintage.series("freight_rates"), baltic)
        yield f"Combined index, {label(both.first)} = 1", {"both": _times(both, 1 / both.values[0])}


def _lacking(vintage: Vintage) -> str:
    """What the paper's other panels would need."""
    has_cargoes = any(f"freight_{cargo}" in vintage for cargo in CARGOES)
    needs = {
        "rates by cargo need Drewry's voyage rates (freight_grain and the like)": has_cargoes,
        "their mean needs those or freight_rates": has_cargoes or "freight_rates" in vintage,
        "the Baltic Dry Index needs baltic_dry": "baltic_dry_mean" in vintage,
    }
    if not (unmet := [need for need, is_met in needs.items() if not is_met]):
        return ""
    return (
        f"Of the paper's five panels, {len(unmet) + 1} are not shown, as the store lacks their "
        f"licensed data: {'; '.join(unmet)}; and the combined index needs both the mean and the "
        "Baltic Dry Index."
    )


def _mark_events(panel: Axes, rea: Monthly) -> None:
    shown = {m: event for m, event in _EVENTS.items() if rea.first <= parse_month(m) <= rea.last}
    for at, (month, event) in enumerate(shown.items()):
        day = float(date2num(np.datetime64(month, "D")))  # type: ignore[no-untyped-call]
        panel.axvline(day, color="grey", linewidth=0.6)
        # Neighbours stand at opposite ends, as some are only months apart.
        height, end = (0.01, "bottom") if at % 2 else (0.99, "top")
        place = {"transform": panel.get_xaxis_transform(), "ha": "right", "va": end}
        panel.text(day, height, event, place, rotation=90, fontsize="xx-small")


def _stock_ratio(vintage: Vintage, note: str) -> Figure:
    oecd, us = vintage.series("oecd_crude_stocks"), vintage.series("us_crude_stocks")
    ratio = Monthly(oecd.first, oecd.values / us.at(oecd.months), oecd.marks)
    measured = ratio.without_nowcasts()
    begins = vintage.known("oecd_petroleum_stocks").periods[0].item()
    figure, (panel,) = panels(f"Petroleum stocks of the OECD over those of the US, {note}")
    _plot(panel, measured.since(parse_month(begins)), "measured")
    _plot(panel, ratio.before(parse_month(begins) + 1), "backcast")
    _plot(panel, ratio.since(measured.last), "nowcast")
    panel.legend(frameon=False)
    return figure


def _times(series: Monthly, factor: float) -> Monthly:
    return Monthly(series.first, series.values * factor, series.marks)


def _plot(panel: Axes, series: Monthly, name: str) -> None:
    if len(series.values) > 1:
        panel.plot(first_days(series.months), series.values, linewidth=1, label=name)
