from oilcast.forecasts.about import About
from oilcast.forecasts.forecast import Forecast
from oilcast.vintages.catalogue.targets import HORIZONS, Target
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.snapshot.view import Snapshot

ABOUT = About(
    "Oil repeats the recent growth of industrial raw materials prices",
    needs="a raw materials index",
)


def raw_materials(known: Snapshot, target: Target) -> Forecast:
    """R(t+h) = R(t) (1 + growth of raw materials prices over the last h months - E(h))."""
    index = known.monthly("raw_materials").to_numpy()
    if len(index) <= HORIZONS[-1]:
        raise Unavailable(f"raw_materials has {len(index)} months; the model needs 25")
    growth = index[-1] / index[-1 - HORIZONS] - 1
    return Forecast(real=known.real_price(target) * (1 + growth - known.expected_inflation))
