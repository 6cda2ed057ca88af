"""Competitive storage with expectations, on monthly WTI, stocks and production from 1987."""

from oilcast.forecasts.about import About

ABOUT = About(
    "Competitive storage: price, stocks and production under expectations",
    needs="world production, stocks; futures if there are any",
    nests=("no_change",),
)
