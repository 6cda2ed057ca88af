"""What a new install with no key and no licence would have fetched on a day."""

from collections.abc import Iterator, Mapping
from datetime import date

import numpy as np

from oilcast.vintages.catalogue.contracts import front_delivery, last_trade_days, spot_days
from oilcast.vintages.catalogue.downstream import FAR_MATURITIES
from oilcast.vintages.catalogue.markets import MARKETS
from oilcast.vintages.catalogue.months import first_days, last_days, months_of
from oilcast.vintages.catalogue.publication import last_reported_spot_day
from oilcast.vintages.catalogue.series import MATURITIES, futures_name, settlement_name
from oilcast.vintages.completion.spot import SPOT_MARKETS
from oilcast.vintages.releases.known import Known

_LICENSED = {"raw_materials", "raw_materials_spot", "baltic_dry", "baltic_dry_mean"}
_LICENSED |= {settlement_name(market, far) for market in MARKETS for far in FAR_MATURITIES}
_EIA_CONTRACTS_END = np.datetime64("2024-04-05")
_NEVER, _ALWAYS = np.datetime64("9999-12-31"), np.datetime64("0001-01-01")


def public_part(known: Mapping[str, Known], day: date) -> dict[str, Known]:
    """A monthly mean is known only if all of its days are."""
    kept = {name: series for name, series in known.items() if name not in _LICENSED}
    for daily, monthly, market, until, since in _gaps(day):
        if series := kept.get(daily):
            kept[daily] = series.where((series.periods <= until) | (series.periods >= since))
        if series := kept.get(monthly):
            months, calendar = months_of(series.periods), spot_days(market)
            first = np.busday_offset(first_days(months), 0, "forward", busdaycal=calendar)
            last = np.busday_offset(last_days(months), 0, "backward", busdaycal=calendar)
            kept[monthly] = series.where((last <= until) | (first >= since))
    return {name: series for name, series in kept.items() if len(series.values)}


def _gaps(day: date) -> Iterator[tuple[str, str, str, np.datetime64, np.datetime64]]:
    """A daily price, its mean and its market; it is known until one day, and since another."""
    reported = last_reported_spot_day(day)
    for name, market in SPOT_MARKETS.items():
        yield f"{name}_spot", name, market, reported, _NEVER
    for market in MARKETS:
        (front,) = front_delivery(market, np.array([day], "datetime64[D]"))
        # From this day on, each nearby contract is one that is still listed.
        listed = last_trade_days(market, front - np.array(MATURITIES)) + np.timedelta64(1, "D")
        for maturity in MATURITIES[1:]:
            from_eia = maturity <= MARKETS[market].eia_contracts
            until = min(reported, _EIA_CONTRACTS_END) if from_eia else _ALWAYS
            names = settlement_name(market, maturity), futures_name(market, maturity)
            yield *names, market, until, listed[maturity - 1]
