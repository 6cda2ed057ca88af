"""Calendar months, quarters and years."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from oilcast.vintages.errors import InputError, unknown

Frequency = Literal["monthly", "quarterly", "annual"]
MONTHS_IN = {"monthly": 1, "quarterly": 3, "annual": 12}


def months_in(frequency: str) -> int:
    if str(frequency) not in MONTHS_IN:
        raise unknown("frequency", frequency, MONTHS_IN)
    return MONTHS_IN[frequency]


def checked_frequencies(given: str | Sequence[str]) -> dict[str, int]:
    """Each with its length in months."""
    names = list(given) if isinstance(given, list | tuple) else [str(given)]
    if not names:
        raise InputError("the list of frequencies is empty")
    return {name: months_in(name) for name in names}


def periods_ahead(vintage: int, horizons: NDArray[np.int64], length: int) -> NDArray[np.int64]:
    """The horizon, in calendar periods of `length` months, that holds each monthly horizon."""
    return (vintage % length + horizons) // length
