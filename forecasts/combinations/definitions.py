"""The combinations by name."""

from dataclasses import dataclass, field

from oilcast.forecasts.about import CLOSES, About

SIX = ("no_change", "var", "raw_materials", "futures_spread", "gasoline_spread", "product_spread")
STRUCTURAL = ("macro_finance", "storage", "bekk", "ms_svar")


@dataclass(frozen=True)
class Combination:
    members: tuple[str, ...]
    # Weights inverse to past mean squared errors, as opposed to equal ones.
    learned: bool = False
    # How many of the latest errors count; None for all.
    window: int | None = None
    # Its quantiles are the mean of its members', as opposed to those of its own past errors.
    mean_quantiles: bool = False
    # A weight a member, in place of equal ones.
    given: tuple[float, ...] | None = None
    # A member that lacks a horizon gives up its weight there, as opposed to leaving no forecast.
    by_horizon: bool = False
    # A weight a member in the width of its bands, which then need no errors of its own.
    widths: tuple[float, ...] | None = None
    about: About = field(default=About(needs="any member"), repr=False)


# Each member's weight in the point forecast, and in the width of the bands. They were chosen with
# all outcomes to 2025 in view; changing them would make later outcomes in-sample too.
_POOL = {
    "oilcast_lag": (0.6, 0.8),
    "var_close": (0.1, 0),
    "bekk": (0.3, 0.05),
    "macro_finance": (0, 0.05),
    "storage": (0, 0.05),
    "ms_svar": (0, 0.05),
}


COMBINATIONS = {
    "equal_six": Combination(SIX),
    "equal_four": Combination(("var", "raw_materials", "futures_spread", "product_spread")),
    "inverse_mspe": Combination(SIX, learned=True),
    **{f"inverse_mspe_{n}": Combination(SIX, learned=True, window=n) for n in (36, 24, 12)},
    "structural": Combination(
        STRUCTURAL, mean_quantiles=True, about=About(needs="any member", in_sample=True)
    ),
    "pooled": Combination(
        tuple(_POOL),
        given=tuple(point for point, _ in _POOL.values()),
        widths=tuple(width for _, width in _POOL.values()),
        about=About(
            "A pool, with fixed weights, of oilcast_lag, var_close and the four structural models",
            needs="any member",
            in_sample=True,
            nests=(*CLOSES, "oilcast"),
        ),
    ),
}
