"""How the forecast has done, on the months up to the vintage."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import pandas as pd
from matplotlib.axes import Axes

from oilcast.forecasts.evaluation.accuracy import accuracy
from oilcast.forecasts.evaluation.calibration import density_scores
from oilcast.forecasts.evaluation.marks import marked
from oilcast.forecasts.evaluation.over_time import recursive_ratios
from oilcast.forecasts.evaluation.scored import Scope, scored_forecasts, with_quantiles
from oilcast.forecasts.forecasters.oilcast import DESIGNED_UP_TO
from oilcast.pipeline import tables
from oilcast.pipeline.report.charts import BLUE, GREEN, GREY, RED, Chart
from oilcast.pipeline.report.subject import NAMES, Subject
from oilcast.vintages.errors import InputError, Unavailable
from oilcast.vintages.store.folder import Folder

_Draw = Callable[[str, pd.DataFrame, Axes], None]
# A ratio from fewer errors than this is noise.
_LEAST_ERRORS = 24
_AHEAD = {1: "one month ahead", 12: "a year ahead"}
_NO_RECORD = (
    "This forecast has too short a record in this store to be compared with the last close."
)


@dataclass(frozen=True)
class TrackRecord:
    sentence: str
    span: str
    by_horizon: list[Chart]
    over_time: list[Chart]
    past_forecasts: list[Chart]
    coverage: pd.DataFrame
    every_model: dict[str, pd.DataFrame]


def section(subject: Subject) -> TrackRecord:
    folder, scored, coverage = Folder(subject.store.path), {}, []
    for target in subject.targets:
        scope = Scope(target, last=subject.month.ordinal)
        try:
            rows = scored_forecasts(folder, scope)
        except Unavailable:
            continue
        own = rows[rows["model"] == subject.model]
        if len(own):
            scored[target] = rows
            coverage.append(_coverage(target, with_quantiles(folder, scope, own), subject.model))
    scores = {
        target: marked(accuracy(rows), folder.ledger(), "no_change")
        for target, rows in scored.items()
    }

    def charts(title: str, unit: str, draw: _Draw, data: dict[str, pd.DataFrame]) -> list[Chart]:
        return [
            Chart(
                f"{NAMES[target]}: {title}",
                unit,
                subject.simulated,
                partial(draw, subject.model, rows),
            )
            for target, rows in data.items()
        ]

    compared = {
        target: rows for target, rows in scored.items() if rows["model"].eq("last_close").any()
    }
    lengthy = {
        target: rows
        for target, rows in compared.items()
        if rows.loc[rows["model"] == subject.model, "vintage"].nunique() > _LEAST_ERRORS
    }
    months = pd.concat([rows["period"] for rows in scored.values()]) if scored else None
    return TrackRecord(
        _sentence(subject, compared),
        "" if months is None else f"{months.min():%B %Y} to {months.max():%B %Y}",
        [by_horizon(t, subject.model, table, subject.simulated) for t, table in scores.items()],
        charts("over time", "MSPE ratio to the last close, to date", _over_time, lengthy),
        charts("past forecasts", "1982-84 dollars per barrel", _past_forecasts, scored),
        pd.concat(coverage) if coverage else pd.DataFrame(),
        {NAMES[target]: tables.accuracy_summary(table) for target, table in scores.items()},
    )


def by_horizon(target: str, model: str, scores: pd.DataFrame, simulated: bool) -> Chart:
    if not scores["model"].eq(model).any():
        raise InputError(
            f"{model} has no scores; these have: {', '.join(scores['model'].unique())}"
        )
    title, unit = f"{NAMES[target]}: by horizon", "MSPE ratio (below 1 is better)"
    return Chart(title, unit, simulated, partial(_by_horizon, model, scores))


def _sentence(subject: Subject, scored: dict[str, pd.DataFrame]) -> str:
    if not scored:
        return _NO_RECORD
    target, rows = next(iter(scored.items()))
    # The months on which the design was chosen would flatter it.
    designed = subject.model == "oilcast" and not subject.simulated
    rows = rows[rows["period"] > DESIGNED_UP_TO] if designed else rows
    if not {subject.model, "last_close"} <= set(rows["model"].unique()):
        return _NO_RECORD
    table = accuracy(rows, "last_close").set_index("horizon")
    table = table[table["n"] >= _LEAST_ERRORS]
    own, futures = (
        _gains(table[table["model"] == name]) for name in (subject.model, "futures_close")
    )
    if not own:
        return _NO_RECORD
    gains = " and ".join(f"{gain} {_AHEAD[horizon]}" for horizon, gain in own.items())
    rival = f" (the futures curve alone: {' and '.join(futures.values())})"
    flat = _gains(table[table["model"] == subject.model], "mspe_vs_flat_close")
    against_flat = " and ".join(f"{gain} {_AHEAD[horizon]}" for horizon, gain in flat.items())
    return (
        f"In a backtest from {rows['period'].min():%B %Y}, this forecast's mean squared error for "
        f"{NAMES[target]}, against that of the last daily close, was {gains}"
        f"{rival if futures.keys() == own.keys() and subject.model != 'futures_close' else ''}."
    ) + f" Against that close held flat in dollars, it was {against_flat}." * bool(flat)


def _gains(scores: pd.DataFrame, column: str = "mspe_ratio") -> dict[int, str]:
    known = scores[column].dropna()
    ratios = {h: known[h] for h in _AHEAD if h in known.index}
    return {h: f"{abs(1 - r):.0%} {'lower' if r < 1 else 'higher'}" for h, r in ratios.items()}


def _coverage(target: str, own: pd.DataFrame, model: str) -> pd.DataFrame:
    scores = density_scores(own, model).set_index("horizon")
    shown = scores[scores.index.isin([1, 3, 6, 12, 24])]
    bands = {f"{NAMES[target]}, {band}% band": shown[f"coverage_{band}"] for band in (50, 90)}
    return pd.DataFrame(bands).T.add_suffix(" mo").reset_index(names="")


def _by_horizon(model: str, scores: pd.DataFrame, axes: Axes) -> None:
    own = scores[scores["model"] == model].set_index("horizon")
    axes.plot(own["mspe_vs_last_close"], color=BLUE, linewidth=2, label="To the last close")
    if own["mspe_vs_flat_close"].notna().any():
        axes.plot(own["mspe_vs_flat_close"], "-.", color=BLUE, label="To the close held flat")
    axes.plot(own["mspe_vs_no_change"], "--", color=RED, label="To the monthly mean")
    futures = scores[scores["model"] == "futures_close"].set_index("horizon")["mspe_vs_last_close"]
    if len(futures) and model != "futures_close":
        axes.plot(futures, ":", color=GREEN, label="Futures curve, to the last close")
    axes.axhline(1, color=GREY, linewidth=1)
    axes.set(xlabel="Months ahead", xticks=[1, 6, 12, 18, 24])


def _over_time(model: str, scored: pd.DataFrame, axes: Axes) -> None:
    pair = scored[scored["model"].isin([model, "last_close"])]
    ratios = recursive_ratios(pair, "last_close")
    ratios = ratios[(ratios["model"] == model) & (ratios["n"] >= _LEAST_ERRORS)].set_index("period")
    for horizon, colour, style in ((1, GREEN, ":"), (3, RED, "--"), (12, BLUE, "-")):
        path = ratios.loc[ratios["horizon"] == horizon, "mspe_ratio"]
        axes.plot(path, style, color=colour, label=f"{horizon} month{'s' * (horizon > 1)}")
    axes.axhline(1, color=GREY, linewidth=1)


def _past_forecasts(model: str, scored: pd.DataFrame, axes: Axes) -> None:
    own = scored[scored["model"] == model]
    axes.plot(own.groupby("period")["outcome"].first(), color=GREY, linewidth=1, label="Outcome")
    vintages = own["vintage"].sort_values().unique()
    for count, vintage in enumerate(vintages[:: 12 if len(vintages) > 96 else 6]):
        path = own[own["vintage"] == vintage]
        axes.plot(
            path["period"], path["forecast"], color=BLUE, label=None if count else "Forecasts"
        )
