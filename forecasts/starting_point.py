"""Starting a forecast from the last close. A month's mean is two weeks old by the month's end."""

from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.targets import Target
from oilcast.vintages.snapshot.view import Snapshot


def from_last_close(known: Snapshot, target: Target, prices: Floats, start: float) -> Floats:
    """Real prices that a model grew from `start`, grown from the last close in its place.

    A target that is not traded takes its market's close over its market's mean.
    """
    close = known.real_price(target) * known.last_close(target.market) / known.latest(target.market)
    return prices * (close / start)
