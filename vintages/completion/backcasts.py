"""Extending RAC and OECD stocks back to January 1973 (section 4)."""

import numpy as np

from oilcast.models.arrays import Floats
from oilcast.vintages.releases.monthly import START, Mark, Monthly

# EIA's annual averages of RAC: it has none by month before 1974.
_RAC_1973, _RAC_1974 = 4.08, 12.52


def rac_1973(rac: Monthly, ppi: Monthly) -> Monthly:
    """Monthly growth is the crude PPI's, times the ratio of their annual growth into 1974."""
    index = ppi.at(np.arange(START, START + 24))
    if rac.first != START + 12 or np.isnan(index).any():
        return rac
    scale = (_RAC_1974 / _RAC_1973 - 1) / (index[12:].mean() / index[:12].mean() - 1)
    return _backwards(rac, 1 + scale * (index[1:13] / index[:12] - 1), Mark.BACKCAST_PPI_GROWTH)


# By target: an index that reaches further back, and the rule that extends the target by it.
OF_TARGETS = {"rac": {"crude_ppi": rac_1973}}


def oecd_by_us_growth(oecd: Monthly, us: Monthly) -> Monthly:
    path = us.at(np.arange(START, max(oecd.first, START) + 1))
    return _backwards(oecd, path[1:] / path[:-1], Mark.BACKCAST_US_GROWTH)


def with_new_members(oecd: Monthly, members: Monthly | None) -> Monthly:
    """Bring an edition from before 2001-12 onto the later membership, or mark that we can't.

    Outside the months for which their stocks are known, the new members keep their share.
    """
    share = members.at(oecd.months) / oecd.values if members else np.array([np.nan])
    known = ~np.isnan(share)
    if not known.any():
        return Monthly.marked(oecd.first, oecd.values, Mark.DERIVED_OLD_MEMBERSHIP)
    share = np.interp(oecd.months, oecd.months[known], share[known])
    return Monthly.marked(oecd.first, oecd.values * (1 + share), Mark.DERIVED_MEMBERS_ADDED)


def _backwards(series: Monthly, growth: Floats, mark: Mark) -> Monthly:
    """X(t) = X(t+1) / growth(t+1), as far back as the growth is known."""
    values = series.values[0] / np.cumprod(growth[::-1])[::-1]
    return series.preceded(values[~np.isnan(values)], mark)
