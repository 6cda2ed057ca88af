"""What changed since the vintage before, for the same periods, and why."""

import pandas as pd

from oilcast.forecasts.attribution.explanation import explanation
from oilcast.forecasts.attribution.forecast_change import pushes
from oilcast.forecasts.registry.lineup import own_combinations
from oilcast.forecasts.registry.roster import model_names
from oilcast.forecasts.structural.kilian_murphy.estimates import Options
from oilcast.forecasts.words import listed, period_name
from oilcast.pipeline.output.names import in_words
from oilcast.pipeline.report.context import ReportContext, mean_over
from oilcast.vintages.catalogue.targets import TARGETS
from oilcast.vintages.errors import InputError

Changes = dict[tuple[str, pd.Period], float]
_BEFORE = """SELECT target, period, nominal FROM forecasts
    WHERE model = ? AND vintage = ?::DATE - INTERVAL 1 MONTH"""


def since_last_month(context: ReportContext) -> Changes:
    """At today's exchange rate, where both forecasts cover the period."""
    before = context.sql(_BEFORE, [context.model, context.first_day]).set_index("period")
    changes = {
        (target, period): context.by_period[target, period]["nominal"]
        - context.currency.rate
        * mean_over(period, before.loc[before["target"] == target, "nominal"])
        for target in context.targets
        for period in context.periods
        if (target, period) in context.by_period
    }
    return {key: change for key, change in changes.items() if pd.notna(change)}


def sentences(context: ReportContext, changes: Changes) -> str:
    own = {period: change for (target, period), change in changes.items() if target == context.lead}
    if not own:
        return "The store has no forecast of this model from the month before to compare with."
    moves = [
        f"{_move(context, change)} for {period_name(period)}" for period, change in own.items()
    ]
    lead = (
        "The forecast" if context.currency.is_dollar else "At today's exchange rate, the forecast"
    )
    return f"{lead} is {listed(moves)}. {_reasons(context, next(iter(own)))}"


def _reasons(context: ReportContext, period: pd.Period) -> str:
    """`explain` runs anew what is outdated or a user's own, and would explain another change."""
    if {str(context.month), str(context.month - 1)} & set(context.outdated):
        return "The data has changed since, so the causes can't be told."
    untraced = "This model's changes can't be traced to the close or the curve."
    if context.model not in (*model_names(), *own_combinations(context.folder.ledger())):
        return untraced
    first, last = (period.asfreq("M", end).ordinal - context.month.ordinal for end in ("S", "E"))
    try:
        asked = context.model, TARGETS[context.lead]
        rows = explanation(
            context.baselines(context.model), *asked, "forecast", range(first, last + 1), Options()
        )
    except InputError:
        return untraced
    if rows["dollars"].isna().all() or not (causes := pushes(rows)):
        return untraced
    notes = "".join(f" ({in_words(note)})" for note in rows["note"].dropna().unique())
    return f"For {period_name(period)}, {causes}{notes}."


def _move(context: ReportContext, change: float) -> str:
    if not round(change, 2):
        return "unchanged"
    return f"{'up' if change > 0 else 'down'} {context.currency.amount(change, 2)}"
