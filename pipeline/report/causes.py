"""What moved the price in the last twelve months, by the two models that can tell."""

from functools import partial

import pandas as pd

from oilcast.forecasts.attribution.parts import PARTS
from oilcast.forecasts.attribution.price_change import by_kilian_murphy, by_storage
from oilcast.forecasts.structural.kilian_murphy.estimates import Options
from oilcast.pipeline.report.charts import Chart, draw_bars
from oilcast.pipeline.report.context import ReportContext
from oilcast.pipeline.report.parts import Part
from oilcast.pipeline.report.words import between, dollars, figure, period_name
from oilcast.vintages.catalogue.targets import LABELS, TARGETS

# They are no shocks, and are shown as one.
_ACCOUNTING = ["spread", "inflation", "trend", "rest"]


def kilian_murphy(context: ReportContext, title: str) -> Part:
    rows = by_kilian_murphy(context.known, TARGETS[context.lead], Options())
    return _part(context, title, rows)


def storage(context: ReportContext, title: str) -> Part:
    context.require_run("storage")
    baselines, target = context.baselines("storage"), TARGETS[context.lead]
    return _part(
        context, title, baselines.labelled(by_storage(baselines, target).assign(horizon=0), target)
    )


def _part(context: ReportContext, title: str, rows: pd.DataFrame) -> Part:
    notes = [note for note in rows["note"].dropna().unique() if note]
    rows = rows.set_index("part")
    shocks, total = rows.drop([*_ACCOUNTING, "total"], errors="ignore"), rows["dollars"]["total"]
    largest = shocks.iloc[shocks["dollars"].abs().argmax()]
    cause, size = PARTS[str(largest.name)], largest["dollars"]
    doubt = ", though the models differ even on its sign" * bool(
        largest["low"] < 0 < largest["high"]
    )
    running = context.known.day.day < context.month.days_in_month
    estimated = ", as we estimate it," * (running or not TARGETS[context.lead].is_traded)
    text = (
        f"{LABELS[context.lead]}'s monthly mean{estimated} is {dollars(total, 2)} "
        f"{'higher' if total > 0 else 'lower'} than in {period_name(context.month - 12)}. The "
        f"largest push, {dollars(size, 2)} {'up' if size > 0 else 'down'}, came from "
        f"{cause[0].lower()}{cause[1:]}{doubt}."
    )
    bars = shocks["dollars"].rename(PARTS)
    bars["Inflation and all else"] = total - bars.sum()
    ranges = [
        "" if pd.isna(low) else f" ({between(low, high)})"
        for low, high in zip(shocks["low"], shocks["high"], strict=True)
    ]
    texts = [figure(v, "+.1f") + span for v, span in zip(bars, [*ranges, ""], strict=True)]
    name = "Change in twelve months, dollars"
    key = ["Means over the admissible models, with their range."] * any(ranges)
    chart = Chart(name, "", context.simulated, partial(draw_bars, bars, texts))
    return Part(title, text, chart, notes=[" ".join([*key, *(f"Note: {n}." for n in notes)])])
