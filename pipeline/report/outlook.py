"""Where we expect prices to go, beside the futures curve and EIA."""

from dataclasses import dataclass
from functools import partial

import pandas as pd
from matplotlib.axes import Axes

from oilcast.forecasts.registry.roster import DEFAULT_MODEL
from oilcast.forecasts.words import between, figure, listed, period_name
from oilcast.pipeline.output import remarks
from oilcast.pipeline.output.names import outlook_age
from oilcast.pipeline.report import rivals
from oilcast.pipeline.report.charts import BLUE, GREEN, GREY, RED, Chart, mark_years
from oilcast.pipeline.report.context import ReportContext, mean_over
from oilcast.pipeline.report.rivals import Rival
from oilcast.vintages.catalogue.targets import LABELS, TARGETS
from oilcast.vintages.errors import Unavailable

_HISTORY_MONTHS = 30
_BANDS = {"90% band": ("q05", "q95", 0.14), "50% band": ("q25", "q75", 0.26)}


@dataclass(frozen=True)
class Outlook:
    headline: str
    bands: str
    others: str
    fans: list[Chart]
    glance: pd.DataFrame
    quarters: pd.DataFrame
    months: pd.DataFrame
    notes: list[str]


def section(context: ReportContext, changes: dict[tuple[str, pd.Period], float]) -> Outlook:
    others = {target: _rivals(context, target) for target in context.targets}
    prices = (
        f"{context.currency.amount(context.by_period[context.lead, period]['nominal'])}"
        f"{' a barrel' * (period == context.periods[0])} in {period_name(period)}"
        for period in context.periods
    )
    who = (
        "We expect"
        if context.model == DEFAULT_MODEL
        else f"The model \u201c{context.label}\u201d expects"
    )
    return Outlook(
        f"{who} {LABELS[context.lead]} to average {listed(prices)}",
        _ranges(context),
        _others(context, *others[context.lead]),
        [fan(context, target, others[target]) for target in context.targets],
        _glance(context, others, changes),
        _by_period(context, "QY"),
        _by_period(context, "M"),
        remarks.notes(context.forecast),
    )


def fan(context: ReportContext, target: str, others: tuple[Rival, Rival] | None = None) -> Chart:
    draw = partial(_fan, context, target, others or _rivals(context, target))
    return Chart(LABELS[target], context.unit, context.simulated, draw)


def _rivals(context: ReportContext, target: str) -> tuple[Rival, Rival]:
    return rivals.futures(context, target), rivals.eia(context, target)


def _ranges(context: ReportContext) -> str:
    rows = {period: context.by_period[context.lead, period] for period in context.periods}
    bands = [
        f"{context.currency.amount(row['q05'])} to "
        f"{context.currency.amount(row['q95'])} for {period_name(period)}"
        for period, row in rows.items()
        if pd.notna(row["q05"])
    ]
    said = "This forecast has no band."
    if bands:
        said = f"The 90% band, which should hold nine outcomes in ten, is {listed(bands)}."
    if lacking := [period_name(period) for period in context.wanted if period not in rows]:
        said += f" It does not cover all of {' or '.join(lacking)}."
    return said


def _others(context: ReportContext, futures: Rival, eia: Rival) -> str:
    def view(rival: Rival, verb: str, who: str, none: str) -> str:
        means = {period: mean_over(period, rival.path) for period in context.periods}
        prices = [
            f"{context.currency.amount(v)} for {period_name(p)}"
            for p, v in means.items()
            if pd.notna(v)
        ]
        if rival.path.empty:
            return none
        said = [f"{verb} {listed(prices)}"] if prices else []
        if len(prices) < len(means):
            said.append(f"ends in {rival.path.index[-1]:%B %Y}")
        return f"{who} {', and '.join(said)}."

    name, scaled = LABELS[context.lead], "scaled" in futures.label
    market = LABELS[TARGETS[context.lead].market]
    curve = f"The {market} futures curve, scaled to {name}," if scaled else "The futures curve"
    outlook = ""
    if eia.released:
        age = outlook_age(eia.released, context.known.day)
        outlook = f"EIA's Outlook of {eia.released:%B %Y}, {age} than our forecast,"
    return " ".join(
        [
            view(
                futures, "gives", curve, f"The store has no futures curve for {name} in this month."
            ),
            view(eia, "has", outlook, f"The store has no recent forecast of {name} by EIA."),
        ]
    )


def _glance(
    context: ReportContext,
    others: dict[str, tuple[Rival, Rival]],
    changes: dict[tuple[str, pd.Period], float],
) -> pd.DataFrame:
    rows = {
        f"{LABELS[target]}, {period_name(period)}": {
            "Forecast": figure(row["nominal"]),
            "90% band": between(row["q05"], row["q95"]),
            "Change": figure(changes.get((target, period), float("nan")), "+.1f"),
            "Futures": figure(mean_over(period, futures.path)),
            "EIA": figure(mean_over(period, eia.path)),
        }
        for target, (futures, eia) in others.items()
        for period in context.periods
        if (row := context.by_period.get((target, period))) is not None
    }
    return pd.DataFrame.from_dict(rows, orient="index")


def _by_period(context: ReportContext, codes: str) -> pd.DataFrame:
    rows: dict[str, dict[tuple[str, str], str]] = {}
    for (target, period), row in context.by_period.items():
        if period.freqstr[0] in codes:
            rows.setdefault(period_name(period), {}).update(
                {
                    (LABELS[target], "Forecast"): figure(row["nominal"]),
                    (LABELS[target], "90% band"): between(row["q05"], row["q95"]),
                    (LABELS[target], "Real"): figure(row["real_today"]),
                }
            )
    return pd.DataFrame.from_dict(rows, orient="index")


def _fan(context: ReportContext, target: str, others: tuple[Rival, Rival], axes: Axes) -> None:
    path = context.of_target(target)
    try:
        history = context.known.monthly(target)[-_HISTORY_MONTHS:]
        months = pd.PeriodIndex(history.index)
        history *= context.currency.by_month(context.known, TARGETS[target], months)
        history = history.to_timestamp()
        measured = history[history.index <= context.known.measured(target).index.max()]
    except Unavailable:
        pass
    else:
        axes.plot(measured, color=GREY, label="Monthly mean")
        if len(measured) < len(history):
            estimated = history[max(len(measured) - 1, 0) :]
            axes.plot(estimated, ":", color=GREY, label="Estimated")
    # A line through one month would not show.
    marker = "o" if len(path) < 6 else ""
    axes.plot(path["nominal"], color=BLUE, lw=2.2, marker=marker, label="Forecast", zorder=3)
    for label, (low, high, shade) in _BANDS.items():
        if path[low].notna().any():
            band = path.index, path[low], path[high]
            axes.fill_between(*band, color=BLUE, alpha=shade, lw=0, label=label)
    for rival, style, colour in zip(others, ("--", "-."), (RED, GREEN), strict=True):
        if len(rival.path):
            axes.plot(rival.path, style, color=colour, label=rival.label, zorder=4)
    mark_years(axes)
