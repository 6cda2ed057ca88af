"""The time in New York, where the sources publish and trade. The machine may be a day off."""

from datetime import datetime
from zoneinfo import ZoneInfo

NEW_YORK = ZoneInfo("America/New_York")


def now() -> datetime:
    return datetime.now(NEW_YORK)
