"""The workbook of one issue of EIA's Short-Term Energy Outlook.

The workbook calls every month before the issue history, but the last of them are estimates.
"""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.months import Months, first_days, last_day, month_of
from oilcast.vintages.catalogue.series import CATALOGUE, ESTIMATED_STOCK_MONTHS, outlook_name
from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.cells.dates import stamp
from oilcast.vintages.readers.cells.document import Document, Grid
from oilcast.vintages.readers.cells.numbers import numbers
from oilcast.vintages.readers.statements import joined, statements

SOURCE = "eia_steo"
_PRICES = {"wti": "WTIPUUS", "brent": "BREPUUS", "rac": "RAIMUUS"}
_STOCKS = {
    "us_commercial_crude_stocks": ("COSXPUS",),
    "us_crude_stocks": ("COSXPUS", "COSQPUS"),
    "us_petroleum_stocks": ("PASXPUS", "COSQPUS"),
}
_BALANCE = {
    "world_liquids_production": "PAPR_WORLD",
    "world_liquids_consumption": "PATC_WORLD",
    "oecd_commercial_stocks": "PASC_OECD_T3",
    "opec_crude_production": "COPR_OPEC",
    "opec_spare_capacity": "COPS_OPEC",
    "us_crude_production": "COPRPUS",
    "eia_world_crude_production": "COPR_WORLD",
}
_SINCE_2024 = {"eia_world_crude_production"}


def is_outlook(document: Document) -> bool:
    return {"2tab", "4atab"} <= set(document.sheet_names)


def read(document: Document) -> pd.DataFrame:
    prices, stocks = document.sheet("2tab"), document.sheet("4atab")
    issue, months = _issue(prices), _months(prices)
    if not np.array_equal(months, _months(stocks)) or issue not in months[3:]:
        raise InputError("the months of the Outlook's sheets don't fit its issue")

    def said(name: str, values: Floats, estimates: int) -> pd.DataFrame:
        past = np.where(months < issue - estimates, "measured", "estimated")
        status = np.where(months < issue, past, "forecast").tolist()
        return statements(name, first_days(months), values, SOURCE, last_day(issue), status)

    # Brent joined the Outlook in July 2012.
    present = {key: code for key, code in _PRICES.items() if key != "brent" or _has(prices, code)}
    price = {target: _row(prices, code, len(months)) for target, code in present.items()}
    frames = [said("rac", price["rac"], _rac_estimates(price, int(issue - months[0])))]
    for target, values in price.items():
        frames.append(said(outlook_name(target), np.where(months < issue, np.nan, values), 0))
    for name, codes in _STOCKS.items():
        total = np.sum([_row(stocks, code, len(months)) for code in codes], axis=0)
        frames.append(said(name, total.round(6), ESTIMATED_STOCK_MONTHS))
    for name, values in _balance(document, months):
        due = CATALOGUE[name].publication.days(first_days(months)) <= np.datetime64(last_day(issue))
        frames.append(said(name, values, issue - 1 - int(months[due].max(initial=months[0] - 1))))
    return joined(frames)


def _balance(document: Document, months: Months) -> Iterator[tuple[str, Floats]]:
    """Rows move between sheets over the years, so each comes from the first with its code."""
    wanted, sheets = dict(_BALANCE), [name for name in document.sheet_names if name.endswith("tab")]
    # Tables 3 and 4 have had all of them so far. The others are read only if one is missing.
    for sheet in sorted(sheets, key=lambda name: not name.startswith(("3", "4a"))):
        if not sheet.startswith("3") and wanted.keys() <= _SINCE_2024:
            return
        grid = document.sheet(sheet)
        for name in [name for name, code in wanted.items() if _has(grid, code)]:
            if not np.array_equal(months, _months(grid)):
                raise InputError(f"the months of the Outlook's sheet {sheet!r} don't fit its issue")
            yield name, _row(grid, wanted.pop(name), len(months)).round(6)
    # An extract of the prices and US stocks has no balance to lack a row of.
    if len(wanted) < len(_BALANCE) and (lacking := sorted(wanted.keys() - _SINCE_2024)):
        document.warnings.append(f"the Outlook has no row for {', '.join(lacking)}")


def _rac_estimates(price: dict[str, Floats], issue: int) -> int:
    """Two months of RAC are always estimates; the third is one if it was set from WTI.

    A survey result is in whole cents. An estimate is WTI plus a spread: that of the next month,
    or a round quarter-dollar. A survey result that looks so by chance is only known later.
    """
    rac = price["rac"][issue - 3]
    spread, next_spread = (price["rac"] - price["wti"])[issue - 3 : issue - 1]
    in_cents = abs(rac - round(rac, 2)) < 1e-4
    fixed = abs(spread - next_spread) < 1e-3 or abs(spread - round(spread * 4) / 4) < 1e-3
    return 2 if in_cents and not fixed else 3


def _issue(grid: Grid) -> int:
    title = " ".join(str(cell) for row in grid[:2] for cell in row[:3])
    if (issue := issue_named(title)) is None:
        raise InputError("sheet '2tab' doesn't name the Outlook's issue in its title")
    return issue


def issue_named(text: str) -> int | None:
    match = re.search(r"Outlook\W+([A-Za-z]+ \d{4})", text)
    return month_of(found.day) if match and (found := stamp(match[1])) else None


def _months(grid: Grid) -> Months:
    first = stamp(f"{grid[3][2]} {str(grid[2][2])[:4]}") if len(grid) > 4 else None
    if first is None:
        raise InputError("rows 3 and 4 of an Outlook sheet don't hold its years and months")
    return month_of(first.day) + np.arange(sum(cell != "" for cell in grid[3][2:]))


def _has(grid: Grid, code: str) -> bool:
    return any(row and str(row[0]).upper() == code for row in grid)


def _row(grid: Grid, code: str, length: int) -> Floats:
    for number, row in enumerate(grid, start=1):
        if str(row[0]).upper() == code:
            return numbers(row[2 : 2 + length], [number] * length, code)
    raise InputError(f"the Outlook has no row {code}")
