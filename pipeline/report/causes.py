"""What moved the price in the last twelve months: the facts, then the two models that can tell."""

from functools import partial

import pandas as pd

from oilcast.forecasts.attribution.facts import facts
from oilcast.forecasts.attribution.parts import PARTS
from oilcast.forecasts.attribution.price_change import by_kilian_murphy, by_storage
from oilcast.forecasts.attribution.span import Span
from oilcast.forecasts.structural.kilian_murphy.estimates import Shrunk
from oilcast.forecasts.words import between, figure
from oilcast.pipeline.output.names import in_words
from oilcast.pipeline.report.charts import Chart, draw_bars
from oilcast.pipeline.report.context import ReportContext
from oilcast.pipeline.report.parts import Part
from oilcast.vintages.catalogue.targets import TARGETS, Target

# They are no shocks, and are shown as one.
_ACCOUNTING = ["spread", "inflation", "trend", "rest"]


def measured(context: ReportContext) -> str:
    return " ".join(facts(*_asked(context)).get("sentence", pd.Series()).dropna())


def kilian_murphy(context: ReportContext, title: str) -> Part:
    return _part(context, title, by_kilian_murphy(*_asked(context), Shrunk()))


def storage(context: ReportContext, title: str) -> Part:
    return _part(context, title, by_storage(*_asked(context)))


def _asked(context: ReportContext) -> tuple[Span, Target]:
    return Span.of_a_year(context.baselines(context.model)), TARGETS[context.lead]


def _part(context: ReportContext, title: str, rows: pd.DataFrame) -> Part:
    note, text = rows[["note", "sentence"]].iloc[0]
    rows = rows.set_index("part")
    shocks = rows.drop([*_ACCOUNTING, "total"], errors="ignore")
    bars = shocks["dollars"].rename(PARTS)
    bars["What was expected anyway, inflation and all else"] = rows["dollars"]["total"] - bars.sum()
    ranges = [f" ({between(*ends)})" for ends in shocks[["low", "high"]].to_numpy()]
    texts = [figure(v, "+.1f") + span for v, span in zip(bars, [*ranges, ""], strict=True)]
    name = "Change in twelve months, dollars"
    chart = Chart(name, "", context.simulated, partial(draw_bars, bars, texts))
    key = (
        "Many versions of the model fit the data. Each bar is their mean, and the brackets hold "
        "nine in ten of them. A cause is named where nine in ten agree."
    )
    return Part(title, text, chart, notes=[key + f" Note: {in_words(note)}." * bool(note)])
