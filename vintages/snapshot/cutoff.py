"""The moment at which a vintage is cut from the archive, and which vintages an archive has."""

from dataclasses import dataclass, replace
from datetime import date

from oilcast.vintages.catalogue import clock
from oilcast.vintages.catalogue.markets import MARKETS
from oilcast.vintages.catalogue.months import (
    Month,
    label,
    last_day,
    month_of,
    months_of,
    optional_month,
    parse_day,
)
from oilcast.vintages.catalogue.targets import LABELS, TARGETS
from oilcast.vintages.completion.vintage import Vintage
from oilcast.vintages.errors import InputError, Unavailable
from oilcast.vintages.releases.archive import Archive
from oilcast.vintages.snapshot.public import public_part


@dataclass(frozen=True)
class Cutoff:
    day: date
    # Use no assumed release.
    strict: bool = False
    # Use only what a new install with no key would have fetched.
    public: bool = False

    @classmethod
    def of_month(cls, month: int, strict: bool = False, public: bool = False) -> "Cutoff":
        """The month's end. The running month is a provisional vintage as of today."""
        today = clock.today()
        if month > month_of(today):
            raise InputError(f"the vintage {label(month)} lies in the future: New York has {today}")
        return cls(min(last_day(month), today), strict, public)

    @classmethod
    def of_day(cls, day: date, strict: bool = False, public: bool = False) -> "Cutoff":
        if day > clock.today():
            raise InputError(f"the day {day} lies in the future")
        return cls(day, strict, public)

    @classmethod
    def asked(
        cls,
        archive: Archive,
        vintage: Month | None,
        on: str | date | None = None,
        strict: bool = False,
        public: bool = False,
    ) -> "Cutoff":
        """A day's end or a vintage's, by default the last vintage that the data allow."""
        if on is not None and vintage is not None:
            raise InputError("give a vintage or a day, not both")
        if on is not None:
            return cls.of_day(parse_day(on), strict, public)
        month = optional_month(vintage)
        return cls.of_month(vintage_range(archive, 0, month, month)[-1], strict, public)

    @property
    def month(self) -> int:
        return month_of(self.day)

    def earlier(self, origin: int) -> list["Cutoff"]:
        """The ends of the months before, under the same rules."""
        return [replace(self, day=last_day(month)) for month in range(origin, self.month)]

    def vintage(self, archive: Archive) -> Vintage:
        catalogue = archive.catalogue
        if self.public:
            archive = archive.only(name for name in archive.tracks if not catalogue[name].own)
        revised = archive.only(name for name in archive.tracks if not catalogue[name].traded)
        known = archive.as_of(self.day, self.strict)
        december = revised.as_of(date(self.day.year - 1, 12, 31), self.strict)
        known = public_part(known, self.day) if self.public else known
        return Vintage(known, self.day, december, catalogue)

    def inputs(self, archive: Archive) -> str:
        """Stands for all that this vintage and every earlier one can know. The day comes first."""
        rules = ("strict" if self.strict else "all") + (" public" if self.public else "")
        return f"{self.day} {rules} {archive.digest(self.day)}"


def vintage_range(archive: Archive, origin: int, first: int | None, last: int | None) -> range:
    """By default, from `origin` to the last month with a current real price of some target."""

    if first is None or last is None:
        priced = _months_with_prices(archive)
        if not priced:
            *others, final = LABELS.values()
            raise Unavailable(
                f"the store needs the CPI and a price of {', '.join(others)} or {final}"
            )
        if last is None:
            last = next((m for m in reversed(priced) if _has_real_price(archive, m)), priced[-1])
        if first is None:
            first = min(max(origin, priced[0]), last)
    check_window(first, last)
    return range(first, last + 1)


def check_window(first: int | None, last: int | None) -> None:
    for month in (first, last):
        if month is not None:
            Cutoff.of_month(month)
    if first is not None and last is not None and first > last:
        raise InputError(f"the first vintage, {label(first)}, is after the last, {label(last)}")


def _months_with_prices(archive: Archive) -> range:
    def span(names: list[str]) -> list[int]:
        logs = [archive.tracks[name].levels for name in names if name in archive.tracks]
        return [int(m) for log in logs if len(log.released) for m in months_of(log.released)]

    prices, cpi = span([*TARGETS, *(f"{market}_spot" for market in MARKETS)]), span(["cpi"])
    if not prices or not cpi:
        return range(0)
    end = min(max(prices) + 1, month_of(clock.today()))
    return range(max(min(prices), min(cpi)), end + 1)


def _has_real_price(archive: Archive, month: int) -> bool:
    vintage = Cutoff.of_month(month).vintage(archive)

    def is_current(name: str) -> bool:
        try:
            vintage.current(name)
        except Unavailable:
            return False
        return True

    return is_current("cpi") and any(map(is_current, TARGETS))
