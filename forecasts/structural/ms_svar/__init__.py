"""Sun, Bos and Li's Markov-switching SVAR of weekly returns, inventories and positions."""

from oilcast.forecasts.about import ON_THE_CURVE, About

ABOUT = About(
    "The futures curve, with risks from a weekly VAR that switches between regimes",
    needs="daily WTI futures, weekly stocks; traders' positions if there are any",
    in_sample=True,
    leaning=ON_THE_CURVE,
    nests=("futures_close",),
)
