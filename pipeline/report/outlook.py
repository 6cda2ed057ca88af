"""The outlook: fan charts, and the forecast by month and by quarter."""

from dataclasses import dataclass
from functools import partial

import pandas as pd
from matplotlib.axes import Axes

from oilcast.pipeline.report.charts import BLUE, GREEN, GREY, RED, Chart
from oilcast.pipeline.report.subject import NAMES, Subject
from oilcast.vintages.catalogue.series import outlook_name

_HISTORY_MONTHS = 30
_BANDS = {"90% band": ("q05", "q95", 0.14), "50% band": ("q25", "q75", 0.26)}
_FUTURES = """SELECT period, nominal FROM forecasts
    WHERE model = 'futures_close' AND vintage = ? AND target = ? ORDER BY 1"""
# An Outlook more than six months old is no longer EIA's view.
_OUTLOOK = """SELECT period, arg_max(value, released) AS value, max(released) AS released
    FROM releases WHERE series = $1 AND released <= $2 AND period > $2
    GROUP BY 1 QUALIFY max(released) = max(max(released)) OVER ()
        AND max(released) >= $2 - INTERVAL 6 MONTH ORDER BY 1"""


@dataclass(frozen=True)
class Outlook:
    charts: list[Chart]
    glance: pd.DataFrame
    months: pd.DataFrame
    quarters: pd.DataFrame


def section(subject: Subject) -> Outlook:
    paths = {target: _path(subject, target) for target in subject.targets}
    months = pd.concat(
        {
            f"{NAMES[target]}{title}": path[column]
            for column, title in (("nominal", ""), ("today", " real"))
            for target, path in paths.items()
        },
        axis=1,
    )
    by_quarter = months.groupby(pd.PeriodIndex(months.index, freq="Q"))
    quarters = by_quarter.mean()[by_quarter.size() == 3]
    return Outlook(
        [fan(subject, target) for target in subject.targets],
        _glance(subject, paths),
        months.set_axis(pd.DatetimeIndex(months.index).strftime("%b %Y")).reset_index(
            names="Month"
        ),
        quarters.set_axis(quarters.index.astype(str)).reset_index(names="Quarter"),
    )


def fan(subject: Subject, target: str) -> Chart:
    return Chart(
        NAMES[target], "Dollars per barrel", subject.simulated, partial(_fan, subject, target)
    )


def _path(subject: Subject, target: str) -> pd.DataFrame:
    path = subject.of_target(target)
    return path.assign(today=path["real"] * subject.known.latest("cpi") / 100)


def _glance(subject: Subject, paths: dict[str, pd.DataFrame]) -> pd.DataFrame:
    def shown(row: "pd.Series[float]") -> str:
        band = "" if pd.isna(row["q05"]) else f" ({row['q05']:.0f}\u2013{row['q95']:.0f})"
        return f"{row['nominal']:.0f}{band}"

    columns = {}
    for target, path in paths.items():
        ahead = path[path["horizon"].isin([1, 3, 6, 12, 18, 24])]
        now = {subject.month.strftime("%b %Y"): f"{subject.known.latest(target):.0f}"}
        columns[NAMES[target]] = now | {
            f"{month:%b %Y}": shown(row) for month, row in ahead.iterrows()
        }
    return pd.DataFrame(columns).reset_index(names="Month")


def _fan(subject: Subject, target: str, axes: Axes) -> None:
    path, store = subject.of_target(target), subject.store
    history = subject.known.monthly(target)[-_HISTORY_MONTHS:].to_timestamp()
    measured = history[: subject.known.measured(target).index[-1]]
    axes.plot(measured, color=GREY, label="History")
    if len(measured) < len(history):
        axes.plot(history[max(len(measured) - 1, 0) :], ":", color=GREY)
    axes.plot(path["nominal"], color=BLUE, linewidth=2.2, label="Forecast", zorder=3)
    for label, (low, high, shade) in _BANDS.items():
        axes.fill_between(
            path.index, path[low], path[high], color=BLUE, alpha=shade, lw=0, label=label
        )
    futures = store.sql(_FUTURES, [subject.first_day, target])
    if len(futures):
        label = "WTI futures, scaled" if target == "rac" else "Futures"
        axes.plot(futures["period"], futures["nominal"], "--", color=RED, label=label, zorder=4)
    eia = store.sql(_OUTLOOK, [outlook_name(target), subject.known.day])
    if len(eia):
        label = f"EIA, {eia['released'].iloc[0]:%b %Y}"
        axes.plot(eia["period"], eia["value"], "-.", color=GREEN, label=label)
    years = pd.date_range(history.index[0], path.index[-1], freq="YS")
    axes.set_xticks(years, years.strftime("%Y"))
