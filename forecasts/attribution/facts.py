"""What is measured, or estimated by EIA, at the two ends of a span."""

from collections.abc import Callable
from functools import partial

import pandas as pd

from oilcast.forecasts.attribution.parts import moved
from oilcast.forecasts.attribution.span import Span
from oilcast.forecasts.words import day_name, period_name
from oilcast.vintages.catalogue.targets import Target
from oilcast.vintages.errors import Unavailable

_FLOW, _STOCK, _BARREL = "million barrels a day", "million barrels", "dollars a barrel"
# For each part, in order of preference: a series, its name in words, its unit and the factor to it.
_QUANTITIES = {
    "supply": [
        ("world_liquids_production", "World supply of liquid fuels", _FLOW, 1.0),
        ("world_production", "World crude production", _FLOW, 0.001),
    ],
    "demand": [("world_liquids_consumption", "World demand", _FLOW, 1.0)],
    "stocks": [
        ("oecd_commercial_stocks", "OECD commercial stocks", _STOCK, 1.0),
        ("oecd_petroleum_stocks", "OECD petroleum stocks", _STOCK, 1.0),
    ],
    "activity": [("rea", "The index of world activity, from freight rates,", "points", 1.0)],
}
SUBJECTS = {
    "price": "the price",
    "curve": "the futures curve",
    **{part: f"world {part}" for part in ("supply", "demand", "activity")},
    "stocks": "OECD stocks",
}
_CURVE_HORIZON = 12
# A year's change would hide a last month that moved by over this share.
_SHARP_MONTH = 0.02
_Fact = dict[str, object]


def facts(span: Span, target: Target) -> pd.DataFrame:
    """A row a part. One that nothing is known of has only the reason, in `note`."""
    finders: dict[str, Callable[[], _Fact]] = {
        "price": partial(_price, span, target),
        "curve": partial(_curve, span, target),
        **{part: partial(_quantity, span, part) for part in _QUANTITIES},
    }
    rows = []
    for part, find in finders.items():
        try:
            rows.append(find() | {"part": part})
        except Unavailable as error:
            rows.append({"part": part, "note": str(error)})
    return pd.DataFrame(rows)


def _price(span: Span, target: Target) -> _Fact:
    before, after = span.prices(target)
    if span.by_day and target.is_traded:
        days = [each.known.closes(target.name).index[-1] for each in (span.then, span.now)]
        what, when = target.label, " and ".join(map(day_name, days))
    else:
        what, when = f"{target.label}'s monthly mean", _between(span.first, span.known.month)
        when += ", as we estimate it" * (span.known.statuses(target.name).iloc[-1] != "measured")
    return _in_dollars(before, after, f"{what} {moved(before, after)} between {when}.")


def _curve(span: Span, target: Target) -> _Fact:
    ends = span.then.known, span.known
    if lacking := [known.day for known in ends if not known.has_curve(target.market)]:
        raise Unavailable(f"the store has no {target.market} futures curve for {lacking[0]}")
    before, after = (float(known.futures(target.market)[_CURVE_HORIZON - 1]) for known in ends)
    return _in_dollars(before, after, f"The futures price a year ahead {moved(before, after)}.")


def _in_dollars(before: float, after: float, sentence: str) -> _Fact:
    ends = {"before": before, "after": after, "dollars": after - before}
    return {**ends, "unit": _BARREL, "sentence": sentence}


def _quantity(span: Span, part: str) -> _Fact:
    """Up to the last month of which there is news: a value that is only carried on is none."""
    for series, name, unit, factor in _QUANTITIES[part]:
        try:
            values, statuses = factor * span.known.monthly(series), span.known.statuses(series)
        except Unavailable:
            continue
        last = statuses.index[statuses != "carried"][-1]
        if last > span.first and pd.notna(before := values.get(span.first)):
            after, form = values[last], "{:.1f}" if unit == _FLOW else "{:z,.0f}"
            when = _between(span.first, last)
            when += ", by EIA's estimate" * (statuses[last] == "estimated")
            sentence = f"{name} {moved(before, after, form)} {unit} between {when}."
            step = after - values[last - 1]
            if last - 1 > span.first and unit != "points" and abs(step) > _SHARP_MONTH * after:
                sentence += f" In the last month alone the change was {step:+,.1f} {unit}."
            return {"before": before, "after": after, "unit": unit, "sentence": sentence}
    raise Unavailable(f"no figure is known for a month after {span.first}")


def _between(first: pd.Period, last: pd.Period) -> str:
    return f"{period_name(first)} and {period_name(last)}"
