"""Yahoo's daily closes, in whatever table they come. They stand in for missing settlements."""

import numpy as np
import pandas as pd

from oilcast.vintages.catalogue.contracts import business_days
from oilcast.vintages.catalogue.series import YAHOO_CONTRACTS, YAHOO_FRONT_MONTHS
from oilcast.vintages.readers.statements import days

# NYMEX settled on these days, though its expiry rule skipped them.
_SHORT_SESSIONS = np.array(
    [*(np.busday_offset(f"{year}-11", 3, "forward", "Thu") + 1 for year in range(2006, 2013)),
     "2007-12-24"],
    "datetime64[D]",
)  # fmt: skip


def is_symbol(code: str) -> bool:
    return code.upper().endswith(("=F", ".NYM"))


def as_closes(said: pd.DataFrame, code: str) -> pd.DataFrame:
    """Without the bars of days that had no settlement, and without the noise of 32-bit floats."""
    when = days(said["period"])
    settled = np.is_busday(when, busdaycal=business_days("wti")) | np.isin(when, _SHORT_SESSIONS)
    source = YAHOO_FRONT_MONTHS if code.upper().endswith("=F") else YAHOO_CONTRACTS
    return said.assign(value=said["value"].round(4), source=source)[settled]
