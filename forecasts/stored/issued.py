"""The append-only log of the forecasts that updates have issued.

A later import can change what a backtest says of the past. It can't change this.
"""

from dataclasses import replace
from datetime import UTC, datetime

import pandas as pd

from oilcast.vintages.catalogue.months import first_day, label
from oilcast.vintages.keys import key_of
from oilcast.vintages.store.disk import parquet
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.sql.queries import frame
from oilcast.vintages.store.sql.views import write_script

_QUERY = """
    SELECT left(inputs, 10)::DATE AS known_on, vintage, target, model, horizon, period, nominal,
        real, level, inputs, code
    FROM (
        SELECT vintage, target, model, horizon, period, nominal, real, NULL::DOUBLE AS level
        FROM forecasts
        UNION ALL BY NAME FROM quantiles
    ) JOIN runs USING (vintage, model)
    WHERE vintage = ? AND model IN ? ORDER BY model, target, level NULLS FIRST, horizon"""


def issue(folder: Folder, vintage: int, models: list[str]) -> bool:
    """Log a vintage's stored forecasts, unless the same were logged before. Call it as the writer.

    Each file also lists the SHA-256 of every input that the store then used.
    """
    rows = frame(folder, _QUERY, [first_day(vintage), models])
    made_from = rows[["model", "inputs", "code"]].drop_duplicates().to_numpy().ravel()
    path = folder.issued / f"{label(vintage)}-{key_of(*made_from)}.parquet"
    ledger = folder.ledger()
    if rows.empty or path.name in ledger.issued:
        return False
    table = parquet.to_arrow(rows)
    now = pd.Timestamp(datetime.now(UTC).replace(tzinfo=None))
    table = table.add_column(0, "issued_at", [[now] * len(rows)])
    hashes = sorted({each.sha256 for each in ledger.in_use})
    # It is there already if a writer died before the next step.
    if not path.exists():
        parquet.write(path, table, {"input_sha256": hashes})
    write_script(folder)
    folder.save_ledger(replace(ledger, issued=[*ledger.issued, path.name]))
    return True
