"""A vintage's market prices: last closes, the running month's means, and futures curves."""

from collections.abc import Callable, Mapping
from datetime import date
from functools import partial

import numpy as np

from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.contracts import are_old, front_delivery
from oilcast.vintages.catalogue.markets import MARKETS
from oilcast.vintages.catalogue.months import Days, label, month_of, months_of
from oilcast.vintages.catalogue.series import (
    CATALOGUE,
    MATURITIES,
    OUTLOOK_CURVE,
    futures_name,
    settlement_name,
)
from oilcast.vintages.completion import curves, nowcasts, spot
from oilcast.vintages.completion.curves import Curves
from oilcast.vintages.completion.memo import Memo, Usage
from oilcast.vintages.completion.nowcasts import is_fresh
from oilcast.vintages.completion.spot import SPOT_MARKETS, Closes
from oilcast.vintages.releases.known import Known
from oilcast.vintages.releases.monthly import Mark, Monthly

# EIA's weekly prices are thirteen days old after two Monday holidays in a row.
_OLDEST_SPOT_IN_DAYS = 14
# Until the next Outlook is overdue.
_OLDEST_OUTLOOK_CURVE = np.timedelta64(45, "D")


class Markets:
    def __init__(self, known: Mapping[str, Known], day: date, memo: Memo) -> None:
        self._known, self._day, self._month, self._memo = known, day, month_of(day), memo

    def closes(self, name: str) -> Closes | None:
        """Of one of SPOT_MARKETS, carried to the newest futures price. They may end long ago."""

        def carry() -> Closes | None:
            daily, market = self._known.get(f"{name}_spot"), SPOT_MARKETS[name]
            found = daily and spot.closes(daily, market, self._settlements(market))
            return found if found and len(found.days) else None

        return self._memo.get(("closes", name), carry)

    def current_closes(self, name: str) -> Closes | None:
        """The same unless they are stale, with a note if they are carried or old."""
        closes = self.closes(name)
        if closes is None or not is_fresh(closes.days, self._day, _OLDEST_SPOT_IN_DAYS):
            return None
        if closes.carried:
            measured, last = closes.days[[-1 - closes.carried, -1]]
            self._note(f"{name}_spot is a nowcast, carried by futures from {measured} to {last}")
        if are_old(SPOT_MARKETS[name], closes.days[-1].item(), self._day):
            self._note(f"{name}_spot is old: its last day is {closes.days[-1]}")
        return closes

    def mean(self, name: str) -> Monthly | None:
        """A price's monthly means, with those of unfinished months nowcast."""
        daily = self._known.get(CATALOGUE[name].mean_of or "")
        series = self._published_mean(name)
        if daily and name in SPOT_MARKETS and (closes := self.current_closes(name)):
            if series and closes.days[-1] > daily.periods[-1]:
                # A mean that lacks its last day or two is published, and we now know better.
                series = series.before(months_of(closes.days[closes.days > daily.periods[-1]])[0])
            return nowcasts.by_days_so_far(series, daily, self._day, SPOT_MARKETS[name], closes.on)
        if daily and name not in SPOT_MARKETS and is_fresh(daily.periods, self._day):
            last = partial(np.full_like, fill_value=daily.values[-1], dtype=float)
            return nowcasts.by_days_so_far(series, daily, self._day, "wti", last)
        return series

    def observed_curves(self, market: str, closing: bool) -> Curves:
        """Monthly means of the nearby contracts, or their prices on each month's last day."""

        def observe() -> Curves:
            if closing:
                columns = curves.month_ends(self._settlements(market), self._day)
                return Curves.from_columns(columns, self._month)
            columns = [self._published_mean(futures_name(market, m)) for m in MATURITIES]
            # In a finished month, a contract quoted on too few days is filled and not nowcast.
            if not any(column and column.last == self._month for column in columns):
                columns = list(map(partial(self._nearby_mean, market), MATURITIES, columns))
            return Curves.from_columns(columns, self._month)

        return self._memo.get(("observed", market, closing), observe)

    def filled_curves(self, market: str, closing: bool) -> Curves:
        def fill() -> Curves:
            observed = self.observed_curves(market, closing)
            if closing and np.sum(~np.isnan(observed.prices[-1])) < 2:
                observed = self._with_stand_in(market, observed)
            like = MARKETS[market].shaped_like
            guide = partial(self.filled_curves, like, closing) if like else None
            return curves.filled(observed, guide)

        return self._memo.get(("filled", market, closing), fill)

    def curve_day(self, market: str) -> Days:
        """The day of the last closing curve, in an array that is empty if there is none."""
        lead = next(filter(None, self._settlements(market)), None)
        if lead and is_fresh(lead.periods, self._day):
            return lead.periods[-1:]
        closes = self.current_closes(market)
        return closes.days[-1:] if closes else np.array([], "datetime64[D]")

    def _with_stand_in(self, market: str, observed: Curves) -> Curves:
        """An older curve, moved to the level of today's front month, or else of the spot price."""
        older, prices = self._recent_curve(market), observed.prices[-1]
        # With a front month of its own, Brent takes whatever shape WTI has.
        if not MARKETS[market].shaped_like or np.isnan(prices).all():
            older = older or self._outlook_curve()
        if older is None or not len(day := self.curve_day(market)):
            return observed
        by_delivery, mark, note = older
        if np.isnan(prices).all() and (closes := self.current_closes(market)):
            prices = np.append(closes.values[-1], prices[1:])
        shape = by_delivery.at(front_delivery(market, day) + np.array(MATURITIES) - 1)
        self._note(note)
        return observed.with_last(curves.in_shape(prices[None], shape[None])[0], mark)

    def _recent_curve(self, market: str) -> tuple[Monthly, Mark, str] | None:
        dailies = self._settlements(market)
        if not (dailies[1] and is_fresh(dailies[1].periods, self._day)):
            return None
        day = dailies[1].periods[-1:]
        prices = np.array([daily.at(day)[0] if daily else np.nan for daily in dailies])
        curve = Monthly.marked(front_delivery(market, day)[0], prices, Mark.PUBLISHED)
        return curve, Mark.FILLED_RECENT_SHAPE, f"the {market} curve has the shape of {day[0]}"

    def _outlook_curve(self) -> tuple[Monthly, Mark, str] | None:
        known = self._known.get(OUTLOOK_CURVE)
        if not known or np.datetime64(self._day) - known.editions.max() > _OLDEST_OUTLOOK_CURVE:
            return None
        newest = known.where(known.editions == known.editions.max())
        issue = label(months_of(newest.editions)[0])
        note = f"EIA's monthly WTI curve of {issue} stands in for daily futures prices"
        return Monthly.from_known(newest), Mark.FILLED_EIA_SHAPE, note

    def _nearby_mean(self, market: str, maturity: int, series: Monthly | None) -> Monthly | None:
        daily = self._known.get(settlement_name(market, maturity))
        if not (daily and is_fresh(daily.periods, self._day)):
            return series
        later = self._by_delivery(market, maturity)
        return nowcasts.by_days_so_far(series, daily, self._day, market, later)

    def _by_delivery(self, market: str, maturity: int) -> Callable[[Days], Floats]:
        """The last close of the contract that will be this nearby one on each day."""
        (curve,) = curves.from_nearest(self.observed_curves(market, closing=True).prices[-1:])

        def on(days: Days) -> Floats:
            fronts = front_delivery(market, np.append(self.curve_day(market), days))
            return np.asarray(curve.take(maturity - 1 + fronts[1:] - fronts[0], mode="clip"))

        return on

    def _settlements(self, market: str) -> list[Known | None]:
        return [self._known.get(settlement_name(market, m)) for m in MATURITIES]

    def _published_mean(self, name: str) -> Monthly | None:
        return Monthly.from_known(self._known[name]) if name in self._known else None

    def _note(self, text: str) -> None:
        self._memo.record(Usage(notes={text}))
