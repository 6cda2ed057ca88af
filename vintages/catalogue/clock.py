"""The time in New York, where the sources publish and trade. The machine may be a day off."""

from datetime import date, datetime
from zoneinfo import ZoneInfo

NEW_YORK = ZoneInfo("America/New_York")


def now() -> datetime:
    return datetime.now(NEW_YORK)


def today() -> date:
    """The later of the two dates, so that neither a download nor the user's day is the future."""
    return max(date.today(), now().date())
