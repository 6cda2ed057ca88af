"""World supply and demand by quarter in EIA's newest Outlook, and what it revised."""

from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from oilcast.forecasts.words import figure, period_name
from oilcast.pipeline.report.charts import BLUE, RED, Chart
from oilcast.pipeline.report.context import ReportContext
from oilcast.pipeline.report.parts import Part
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.snapshot.view import Snapshot
from oilcast.vintages.store.derived.releases import load_archive

_FLOWS = {"world_liquids_production": "Supply", "world_liquids_consumption": "Demand"}
_STOCKS = "Implied change in stocks"
_QUARTERS_SHOWN = range(-2, 5)
# A quarter is as sure as the least sure of its months.
_STATUSES = ["measured", "estimated", "forecast"]


def section(context: ReportContext, title: str) -> Part:
    rows, quarter = context.known.balance(), context.month.asfreq("Q")
    issue, now = rows["issue"].max(), by_quarter(rows)
    now = now[now.index.isin([quarter + step for step in _QUARTERS_SHOWN])]
    if quarter not in now.index:
        raise Unavailable("the newest Outlook lacks world supply or demand for this quarter")
    table = now.drop(columns="Status").map(figure).assign(**{_STOCKS: now[_STOCKS].map(_signed)})
    text, before = _level(now.T[quarter], quarter, issue), None
    if earlier := _issue_before(context, issue):
        month, before = earlier[0], earlier[1].reindex(now.index)
        revised = now.drop(columns="Status") - before.drop(columns="Status")
        table = table.join(revised.map(_signed).rename(columns=lambda name: f"{name}, revised by"))
        text += f" {_revision(revised.loc[quarter:], month)}"
    else:
        text += " The store holds neither of the two issues before it, so no revision is shown."
    table = table.assign(Status=now["Status"]).rename(index=period_name).rename_axis(None).T
    draw = partial(_draw, now, before)
    note = (
        "Million barrels a day, of all liquid fuels. The change in stocks is supply less demand, "
        "so it includes any error in either. These are EIA's figures, written early in the month "
        "of issue; our forecast of the price does not rest on them."
    )
    return Part(
        title, text, Chart(_STOCKS, "million barrels a day", context.simulated, draw), table, [note]
    )


def by_quarter(rows: pd.DataFrame) -> pd.DataFrame:
    """Means over the days of each whole quarter, from the rows of `Snapshot.balance`."""
    rows = rows[rows["series"].isin(_FLOWS)]
    flows = rows.pivot(index="period", columns="series", values="value")
    flows = flows.reindex(columns=list(_FLOWS)).rename(columns=_FLOWS).dropna()
    months = pd.PeriodIndex(flows.index, freq="M")
    days = pd.Series(months.days_in_month, months).groupby(months.asfreq("Q"))
    barrels = flows.mul(days.obj, axis=0).groupby(months.asfreq("Q")).sum()
    means = barrels.div(days.sum(), axis=0)[days.count() == 3].rename_axis(columns=None)
    doubt = rows["status"].map(_STATUSES.index).groupby(rows["period"].dt.asfreq("Q")).max()
    implied = means["Supply"] - means["Demand"]
    return means.assign(**{_STOCKS: implied}, Status=doubt.map(_STATUSES.__getitem__))


def _issue_before(
    context: ReportContext, issue: pd.Period
) -> tuple[pd.Period, pd.DataFrame] | None:
    with suppress(Unavailable):
        cutoff = Cutoff.of_month(issue.ordinal - 1, context.strict)
        rows = Snapshot(cutoff.vintage(load_archive(context.folder))).balance()
        return rows["issue"].max(), by_quarter(rows)
    return None


def _signed(value: float) -> str:
    return figure(value, "+.1f")


def _level(row: pd.Series, quarter: pd.Period, issue: pd.Period) -> str:
    gap = row[_STOCKS]
    stocks = f"{'rise' if gap > 0 else 'fall'} by {abs(gap):.1f}" if round(gap, 1) else "hold level"
    return (
        f"For {period_name(quarter)}, EIA's Outlook of {period_name(issue)} has supply at "
        f"{row['Supply']:.1f} and demand at {row['Demand']:.1f} million barrels a day, so that "
        f"stocks {stocks}."
    )


def _revision(revised: pd.DataFrame, since: pd.Period) -> str:
    """Of the quarter, from this one on, whose supply or demand moved most."""
    sizes = revised[list(_FLOWS.values())].abs().max(axis=1).dropna()
    if sizes.empty or not round(sizes.max(), 1):
        return f"It has hardly revised this quarter or the next ones since {period_name(since)}."
    quarter = sizes.index[int(sizes.argmax())]
    moves = [
        f"{'raised' if change > 0 else 'cut'} {name.lower()} by {abs(change):.1f}"
        if round(change := revised[name][quarter], 1)
        else f"left {name.lower()} as it was"
        for name in _FLOWS.values()
    ]
    return (
        f"Its largest revision since {period_name(since)} is to {period_name(quarter)}, where it "
        f"{' and '.join(moves)}."
    )


def _draw(now: pd.DataFrame, before: pd.DataFrame | None, axes: Axes) -> None:
    at = np.arange(len(now))
    axes.bar(at, now[_STOCKS], color=BLUE, width=0.6, label="This issue")
    if before is not None:
        axes.plot(at, before[_STOCKS], "o", color=RED, label="The issue before")
    axes.axhline(0, color="#888888", linewidth=0.8)
    axes.set_xticks(at, [quarter.strftime("Q%q '%y") for quarter in now.index])
