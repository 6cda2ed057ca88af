"""Spargoli and Zagaglia's structural BEKK of daily WTI and Brent futures returns."""

from oilcast.forecasts.about import CLOSES, ON_THE_CURVE, About

ABOUT = About(
    "The futures curve, with risks from a BEKK model of daily volatility",
    needs="daily WTI and Brent futures",
    in_sample=True,
    leaning=ON_THE_CURVE,
    nests=(*CLOSES, "futures_close"),
)
