"""rea: 100 times the residual of log(freight rates / CPI) on a line (section 5.1)."""

from collections.abc import Sequence

import numpy as np

from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.months import Months
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.releases.monthly import START, Mark, Monthly

_SHORTEST_SAMPLE = 24


def mean_of_cargoes(cargoes: Sequence[Monthly]) -> Monthly:
    """The equal-weighted mean of the rates that are quoted in each month."""
    months = np.arange(min(each.first for each in cargoes), max(each.last for each in cargoes) + 1)
    mean = np.ma.masked_invalid([each.at(months) for each in cargoes]).mean(axis=0)
    return Monthly.marked(int(months[0]), mean.filled(np.nan), Mark.DERIVED_CARGO_MEAN)


def spliced(freight: Monthly, baltic: Monthly) -> Monthly:
    """Freight rates scaled to the Baltic index where that begins, and averaged with it after."""
    months = np.arange(min(freight.first, baltic.first), max(freight.last, baltic.last) + 1)
    rates, index = freight.at(months), baltic.at(months)
    both = ~np.isnan(rates + index)
    if not both.any():
        raise Unavailable("freight_rates and baltic_dry have no month in common to splice at")
    rates = rates * (index / rates)[both][0]
    values = np.where(both, (rates + index) / 2, np.fmax(rates, index))
    return Monthly.marked(int(months[0]), values, Mark.DERIVED_FROM_FREIGHT)


def from_nominal(rates: Monthly, cpi: Monthly, vintage: int, mark: Mark) -> Monthly:
    months = _sample(rates, vintage)
    return _detrended(months, 100 * np.log(rates.at(months) / cpi.at(months)), mark)


def from_real(index: Monthly, vintage: int, mark: Mark) -> Monthly:
    months = _sample(index, vintage)
    return _detrended(months, index.at(months), mark)


def _sample(series: Monthly, vintage: int) -> Months:
    return np.arange(max(series.first, START), min(series.last, vintage - 1) + 1)


def _detrended(months: Months, values: Floats, mark: Mark) -> Monthly:
    known = ~np.isnan(values)
    if known.sum() < _SHORTEST_SAMPLE:
        raise Unavailable(f"rea needs {_SHORTEST_SAMPLE} months of freight rates and CPI")
    line = np.polynomial.Polynomial.fit(months[known], values[known], 1)
    span = slice(known.argmax(), len(known) - known[::-1].argmax())
    return Monthly.marked(int(months[span][0]), (values - line(months))[span], mark)
