"""A quote board has one day's prices, a row a contract. Its months are not when prices stood."""

import re

from oilcast.vintages.readers.cells import headings
from oilcast.vintages.readers.cells.dates import stamp
from oilcast.vintages.readers.cells.document import Grid
from oilcast.vintages.readers.cells.headings import key
from oilcast.vintages.readers.cells.table import cell_at, filled
from oilcast.vintages.readers.codes import is_contract

_OF_A_BOARD = re.compile(r"settle\w*|(prior|prev)\w*|last|bid|ask|open_?int\w*")
_HEAD, _LEAST_CONTRACTS = 40, 3
REFUSAL = (
    "it is a quote board, with a row for each contract and no history by trading day; give it "
    "the columns date, contract and settle, as in 2025-06-02, CLZ25, 60.85"
)


def is_board(grid: Grid) -> bool:
    """Asked only of a sheet that can't be read, to name the cause."""
    for top, header in enumerate(grid[:_HEAD]):
        keys = [key(cell) for cell in header]
        if any(name in headings.VALUES or _OF_A_BOARD.fullmatch(name) for name in keys):
            rows = [row for row in grid[top + 1 : top + _HEAD] if filled(row) > 2 or len(keys) < 3]
            quoted = any(map(_OF_A_BOARD.fullmatch, keys))
            return any(
                _lists_contracts(name, [cell_at(row, at) for row in rows], quoted)
                for at, name in enumerate(keys)
            )
    return False


def _lists_contracts(heading: str, cells: list[object], quoted: bool) -> bool:
    by_month = headings.DELIVERY.search(heading) or (quoted and heading == "month")
    contracts = {
        cell
        for cell in map(str, cells)
        if is_contract(cell.partition(" ")[0]) or (by_month and stamp(cell))
    }
    return len(contracts) >= max(_LEAST_CONTRACTS, 0.75 * len(cells))
