"""The one clock: New York's, where the sources publish and trade. The machine may be a day off."""

from datetime import date, datetime
from zoneinfo import ZoneInfo

NEW_YORK = ZoneInfo("America/New_York")


def now() -> datetime:
    return datetime.now(NEW_YORK)


def today() -> date:
    return now().date()


def users_today() -> date:
    """The last day that isn't the future to a user, whose own may have begun already."""
    return max(date.today(), today())


def day_of(moment: str) -> date:
    """Of a time in ISO form, with its zone."""
    return datetime.fromisoformat(moment).astimezone(NEW_YORK).date()
