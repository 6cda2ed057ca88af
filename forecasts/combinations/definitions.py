"""The combinations by name."""

from dataclasses import dataclass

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
    pooled: bool = False
    # A weight a member, in place of equal ones.
    given: tuple[float, ...] | None = None
    # A member that lacks a horizon gives up its weight there, as opposed to leaving no forecast.
    by_horizon: bool = False


COMBINATIONS = {
    "equal_six": Combination(SIX),
    "equal_four": Combination(("var", "raw_materials", "futures_spread", "product_spread")),
    "inverse_mspe": Combination(SIX, learned=True),
    **{f"inverse_mspe_{n}": Combination(SIX, learned=True, window=n) for n in (36, 24, 12)},
    "structural": Combination(STRUCTURAL, pooled=True),
}
