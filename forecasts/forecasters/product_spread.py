import numpy as np

from oilcast.forecasts.about import About
from oilcast.forecasts.forecast import Forecast
from oilcast.forecasts.forecasters._spreads import TRAINING_MONTHS, product_spreads
from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.targets import Target
from oilcast.vintages.snapshot.view import Snapshot

ABOUT = About(
    "Oil follows the spreads of gasoline and heating oil, with drifting coefficients",
    needs="gasoline and heating oil prices",
    nests=("no_change",),
)


def product_spread(known: Snapshot, target: Target) -> Forecast:
    """R(t+h) = R(t) exp(b1(t,h) (s_gasoline - s) + b2(t,h) (s_heating - s) - E(h)).

    The coefficients are random walks, and the forecast is the mean over 1,000 Gibbs draws.
    """
    price = known.real_price(target) * np.exp(-known.expected_inflation)
    market = target.market
    return Forecast(price * known.once((__name__, market), lambda: _growth(known, market)))


def _growth(known: Snapshot, market: str) -> Floats:
    # It brings numba, which a command that only reads ABOUT shouldn't wait for.
    from oilcast.models import drifting_regression

    changes, spreads = product_spreads(known, market, ["gasoline", "heating_oil"])
    early, late = slice(TRAINING_MONTHS), slice(TRAINING_MONTHS, None)
    prior = drifting_regression.training_prior(changes[early], spreads[early])
    # The last h changes are still unknown, so the coefficients drift on for h months.
    rng = known.random(f"product_spread {market}")
    draws = drifting_regression.sample(changes[late], spreads[late], prior, rng)
    return np.asarray(np.exp(draws.last_coefficients @ spreads[-1]).mean(axis=0))
