"""What no file may say, whatever its format."""

import numpy as np
import pandas as pd

from oilcast.vintages.catalogue import clock
from oilcast.vintages.catalogue.series import CATALOGUE
from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.options import Duplicates
from oilcast.vintages.readers.statements import days, described

_POSITIVE = [series.name for series in CATALOGUE.values() if series.positive]
_DAILY_PRICES = [series.name for series in CATALOGUE.values() if series.is_daily_price]
_IDENTITY = ["series", "period", "edition"]


def checked(frame: pd.DataFrame, duplicates: Duplicates | None) -> pd.DataFrame:
    """The statements without repeats, or an error on the first impossible one."""
    if frame.empty:
        raise InputError("it holds no values, or none above zero")
    if _has_repeats(frame):
        frame = _one_value_a_date(frame, duplicates)
    measured = frame["status"] == "measured"
    faults = {
        "is not finite": np.isinf(frame["value"]),
        "must be above zero": frame["series"].isin(_POSITIVE) & (frame["value"] <= 0),
        "is dated after its edition came out": measured & (frame["period"] > frame["edition"]),
        "is dated in the future": measured & (frame["period"] > pd.Timestamp(clock.users_today())),
    }
    for fault, rows in faults.items():
        if rows.any():
            raise InputError(f"{described(frame.iloc[int(rows.argmax())])} {fault}")
    return frame


def weekends(frame: pd.DataFrame) -> list[str]:
    """A warning if there are prices on days with no trading. No release is made of them."""
    closed = frame["series"].isin(_DAILY_PRICES) & ~np.is_busday(days(frame["period"]))
    if not closed.any():
        return []
    first = described(frame.iloc[int(closed.argmax())])
    return [f"{first} is of a weekend and is not used ({closed.sum()} in all)"]


def _has_repeats(frame: pd.DataFrame) -> bool:
    """By one integer a row: the days of all years up to 9999 fit in 22 bits."""
    keys = pd.factorize(frame["series"])[0]
    for name in ("period", "edition"):
        keys <<= 22
        keys += np.maximum(days(frame[name]).view(np.int64), -(2**20)) + 2**20
    keys.sort()
    return bool((keys[1:] == keys[:-1]).any())


def _one_value_a_date(frame: pd.DataFrame, keep: Duplicates | None) -> pd.DataFrame:
    if keep:
        return frame.drop_duplicates(_IDENTITY, keep=keep, ignore_index=True)
    frame = frame.drop_duplicates([*_IDENTITY, "value", "status"], ignore_index=True)
    rivals = frame[frame.duplicated(_IDENTITY)]
    if rivals.empty:
        return frame
    first = frame.merge(rivals[_IDENTITY][:1]).iloc[0]
    place = f" in {first['part']}row {first['row']}" if first["row"] else ""
    raise InputError(
        f"{described(rivals.iloc[0])} differs from {first['value']:.10g} for the same date{place}; "
        "give --duplicates first or --duplicates last"
    )
