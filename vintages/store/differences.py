"""What an import or a retraction does to the releases, and where its files contradict others."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import duckdb
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from oilcast.vintages.readers.statements import described
from oilcast.vintages.store import parquet
from oilcast.vintages.store.releases import Draft

_CHANGES = """
    SELECT series, sum(greatest(n, 0))::BIGINT, sum(greatest(-n, 0))::BIGINT,
        min(period), max(period)
    FROM (
        SELECT series, period, sum(sign) AS n
        FROM (SELECT *, 1 AS sign FROM new UNION ALL SELECT *, -1 FROM old) WHERE kind = 'level'
        GROUP BY series, period, value, released, status, sequence
    ) WHERE n <> 0 GROUP BY 1 ORDER BY 1"""


@dataclass(frozen=True)
class SeriesChange:
    """Counts of releases. An import removes those, mostly assumed, that it improves on."""

    series: str
    added: int
    removed: int
    first_period: date
    last_period: date


def changes(before: pa.Table, after: pa.Table) -> list[SeriesChange]:
    with duckdb.connect() as connection:
        connection.register("old", before)
        connection.register("new", after)
        return [SeriesChange(*row) for row in connection.execute(_CHANGES).fetchall()]


def conflicts(files: list[tuple[str, pd.DataFrame]], new: Draft) -> Iterator[str]:
    """Two files of one date, or of none, that disagree: no rule can say which is right."""
    identity = ["series", "period", "edition", "source", "status", "sequence"]
    single = [said.assign(file=name) for name, said in files if said["edition"].nunique() <= 1]
    if not single:
        return
    # The new file may have lost to a rival, or displaced one.
    both = pa.concat_tables([new.before, new.after])
    rivals = parquet.to_pandas(both.filter(pc.equal(both["kind"], "level")))[[*identity, "value"]]
    pairs = pd.concat(single).merge(rivals, on=identity, suffixes=("", "_held"))
    differing = pairs[(pairs["value"] - pairs["value_held"]).abs() > 1e-9]
    for name, rows in differing.drop_duplicates(["file", "series", "period"]).groupby("file"):
        first = rows.iloc[0]
        yield (
            f"{name}: {described(first)} is {first['value_held']:.10g} in another file of the same "
            f"date or none ({len(rows)} in all), and only one is used; retract the later "
            "edition and import it with --released"
        )
