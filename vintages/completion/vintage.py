"""A vintage: what was known on a day, completed to that day's month when a series is asked for."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import date

import numpy as np

from oilcast.vintages.catalogue.markets import MARKETS
from oilcast.vintages.catalogue.months import label, month_of
from oilcast.vintages.catalogue.publication import GRACE_IN_MONTHS, AfterItsEnd, MonthsLater
from oilcast.vintages.catalogue.series import (
    BALANCE,
    CARGOES,
    CATALOGUE,
    MATURITIES,
    Series,
    futures_name,
    lookup,
)
from oilcast.vintages.catalogue.targets import TARGETS, Target
from oilcast.vintages.completion import activity, backcasts, balance, nowcasts
from oilcast.vintages.completion.markets import Markets
from oilcast.vintages.completion.memo import Memo, Usage
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.releases.known import Known
from oilcast.vintages.releases.monthly import Mark, Monthly

_NOWCAST = (
    "cpi",
    "world_production",
    "us_crude_stocks",
    "us_commercial_crude_stocks",
    "us_petroleum_stocks",
)
# Their trends were fitted on later data.
_FITTED_LATER = ("igrea", "igrea_nominal", "rea")
_CURVE_SERIES = {futures_name(market, m): (market, m) for market in MARKETS for m in MATURITIES}
_CARGOES = [f"freight_{cargo}" for cargo in CARGOES]
_PROXY = ("world_bank_metals", "world_bank_raw_materials")
_OECD_ENLARGED = np.datetime64("2001-12-01")


class Vintage:
    def __init__(
        self,
        known: Mapping[str, Known],
        day: date,
        december: Mapping[str, Known] | None = None,
        catalogue: Mapping[str, Series] = CATALOGUE,
    ) -> None:
        """`december` holds the revised series as they stood at the end of the year before."""
        self._december = {n: k for n, k in (december or {}).items() if n not in _FITTED_LATER}
        self.day, self.month, self.memo = day, month_of(day), Memo()
        self.catalogue, self._known = catalogue, _from_their_starts(known)
        self.markets = Markets(self._known, day, self.memo)
        self._assumed = {
            name: (int(series.assumed.sum()), len(series.assumed))
            for name, series in self._known.items()
            if not catalogue[name].traded
        }
        # Detrend now, so that the indices as published can be put out of reach.
        with suppress(Unavailable):
            self.series("rea")
        for name in _FITTED_LATER:
            self._known.pop(name, None)
        self.memo.total = Usage()

    def __contains__(self, name: str) -> bool:
        return name in self._known

    def last_december(self) -> "Vintage":
        """The vintage of the December before, without rea. Market prices are this vintage's."""
        day = date(self.day.year - 1, 12, 31)
        prices = {n: k.until(day) for n, k in self._known.items() if self.catalogue[n].traded}
        known = self._december | {n: k for n, k in prices.items() if len(k.values)}
        return Vintage(known, day, catalogue=self.catalogue)

    def known(self, name: str) -> Known:
        """A series as it stood, with nothing added."""
        if name not in self._known:
            lookup(name, self.catalogue)
            if name in _FITTED_LATER:
                raise Unavailable(f"{name} as published has a later trend; use the vintage's rea")
            raise Unavailable(f"no {name} was known on {self.day}")
        self.memo.record(Usage(series={name}))
        return self._known[name]

    def series(self, name: str) -> Monthly:
        """A monthly series, completed as far as it can be. A stale one ends before the vintage."""
        return self.memo.get(name, lambda: self._complete(name))

    def current(self, name: str) -> Monthly:
        series = self.series(name)
        if series.last < self.month or np.isnan(series.values[-1]):
            months = series.months[~np.isnan(series.values)]
            if not len(months):
                raise Unavailable(f"no {name} was known on {self.day}")
            raise Unavailable(f"{name} is stale: its last month is {label(months[-1])}")
        return series

    def outlook(self, name: str) -> Monthly | None:
        """A series as the newest Outlook has it, with its forecasts; none if that is not recent."""
        return balance.newest_path(self.known(name), self.month) if name in self else None

    def assumed_share(self, usage: Usage) -> float:
        """Of the values known in the revised series that were read, the share that is assumed."""
        counts = [self._assumed[name] for name in usage.series if name in self._assumed]
        return sum(assumed for assumed, _ in counts) / max(sum(total for _, total in counts), 1)

    def _complete(self, name: str) -> Monthly:
        recipes = {
            "oecd_petroleum_stocks": self._oecd_petroleum,
            "oecd_crude_stocks": self._oecd_crude,
            "rea": self._rea,
            "freight_rates": self._freight_rates,
            "raw_materials": self._raw_materials,
        }
        if name in recipes:
            return recipes[name]()
        if name in TARGETS and not TARGETS[name].is_traded:
            return self._following(TARGETS[name])
        if name in _CURVE_SERIES:
            market, maturity = _CURVE_SERIES[name]
            return self.markets.filled_curves(market, closing=False).column(maturity)
        entry = lookup(name, self.catalogue)
        if entry.mean_of and (mean := self.markets.mean(name)):
            return mean.interpolated()
        if name in _NOWCAST:
            measured = Monthly.from_known(self.known(name).without_hindsight())
            return self._nowcast(name, measured.interpolated())
        if name in BALANCE:
            return self._of_balance(name)
        series = self._measured(name)
        if entry.own and entry.frequency == "monthly" and self._is_timely(name, series):
            return nowcasts.carried(series, self.month)
        return series

    def _nowcast(self, name: str, measured: Monthly) -> Monthly:
        """By the publisher's estimates and the Outlook's changes, and else by the mean change."""
        series = measured.by_estimates(self.known(name).estimates, self.month)
        if not self._is_timely(name, measured):
            if name != "cpi":
                return series
            # It only deflates, so a nominal forecast can do without it.
            late = f"the CPI is stale: its last month is {label(measured.last)}"
            self.memo.record(Usage(notes={f"{late}, so real prices rest on its trend since"}))
        follow = balance.FOLLOWERS.get(name)
        followed = follow(series, self._leader, self.month) if follow else None
        return followed or series.by_mean_change(self.month)

    def _leader(self, name: str) -> Monthly | None:
        """Not counted as read: its history goes unused, and would dilute the assumed share."""
        return balance.newest_path(self._known.get(name), self.month)

    def _of_balance(self, name: str) -> Monthly:
        if path := self.outlook(name):
            return path.before(self.month + 1)
        known = self.known(name)
        measured = Monthly.from_known(known.without_hindsight()).interpolated()
        series = measured.by_estimates(known.estimates, self.month)
        return nowcasts.carried(series, self.month) if self._is_timely(name, measured) else series

    def _measured(self, name: str) -> Monthly:
        series = Monthly.from_known(self.known(name))
        return series.interpolated() if self.catalogue[name].frequency == "monthly" else series

    def _optional(self, name: str) -> Monthly | None:
        return self._measured(name) if name in self else None

    def _is_timely(self, name: str, series: Monthly) -> bool:
        publication = self.catalogue[name].publication
        assert isinstance(publication, MonthsLater | AfterItsEnd)
        return self.month - series.last <= publication.lag_in(self.month) + GRACE_IN_MONTHS

    def _following(self, target: Target) -> Monthly:
        measured = self._measured(target.name)
        for index, backcast in backcasts.OF_TARGETS.get(target.name, {}).items():
            if index in self:
                measured = backcast(measured, self._measured(index))
        series = measured.by_estimates(self.known(target.name).estimates, self.month)
        if self._is_timely(target.name, measured):
            with suppress(Unavailable):
                return nowcasts.by_growth_of(
                    series, self.series(target.market), self.month, target.market
                )
        return series

    def _raw_materials(self) -> Monthly:
        """The CRB index while it is current; else a whole history of the proxy, never a splice."""
        index = self.markets.mean("raw_materials")
        if not (index and index.last == self.month) and all(name in self for name in _PROXY):
            metals, crops = map(self._measured, _PROXY)
            mean = np.sqrt(metals.values * crops.at(metals.months))
            proxy = Monthly.marked(metals.first, mean, Mark.DERIVED_WORLD_BANK_PROXY)
            if self._is_timely(_PROXY[0], proxy):
                self.memo.record(Usage(notes={"raw_materials is a proxy from the World Bank"}))
                return nowcasts.carried(proxy, self.month)
        return index.interpolated() if index else self._measured("raw_materials")

    def _oecd_petroleum(self) -> Monthly:
        name = "oecd_petroleum_stocks"
        oecd = self._measured(name)
        # The newest edition sets the level of the whole chained series.
        if self.known(name).editions[-1] < _OECD_ENLARGED:
            members = self._optional("oecd_new_member_stocks")
            oecd = backcasts.with_new_members(oecd, members)
            if oecd.marks[-1] == Mark.DERIVED_OLD_MEMBERSHIP:
                self.memo.record(Usage(notes={"OECD stocks lack the members added in 2001-12"}))
        if us := self._optional("us_petroleum_stocks"):
            oecd = backcasts.oecd_by_us_growth(oecd, us)
        return self._nowcast(name, oecd)

    def _oecd_crude(self) -> Monthly:
        """US crude stocks times the OECD/US ratio of petroleum stocks.

        The ratio is that of the nowcasts where the Outlook leads them, and else its last is kept.
        """
        oecd, us = self.series("oecd_petroleum_stocks"), self.series("us_petroleum_stocks")
        measured = min(oecd.without_nowcasts().last, us.without_nowcasts().last)
        led = oecd.marks[-1] == Mark.NOWCAST_OUTLOOK_CHANGE and us.last == self.month
        crude = self.series("us_crude_stocks")
        months = np.arange(max(oecd.first, us.first, crude.first), measured + 1)
        if not len(months) or crude.last < months[0]:
            raise Unavailable("US and OECD stocks have no month in common")
        ratio = oecd.at(months) / us.at(months)
        series = Monthly.marked(int(months[0]), ratio, Mark.DERIVED_STOCK_RATIO)
        if led:
            later = np.arange(measured + 1, self.month + 1)
            series = series.extended(oecd.at(later) / us.at(later), Mark.NOWCAST_OUTLOOK_CHANGE)
        elif self._is_timely("oecd_crude_stocks", series):
            series = nowcasts.carried(series, self.month, Mark.NOWCAST_RATIO_CARRIED)
        return Monthly(series.first, series.values * crude.at(series.months), series.marks)

    def _freight_rates(self) -> Monthly:
        if "freight_rates" in self or not (cargoes := [n for n in _CARGOES if n in self]):
            return self._measured("freight_rates")
        rates = [Monthly.from_known(self.known(name)) for name in cargoes]
        return activity.mean_of_cargoes(rates).interpolated()

    def _rea(self) -> Monthly:
        """By the first route that is up to date."""
        freight = next((name for name in _CARGOES if name in self), "freight_rates")
        routes = [
            route
            for needs, route in (
                ((freight, "baltic_dry_mean"), self._rea_from_freight),
                (
                    ("igrea_nominal",),
                    lambda: self._deflated("igrea_nominal", Mark.DERIVED_FROM_IGREA),
                ),
                (("rea",), self._rea_as_imported),
                (("baltic_dry_mean",), self._rea_from_baltic),
            )
            if all(name in self for name in needs)
        ]
        if not routes:
            raise Unavailable(f"rea needs igrea or baltic_dry, and neither was known on {self.day}")
        for route in routes:
            if self._is_timely("rea", rea := route()):
                return nowcasts.carried(rea, self.month)
        return routes[0]()

    def _deflated(self, name: str, mark: Mark) -> Monthly:
        return activity.from_nominal(self._measured(name), self.series("cpi"), self.month, mark)

    def _rea_from_freight(self) -> Monthly:
        rates = activity.spliced(self.series("freight_rates"), self._measured("baltic_dry_mean"))
        cpi = self.series("cpi")
        return activity.from_nominal(rates, cpi, self.month, Mark.DERIVED_FROM_FREIGHT)

    def _rea_as_imported(self) -> Monthly:
        return activity.from_real(self._measured("rea"), self.month, Mark.DERIVED_FROM_IMPORTED_REA)

    def _rea_from_baltic(self) -> Monthly:
        return self._deflated("baltic_dry_mean", Mark.DERIVED_FROM_BALTIC_ALONE)


def _from_their_starts(known: Mapping[str, Known]) -> dict[str, Known]:
    cut = {
        name: series.where(series.periods >= np.datetime64(start))
        for name, series in known.items()
        if name in CATALOGUE and (start := CATALOGUE[name].starts)
    }
    return {name: series for name, series in {**known, **cut}.items() if len(series.values)}
