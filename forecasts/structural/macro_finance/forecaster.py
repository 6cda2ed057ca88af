from functools import lru_cache

import numpy as np
import pandas as pd

from oilcast.forecasts.forecast import Forecast
from oilcast.forecasts.structural.bridge import bridged
from oilcast.forecasts.structural.macro_finance.inputs import CONTRACTS, check_current, macro_data
from oilcast.models.arrays import Floats
from oilcast.models.errors import FitError
from oilcast.models.macro_finance.analysis import risk_premia
from oilcast.models.macro_finance.estimation import MacroFinanceFit, far_months, fit
from oilcast.models.macro_finance.sample import Sample
from oilcast.models.macro_finance.simulation import price_paths, with_volatility_of
from oilcast.vintages.catalogue.targets import HORIZONS, Target
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.snapshot.view import Snapshot

_PAIRS_OF_PATHS = 1000
_AMPLE_FAR_MONTHS = 36
# The model has one variance since 1964, though posted prices hardly moved until the 1980s.
_VOLATILITY_MONTHS = 120


def macro_finance(known: Snapshot, target: Target) -> Forecast:
    """Shu's (2016) model under the real-world measure, simulated from the filtered state.

    It is estimated on each December's vintage, and filtered on the current one.
    """
    return bridged(known, target, *known.once(__name__, lambda: _wti_paths(known)))


def _wti_paths(known: Snapshot) -> tuple[Floats, float]:
    """And the real price that they start from."""
    check_current(known)
    basis, last = _estimation_sample(known)
    # Both vintages have measured this month's price level, so a change of base year cancels.
    dollars_of = last - 12
    try:
        sample = macro_data(basis, dollars_of, last=last).sample
        model = _fit_once(len(sample), sample.economy.tobytes(), sample.futures.tobytes())
    except (Unavailable, FitError) as error:
        raise type(error)(f"estimating on the vintage {basis.month}: {error}") from None
    for caveat in model.caveats:
        known.note(caveat)
    data = macro_data(known, dollars_of)
    if data.spot_sources[-1] == "front":
        known.note("contract 1 stands in for wti_spot, which lacks the last day of the futures")
    states = model.filtered(data.sample)
    premia = risk_premia(model.parameters).at(states.means[-1])
    for contract in (3, 12, 24):
        known.reading(f"Risk premium on contract {contract}, %", 100 * premia[contract - 1])
    recent = with_volatility_of(model.parameters, states.means[-_VOLATILITY_MONTHS - 1 :])
    growth = price_paths(
        recent, states.means[-1], states.covariances[-1],
        len(HORIZONS), _PAIRS_OF_PATHS, known.random("macro_finance"),
        lead=known.month_left("wti", known.settlements("wti", 2).index[-1].date()),
    )  # fmt: skip
    return data.last_price * growth / known.price_level, 100 * data.last_price / known.latest("cpi")


def _estimation_sample(known: Snapshot) -> tuple[Snapshot, pd.Period]:
    """Free data has far contracts only for the last two years, so none of them can be spared."""
    december = known if (known.day.month, known.day.day) == (12, 31) else known.last_december()
    curves = known.curves("wti", closing=True, filled=False)[CONTRACTS]
    if far_months(curves.loc[: december.month].to_numpy()) >= _AMPLE_FAR_MONTHS:
        return december, december.month
    count = far_months(curves.to_numpy()[:-1])
    known.note(f"estimated on this vintage, in which only {count} past months have far contracts")
    return known, known.month - 1


@lru_cache(maxsize=64)
def _fit_once(months: int, economy: bytes, futures: bytes) -> MacroFinanceFit:
    """Keyed by the data's content, so the cache saves time and can change no result."""
    observed, quoted = (np.frombuffer(data).reshape(months, -1) for data in (economy, futures))
    return fit(Sample(observed, quoted))
