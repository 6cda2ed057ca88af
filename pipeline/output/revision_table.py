"""How much a series is revised (Garratt, Vahey and Zhang, Table 3), by published releases."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from oilcast.models.forecast_tests import zero_mean
from oilcast.vintages.catalogue.publication import GRACE_IN_MONTHS
from oilcast.vintages.catalogue.series import BALANCE, lookup
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.readers.statements import days
from oilcast.vintages.releases.outcomes import PRELIMINARY_MONTHS

# The series of the paper's table.
PAPER_SERIES = [
    "cpi",
    "rac",
    "world_production",
    "us_crude_stocks",
    "us_petroleum_stocks",
    "oecd_petroleum_stocks",
]
USUAL_SERIES = [*PAPER_SERIES, *BALANCE]
# One annual revision moves this many months together.
_MONTHS_REVISED_TOGETHER = 12


def revision_table(names: Sequence[str], releases: pd.DataFrame) -> pd.DataFrame:
    """With no names, of those series of the paper's table and the balance that have statistics."""
    rows = []
    for name in names or USUAL_SERIES:
        with suppress(*[] if names else [Unavailable]):
            rows.append(revision_statistics(name, releases))
    if not rows:
        raise Unavailable("the store has no first release with later editions")
    return pd.DataFrame(rows)


def revision_statistics(name: str, releases: pd.DataFrame) -> dict[str, object]:
    """In percent, averaged within each period first. The latest edition is the ex-post data.

    A period counts if we hold an edition from when it was new. Editions of the last six months
    are too recent to be in the report. Where the report has no second edition of a period, its
    post-report revision is that of its first release. `bias` is the first release less the latest.
    """
    values = _by_edition(name, releases)
    editions = pd.DatetimeIndex(values.columns)
    final = values.iloc[:, -1]
    values = values.loc[:, editions <= editions.max() - pd.DateOffset(months=PRELIMINARY_MONTHS)]
    age = values.notna().cumsum(axis=1).where(values.notna())
    first, later = values.where(age == 1).sum(axis=1), values.where(age > 1)
    periods = values.notna().any(axis=1) & final.notna() & (first != 0)
    if not periods.any():
        raise Unavailable(f"the store has no first release of {name} with later editions")
    values, age, later = values[periods], age[periods], later[periods]
    first, final = first[periods], final[periods]
    reported = values.where(age.ge(age.max(axis=1).clip(upper=2), axis=0))
    since_first, until_final = later.sub(first, axis=0), reported.rsub(final, axis=0)
    spread = final.std(ddof=0) or np.nan
    percent = 100 * since_first.div(first.abs(), axis=0)
    errors = (100 * (first - final) / first.abs()).to_numpy()
    return {
        "series": name,
        "periods": int(periods.sum()),
        "editions": values.shape[1],
        "in_report": percent.mean(axis=1).mean(),
        "post_report": (100 * until_final / reported.abs()).mean(axis=1).mean(),
        "in_report_sd": 100 * _deviation(since_first) / spread,
        "post_report_sd": 100 * _deviation(until_final) / spread,
        **{
            word: percent.where(age == count).mean(axis=1).mean()
            for count, word in enumerate(("first", "second", "third"), start=2)
        },
        "revisions": (values.diff(axis=1).abs() > 0).sum(axis=1).mean(),
        "mean_absolute": np.abs(errors).mean(),
        "bias": errors.mean(),
        "bias_p": zero_mean(errors, _MONTHS_REVISED_TOGETHER).p_value,
    }


def _deviation(gaps: pd.DataFrame) -> float:
    return float(pd.Series(gaps.to_numpy().ravel()).std(ddof=0))


def _by_edition(name: str, releases: pd.DataFrame) -> pd.DataFrame:
    """The value of each period that stood after each edition."""
    rows = releases[
        (releases["series"] == name)
        & (releases["kind"] == "level")
        & (releases["basis"] == "published")
        & (releases["status"] == "measured")
    ].sort_values(["released", "sequence"])
    if lookup(name).traded:
        raise Unavailable(f"{name} is a market price, which has no editions")
    firsts = rows.drop_duplicates("period")
    due = lookup(name).publication.days(days(firsts["period"]))
    new = firsts["period"][days(firsts["released"]) <= due + np.timedelta64(31 * GRACE_IN_MONTHS)]
    if new.empty:
        raise Unavailable(f"the store has no first release of {name} with later editions")
    table = rows.pivot_table("value", "period", "released", aggfunc="last")
    return table.ffill(axis=1).loc[new]
