"""How the forecast has done, on the months that had been published by the vintage."""

from dataclasses import dataclass, field
from functools import partial

import pandas as pd
from matplotlib.axes import Axes

from oilcast.forecasts.about import IN_SAMPLE_NOTE
from oilcast.forecasts.evaluation.accuracy import accuracy, in_order, paired
from oilcast.forecasts.evaluation.calibration import density_scores
from oilcast.forecasts.evaluation.marks import labels
from oilcast.forecasts.evaluation.scored import Scope, scored_forecasts, with_quantiles
from oilcast.forecasts.registry.roster import BENCHMARKS, about
from oilcast.forecasts.words import NOTHING, figure, listed, months_ahead
from oilcast.models.forecast_tests import diebold_mariano
from oilcast.pipeline.report.charts import BLUE, GREEN, GREY, RED, Chart, mark_years
from oilcast.pipeline.report.context import ReportContext
from oilcast.vintages.catalogue.targets import LABELS
from oilcast.vintages.errors import InputError, Unavailable

# A ratio from fewer errors than this is noise.
LEAST_ERRORS = 24
_HORIZONS = [1, 3, 6, 12, 24]
_LEVEL = 0.05
_RIVALS = {
    "last_close": "the last close",
    "flat_close": "the close held flat",
    "futures_close": "the futures curve",
    "no_change": "the monthly mean",
}
_FUTURES = "futures_close"
_TO_BEAT = (_FUTURES, "last_close", "flat_close")
# Mean squared errors within this share of each other are called about equal.
_ABOUT_EQUAL = 0.05
_TOO_SHORT = (
    f"This forecast has too short a record in this store to be judged: it takes {LEAST_ERRORS} "
    "earlier forecasts whose outcomes were known."
)


@dataclass(frozen=True)
class TrackRecord:
    summary: str
    comparisons: list[str] = field(default_factory=list)
    # What limits the record as a whole.
    doubts: list[str] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    every_model: pd.DataFrame = field(default_factory=pd.DataFrame)


def section(context: ReportContext) -> TrackRecord:
    scored = {name: rows for name in context.targets if len(rows := _scored(context, name))}
    if not scored:
        return TrackRecord(_TOO_SHORT)
    # The months on which the design was chosen would flatter it.
    designed = None if context.simulated else about(context.model).designed_up_to
    later = {name: rows[rows["period"] > designed] for name, rows in scored.items() if designed}
    unseen = bool(later) and all(len(_long_enough(context.model, rows)) for rows in later.values())
    whole, scored = scored, later if unseen else scored
    mark = " (in sample)" if designed and not unseen else context.mark
    scores = {name: _scores(context, name, rows) for name, rows in scored.items()}
    lead, rows = next(iter(scored.items()))
    own = rows[rows["model"] == context.model]
    span, overall = _span(own), scores
    if unseen:
        overall = {name: _accuracy(context.model, rows) for name, rows in whole.items()}
    comparisons = [_against(each, lead, scores[lead]) for each in _TO_BEAT if each in scores[lead]]
    before, opening, after, told = "", f"In a test on {span}{mark},", "", scores[lead]
    if _FUTURES in overall[lead]:
        pairs = _with_futures(context.model, whole[lead])
        years, standing = _span(pairs), beside_futures(_mean_ratio(pairs), overall[lead])
        before = f"Over its whole record, {years}{mark}, this forecast was {standing}. "
        if unseen:
            comparisons.append(
                f"The whole record, {years}, includes the years on which the forecast was "
                f"designed. {_against(_FUTURES, lead, overall[lead])}"
            )
        else:
            opening, told = "In those months", told.drop(columns=_FUTURES)
    elif context.model != _FUTURES:
        after = " The futures curve, a harder rival, has too short a record here to compare."
    summary = before + _summary(opening, lead, told, context.simulated) + after
    return TrackRecord(
        summary,
        comparisons,
        _doubts(context, span, designed, unseen),
        _charts(context, lead, rows, mark),
        {
            f"{LABELS[name]}{mark}": _table(table, overall[name] if unseen else pd.DataFrame())
            for name, table in scores.items()
        },
        _every_model(context, scored, unseen),
    )


def _span(rows: pd.DataFrame) -> str:
    return f"{rows['period'].min():%B %Y} to {rows['period'].max():%B %Y}"


def _with_futures(model: str, scored: pd.DataFrame) -> pd.DataFrame:
    curve = scored.loc[scored["model"] == _FUTURES, ["vintage", "horizon", "forecast"]]
    return _long_enough(model, scored).merge(curve.rename(columns={"forecast": "base"}))


def _mean_ratio(pairs: pd.DataFrame) -> float:
    """Over every horizon, since those that are shown lean to the short ones."""
    squares = pairs[["forecast", "base"]].sub(pairs["outcome"], axis=0) ** 2
    sums = squares.groupby(pairs["horizon"]).sum()
    return float((sums["forecast"] / sums["base"]).mean())


def beside_futures(mean_ratio: float, scores: pd.DataFrame) -> str:
    if abs(mean_ratio - 1) <= _ABOUT_EQUAL:
        return "about as accurate as the futures curve"
    ratios = scores[_FUTURES].dropna()
    luck = _luck(ratios, scores.loc[ratios.index, f"{_FUTURES} p"])
    return f"{'more' if mean_ratio < 1 else 'less'} accurate than the futures curve; {luck}"


def by_horizon(
    target: str, model: str, scores: pd.DataFrame, simulated: bool, mark: str | None = None
) -> Chart:
    if not scores["model"].eq(model).any():
        raise InputError(
            f"{model} has no scores; these have: {', '.join(scores['model'].unique())}"
        )
    mark = labels(scores)[model].removeprefix(model) if mark is None else mark
    title, unit = f"{LABELS[target]}: squared error{mark}", "Ratio (below 1 is better)"
    return Chart(title, unit, simulated, partial(_by_horizon, model, scores))


def _scored(context: ReportContext, target: str) -> pd.DataFrame:
    """Empty unless this model has a record."""
    try:
        last = min(context.known.measured(name).index.max() for name in (target, "cpi"))
        if pd.isna(last):
            return pd.DataFrame()
        rows = scored_forecasts(context.folder, Scope(target, last=last.to_period("M").ordinal))
    except Unavailable:
        return pd.DataFrame()
    return rows if len(_long_enough(context.model, rows)) else pd.DataFrame()


def _long_enough(model: str, scored: pd.DataFrame) -> pd.DataFrame:
    own = scored[scored["model"] == model]
    return own[own.groupby("horizon")["vintage"].transform("size") >= LEAST_ERRORS]


def _shown(model: str, scored: pd.DataFrame) -> pd.DataFrame:
    own = _long_enough(model, scored)
    shown = [h for h in _HORIZONS if h in set(own["horizon"])] or [own["horizon"].min()]
    return own[own["horizon"].isin(shown)]


def _scores(context: ReportContext, target: str, scored: pd.DataFrame) -> pd.DataFrame:
    own = with_quantiles(context.folder, Scope(target), _shown(context.model, scored))
    bands = density_scores(own, context.model).set_index("horizon")
    return _accuracy(context.model, scored).join(bands[["coverage_50", "coverage_90"]])


def _accuracy(model: str, scored: pd.DataFrame) -> pd.DataFrame:
    """A row a horizon. Each rival has a column of MSPE ratios, and one of their p-values."""
    own = _shown(model, scored)
    misses = (own["forecast"] / own["outcome"] - 1).abs().groupby(own["horizon"])
    scores = pd.DataFrame({"n": misses.size(), "miss": misses.median()})
    for rival in _RIVALS:
        base = scored.loc[scored["model"] == rival, ["vintage", "horizon", "forecast"]]
        for _, pairs in own.merge(base.rename(columns={"forecast": "base"})).groupby("horizon"):
            ours, theirs = ((pairs[name] - pairs["outcome"]) ** 2 for name in ("forecast", "base"))
            if rival != model and len(pairs) >= LEAST_ERRORS and theirs.any():
                horizon = int(pairs["horizon"].iloc[0])
                test = diebold_mariano((ours - theirs).to_numpy(), horizon)
                scores.loc[horizon, rival] = ours.sum() / theirs.sum()
                scores.loc[horizon, f"{rival} p"] = test.p_value
    return scores


def _summary(opening: str, target: str, scores: pd.DataFrame, simulated: bool) -> str:
    horizon = 12 if 12 in scores.index else scores.index[-1]
    miss, held = scores["miss"][horizon], scores["coverage_90"][horizon]
    said = (
        f"{opening} the median miss for {LABELS[target]} {months_ahead([horizon])} was {miss:.0%}"
    )
    if pd.notna(held):
        said += f", and the 90% band held {held:.0%} of outcomes"
        said += ", though it was designed with those in view" * (not simulated)
    rivals = [rival for rival in ("last_close", "futures_close") if rival in scores]
    return " ".join([f"{said}.", *(verdict(rival, scores) for rival in rivals)])


def verdict(rival: str, scores: pd.DataFrame) -> str:
    """Every loss is owned, and a lead is claimed only as far as the test bears it out."""
    ratios, name = scores[rival].dropna(), _RIVALS[rival]
    if len(lost := ratios.index[ratios > 1]):
        return f"{name[0].upper()}{name[1:]} did better {months_ahead(lost)}."
    if (ratios == 1).all():
        return f"This forecast did just as well as {name}."
    p_values = scores.loc[ratios.index, f"{rival} p"]
    if (p_values < _LEVEL).all():
        return f"This forecast beat {name} {months_ahead(ratios.index)}."
    doubt = _luck(ratios, p_values)
    return f"This forecast erred less than {name} at the horizons tested, but {doubt}."


def _against(rival: str, target: str, scores: pd.DataFrame) -> str:
    ratios = scores[rival].dropna()
    return (
        f"Against {_RIVALS[rival]}, the mean squared error for {LABELS[target]} was "
        f"{_gaps(ratios)}; {_luck(ratios, scores.loc[ratios.index, f'{rival} p'])}."
    )


def _gaps(ratios: "pd.Series[float]") -> str:
    """From the best horizon to the worst."""
    ends = dict.fromkeys([round(ratios.min(), 2), round(ratios.max(), 2)])
    gaps = [f"{abs(1 - end):.0%} {'lower' if end < 1 else 'higher'}" for end in ends if end != 1]
    if len(gaps) == 2:
        return f"between {listed(gaps)}"
    return "up to " * (len(ends) - 1) + gaps[0] if gaps else "about the same"


def _luck(ratios: "pd.Series[float]", p_values: "pd.Series[float]") -> str:
    if p_values.isna().all():
        return "there are too few forecasts to tell the gap from luck"
    sides = {"lead": ratios < 1, "loss": ratios > 1}
    clear = [
        f"the {gap} is beyond luck {'only ' if len(at) < side.sum() else ''}{months_ahead(at)}"
        for gap, side in sides.items()
        if len(at := ratios.index[side & (p_values < _LEVEL)])
    ]
    return ", and ".join(clear) or "the gap could be luck"


def _doubts(context: ReportContext, span: str, designed: str | None, unseen: bool) -> list[str]:
    design = (
        f"The forecast was designed on outcomes up to {pd.Timestamp(designed):%B %Y}"
        if designed
        else ""
    )
    mark = context.mark
    doubts = {
        f"{design}, so later months are the test of it.": unseen,
        f"{design}, so this record is in sample, and optimistic.": designed and not unseen,
        IN_SAMPLE_NOTE: "in sample" in mark,
        "These forecasts come from outside, and we can't tell what they knew.": "outside" in mark,
        "A backtest makes the forecast again for each past month, from what was known then. This "
        f"one covers {span}, and is scored on prices after inflation, as last revised.": True,
    }
    return [text for text, applies in doubts.items() if applies]


def _table(scores: pd.DataFrame, whole: pd.DataFrame) -> pd.DataFrame:
    def ratios(table: pd.DataFrame, rival: str) -> "pd.Series[str]":
        stars = (table[f"{rival} p"] < _LEVEL).map({True: "*", False: ""})
        return (stars + table[rival].map(partial(figure, spec=".2f"))).reindex(scores.index)

    rows = {
        "Forecasts scored": scores["n"].map(str),
        "Median miss": scores["miss"].map(partial(figure, spec=".0%")),
    }
    for rival, name in _RIVALS.items():
        if rival in scores:
            rows[f"Ratio to {name}"] = ratios(scores, rival)
        if rival == _FUTURES and rival in whole:
            rows["The same over the whole record"] = ratios(whole, rival)
    for band in (50, 90):
        shares = scores[f"coverage_{band}"].astype(float)
        rows[f"Inside the {band}% band"] = shares.map(partial(figure, spec=".0%"))
    return pd.DataFrame(rows).T.rename_axis("Months ahead")


def _every_model(
    context: ReportContext, scored: dict[str, pd.DataFrame], unseen: bool
) -> pd.DataFrame:
    columns = {}
    for target, rows in scored.items():
        if rows["model"].eq("last_close").any():
            pairs = paired(rows[rows["horizon"].isin([1, 3, 12])], "last_close")
            squares = (pairs[["error", "base_error"]] ** 2).assign(n=1)
            sums = squares.groupby([pairs["model"], pairs["horizon"]]).sum()
            sums = sums[sums["n"] >= LEAST_ERRORS]
            if len(sums):
                columns[LABELS[target]] = (sums["error"] / sums["base_error"]).unstack()
    if not columns:
        return pd.DataFrame()
    table = pd.concat(columns, axis=1).map(partial(figure, spec=".2f")).fillna(NOTHING)
    names = context.labels(in_order(table.index.to_frame(index=False)))
    for name in names:
        if about(name).designed_up_to and not (unseen or context.simulated):
            names[name] += " (in sample)"
    return table.loc[list(names)].rename(index=names).rename_axis("Months ahead")


def _charts(context: ReportContext, target: str, scored: pd.DataFrame, mark: str) -> list[Chart]:
    own = scored[scored["model"] == context.model]
    hairs = Chart(
        f"{LABELS[target]}: past forecasts{mark}",
        f"Dollars of {context.month.strftime('%b %Y')}",
        context.simulated,
        partial(_past_forecasts, own, _price_level(context)),
    )
    if not {"no_change", "last_close"} <= set(scored["model"].unique()):
        return [hairs]
    rows = scored[scored["model"].isin([context.model, "futures_close", *BENCHMARKS])]
    scores = accuracy(rows, "last_close").query(f"n >= {LEAST_ERRORS}")
    if not scores["model"].eq(context.model).any():
        return [hairs]
    return [by_horizon(target, context.model, scores, context.simulated, mark), hairs]


def _price_level(context: ReportContext) -> float:
    """Of the vintage month, over that of 1982-84."""
    first = context.forecast.iloc[0]
    return float(first["real_today"] / first["real"])


def _by_horizon(model: str, scores: pd.DataFrame, axes: Axes) -> None:
    own = scores[scores["model"] == model].set_index("horizon")
    style = "o-" if len(own) < 6 else "-"
    axes.plot(own["mspe_vs_last_close"], style, color=BLUE, lw=2, label="To the last close")
    if own["mspe_vs_flat_close"].notna().any():
        axes.plot(own["mspe_vs_flat_close"], "-.", color=BLUE, label="To the close held flat")
    axes.plot(own["mspe_vs_no_change"], ":", color=GREEN, label="To the monthly mean")
    futures = scores[scores["model"] == "futures_close"].set_index("horizon")["mspe_vs_last_close"]
    if len(futures) and model != "futures_close":
        axes.plot(futures, "--", color=RED, label="Futures, to the last close")
    axes.axhline(1, color=GREY, linewidth=1)
    axes.set(xlabel="Months ahead", xticks=[1, 6, 12, 18, 24])


def _past_forecasts(own: pd.DataFrame, price_level: float, axes: Axes) -> None:
    outcomes = own.groupby("period")["outcome"].first()
    axes.plot(price_level * outcomes, color=GREY, linewidth=1, label="Outcome")
    vintages = own["vintage"].sort_values().unique()
    for count, vintage in enumerate(vintages[:: 12 if len(vintages) > 96 else 6]):
        path = own[own["vintage"] == vintage].set_index("period")["forecast"]
        style, label = ".-" if len(path) < 3 else "-", None if count else "Forecasts"
        axes.plot(price_level * path, style, color=BLUE, label=label)
    mark_years(axes)
