"""From format 1 to format 2. The store is whole after each step, and any step can be redone."""

from collections.abc import Iterator
from dataclasses import replace

import pyarrow.compute as pc

from oilcast.vintages.store.disk import forecast_files, parquet
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.disk.ledger import FORMAT_VERSION
from oilcast.vintages.store.sql.views import write_script


def migrate(folder: Folder) -> None:
    """Split each single file of forecasts. Call it as the writer, before changing forecasts."""
    # First, so that an older oilcast refuses the store and never takes it to have no forecasts.
    if (ledger := folder.ledger()).format < FORMAT_VERSION:
        folder.save_ledger(replace(ledger, format=FORMAT_VERSION))
    for run in folder.runs():
        if (single := forecast_files.single_file(run)).exists():
            if not forecast_files.has_index(run):
                forecast_files.publish(run, _by_vintage(run))
            write_script(folder)
            single.unlink()


def _by_vintage(run: Folder) -> Iterator[tuple[str, bytes]]:
    table = parquet.read(forecast_files.single_file(run)).sort_by("vintage")
    start = 0
    for group in pc.value_counts(table["vintage"]).to_pylist():
        yield f"{group['values']:%Y-%m}", parquet.encode(table.slice(start, group["counts"]))
        start += group["counts"]
