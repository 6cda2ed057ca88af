"""Fits with two, three and four regimes, to choose between by an information criterion."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal

from oilcast.models.errors import FitError
from oilcast.models.ms_svar.result import MsSvarFit

Criterion = Literal["aic", "sc"]
REGIME_COUNTS = (2, 3, 4)


@dataclass(frozen=True)
class Candidates:
    """By number of regimes: the fits, and why the other numbers have none."""

    fits: dict[int, MsSvarFit]
    failures: dict[int, str]

    def best(self, criterion: Criterion) -> MsSvarFit:
        return min(self.fits.values(), key=lambda fit: float(getattr(fit, criterion)))


def compare_regimes(
    fit: Callable[[int], MsSvarFit], counts: Iterable[int] = REGIME_COUNTS
) -> Candidates:
    fits, failures = {}, {}
    for count in counts:
        try:
            fits[count] = fit(count)
        except FitError as error:
            failures[count] = str(error)
    if not fits:
        raise FitError(next(iter(failures.values())))
    return Candidates(fits, failures)
