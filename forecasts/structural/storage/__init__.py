"""Competitive storage with expectations, on monthly WTI, stocks and production from 1987."""

from oilcast.forecasts.about import CLOSES, ON_THE_CLOSE, About

ABOUT = About(
    "Competitive storage: price, stocks and production under expectations",
    needs="world production, stocks; daily spot prices and futures if there are any",
    in_sample=True,
    leaning=ON_THE_CLOSE,
    nests=("no_change", *CLOSES),
)
