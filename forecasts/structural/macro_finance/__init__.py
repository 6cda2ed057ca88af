"""Shu's model of WTI futures, the convenience yield and the US economy, monthly from 1964."""

from oilcast.forecasts.about import CLOSES, ON_THE_CLOSE, About

ABOUT = About(
    "Shu's model of WTI futures, the convenience yield and the US economy",
    needs="WTI futures out to 9 months or more; US GDP, its deflator and the funds rate",
    in_sample=True,
    leaning=ON_THE_CLOSE,
    nests=("no_change", *CLOSES, "futures_close"),
)
