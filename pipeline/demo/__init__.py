"""The demo's store: a simulated market, written as files and read by the usual readers."""

from pathlib import Path

from oilcast.pipeline.demo.files import FIRST_VINTAGE, write_files
from oilcast.pipeline.demo.market import simulate
from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.options import ReadOptions
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.disk.ledger import Ledger
from oilcast.vintages.store.ingest.importing import ImportResult, import_payloads
from oilcast.vintages.store.ingest.payloads import files_under

# Four years are enough to score every horizon.
LAST_VINTAGE = "2018-12"


def prepare(path: Path) -> ImportResult:
    folder = Folder(path)
    folder.create(Ledger(simulated=True, first_vintage=FIRST_VINTAGE))
    if not folder.ledger().simulated:
        raise InputError(f"{folder.path} holds market data; the demo needs a store of its own")
    files = folder.path / "simulated-files"
    with folder.writing():
        write_files(simulate(), files)
        return import_payloads(folder, files_under([files], ReadOptions()))
