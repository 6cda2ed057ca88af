"""What makes a model admissible. With impact responses B = L Q, each restriction is linear in one
column of the rotation Q, so each shock has a cone.

The variables are production growth and the log real price in percent, real activity, and the
change in stocks.
"""

from dataclasses import dataclass

import numpy as np

from oilcast.models.arrays import Floats
from oilcast.models.kilian_murphy.reduced_form import ReducedForm

VARIABLES = ("production", "activity", "price", "stocks")
PRODUCTION, ACTIVITY, PRICE, STOCKS = range(4)
# The VAR has these as changes.
FLOWS = [PRODUCTION, STOCKS]
# Each of the first three raises the price.
SHOCKS = ("supply", "demand", "speculation", "other")
SUPPLY, DEMAND, SPECULATION, OTHER = range(4)


@dataclass(frozen=True)
class Restrictions:
    """The defaults are the paper's."""

    # The most that production answers the price on impact, after either shock to demand.
    max_supply_elasticity: float = 0.0258
    # The most that use answers the price on impact, after a shock to supply; without its sign.
    max_demand_elasticity: float = 0.8
    # How long a loss of supply keeps production and activity down and the price up.
    sign_months: int = 12


def use_weights(production: Floats, stock_changes: Floats) -> Floats:
    """w, such that an impact b changes use by w @ b percent, on average over the sample.

    Use is production less the change in stocks, both in the same barrels a month.
    """
    use = production - stock_changes.mean()
    return np.array([np.mean(production / use), 0, 0, -100 * np.mean(1 / use)])


def in_levels(responses: Floats) -> Floats:
    """Responses by (..., step, variable, shock), with those of production and stocks cumulated."""
    levels = responses.copy()
    levels[..., FLOWS, :] = responses[..., FLOWS, :].cumsum(axis=-3)
    return levels


def cones(form: ReducedForm, use: Floats, limits: Restrictions) -> tuple[Floats, Floats, Floats]:
    """Of supply, demand and speculation: a column q of Q is admissible if cone @ q >= 0."""
    production, activity, price, stocks = np.moveaxis(form.factor, -2, 0)
    inelastic = limits.max_supply_elasticity * price - production
    used = use @ form.factor
    later = in_levels(form.responses(limits.sign_months)) @ form.factor[..., None, :, :]
    signed = later[..., :STOCKS, :] * np.array([-1, -1, 1])[:, None]
    lasting = np.moveaxis(signed.reshape(*price.shape[:-1], -1, 4), -2, 0)
    return (
        np.stack([-used, used + limits.max_demand_elasticity * price, *lasting], axis=-2),
        np.stack([inelastic, activity, production, price], axis=-2),
        np.stack([inelastic, -activity, stocks, production, price], axis=-2),
    )


def reach(form: ReducedForm, limits: Restrictions) -> float:
    """The largest first element of a unit column that meets the bound on supply's elasticity.

    Of many draws, it is the largest in any.
    """
    bound, price = limits.max_supply_elasticity, form.factor[..., PRICE, :]
    cost = form.factor[..., 0, 0] - bound * price[..., 0]
    gain = bound * np.linalg.norm(price[..., 1:], axis=-1)
    return float(np.max(gain / np.hypot(gain, np.maximum(cost, 0))))
