"""Where oil is now, and as of what day."""

import pandas as pd

from oilcast.forecasts.words import day_name, dollars, listed
from oilcast.pipeline.output.names import in_words
from oilcast.vintages.catalogue.contracts import are_old
from oilcast.vintages.catalogue.markets import MARKETS
from oilcast.vintages.catalogue.targets import LABELS, TARGETS
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.snapshot.view import Snapshot


def sentences(known: Snapshot, targets: list[str]) -> str:
    markets = [target for target in targets if TARGETS[target].is_traded]
    closes = {market: close for market in markets if (close := _close(known, market))}
    said = []
    for when in dict.fromkeys(when for _, when in closes.values()):
        prices = [(LABELS[m], price) for m, (price, day) in closes.items() if day == when]
        verb = "stood at" if "estimate" in when else "closed at"
        quotes = (f"{name} {'at' if i else verb} {price}" for i, (name, price) in enumerate(prices))
        said.append(f"{listed(quotes)} on {when}.")
    said += [_monthly(known, name) for name in markets or targets if name not in closes]
    if targets[0] in closes:
        said.append(_on_the_year(known, targets[0]))
    return " ".join(filter(None, said))


def last_price(known: Snapshot, market: str) -> float:
    """The last close, or without daily prices the month's mean."""
    try:
        return known.last_close(market) if market in MARKETS else known.latest(market)
    except Unavailable:
        return known.latest(market)


def _close(known: Snapshot, market: str) -> tuple[str, str] | None:
    """The price, and its day with whatever must be said of it."""
    try:
        closes, carried = known.closes(market), known.carried_days(market)
    except Unavailable:
        return None
    day = closes.index[-1].date()
    when = day_name(day)
    if carried:
        spot = day_name(closes.index[-1 - carried].date())
        when += f", by our estimate: the spot price of {spot}, carried forward by futures"
    if are_old(market, day, known.day):
        when += f"; that is {(known.day - day).days} days old, and the store has nothing newer"
    return dollars(closes.iloc[-1], 2), when


def _on_the_year(known: Snapshot, market: str) -> str:
    means = known.measured(market).asfreq("MS") if known.has(market) else pd.Series()
    if len(means) < 13 or means.iloc[[-13, -1]].hasnans:
        return ""
    change = means.iloc[-1] / means.iloc[-13] - 1
    gap = f"{abs(change):.0%} {'more' if change > 0 else 'less'} than"
    return (
        f"{LABELS[market]} averaged {dollars(means.iloc[-1], 2)} in {means.index[-1]:%B}, "
        f"{gap if round(change, 2) else 'about the same as'} a year before."
    )


def _monthly(known: Snapshot, target: str) -> str:
    name = LABELS[target]
    try:
        measured, latest = known.measured(target), known.latest(target)
    except Unavailable as error:
        return f"{name} has no current price: {in_words(str(error))}."
    month = known.month.strftime("%B %Y")
    estimate = f"We estimate that {name} averaged {dollars(latest, 2)} in {month}."
    if measured.empty:
        return estimate
    last = f"{name} averaged {dollars(measured.iloc[-1], 2)} in {measured.index[-1]:%B %Y}"
    if measured.index[-1] < known.month.start_time:
        return f"{last}, the last month published. {estimate}"
    return f"{last}; there is no current daily price."
