"""From what the files say to what was known when: the time rules.

Releases are a function of the set of statements, so the order of import can't matter. A frame
of releases has the columns of `rows.COLUMNS`.
"""

from collections.abc import Mapping

import pandas as pd

from oilcast.vintages.catalogue.series import lookup
from oilcast.vintages.releases import freight, revised, rows, traded


def inputs_of(name: str) -> tuple[str, ...]:
    """The series whose statements decide this one's releases. Without the first it may be empty."""
    if name == freight.NAME:
        return freight.INPUTS
    daily = lookup(name).mean_of
    return (name, daily) if daily else (name,)


def derive(name: str, said: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """One series' releases from the statements of its inputs, with `input` and `sequence`.

    Texts that come as categories must have them in alphabetical order.
    """
    series = lookup(name)
    if name == freight.NAME:
        parts = revised.releases(series, freight.undeflated(said["igrea"], said["cpi"]))
    elif series.mean_of:
        parts = traded.monthly_releases(series, said[name], said[series.mean_of])
    elif series.traded:
        parts = traded.releases(series, said[name])
    else:
        parts = revised.releases(series, said[name])
    return rows.collected(name, parts)
