"""A document of sentences and tables, and its workbook. Cells keep their types."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from oilcast.forecasts.structural.figure_style import COLOURS
from oilcast.pipeline.output.excel import plain_workbook
from oilcast.pipeline.output.formats import SIMULATED


class Change(float):
    """It is shown with its sign."""


class Percent(float):
    """A change in percent."""


@dataclass(frozen=True)
class Lines:
    title: str
    unit: str
    # By month, a column a line.
    values: pd.DataFrame


@dataclass(frozen=True)
class Section:
    # That of its sheet.
    name: str
    title: str
    sentences: Sequence[str] = ()
    table: pd.DataFrame | None = None
    notes: Sequence[str] = ()
    chart: Lines | None = None


# Each kind of cell's format in Excel and in Python. The first that fits is taken.
_FORMATS: list[tuple[type, str, str]] = [
    (Percent, '+0.0"%";-0.0"%";0.0"%"', "{:+z.1f}%"),
    (Change, "+#,##0.00;-#,##0.00;0.00", "{:+z,.2f}"),
    (bool, "General", "{}"),
    (Integral, "0", "{}"),
    (Real, "#,##0.00", "{:z,.2f}"),
    (pd.Period, "mmm yyyy", "{0.start_time:%b %Y}"),
    (date, "yyyy-mm-dd", "{:%Y-%m-%d}"),
    (object, "General", "{}"),
]
_TEXT_WIDTH, _LINE_HEIGHT = 120, 15
_CHART_ROWS = 19


def is_blank(cell: Any) -> bool:
    return bool(pd.isna(cell))


def as_words(cell: object) -> str:
    return "" if is_blank(cell) else _formats(cell)[1].format(cell)


def _formats(cell: object) -> tuple[str, str]:
    return next((excel, python) for kind, excel, python in _FORMATS if isinstance(cell, kind))


def workbook(sections: Sequence[Section], simulated: bool) -> bytes:
    content = io.BytesIO()
    with plain_workbook(content) as book:
        sheets = [_Sheet(book, section.name) for section in sections]
        for sheet, section in zip(sheets, sections, strict=True):
            sheet.fill(section, simulated)
    return content.getvalue()


class _Sheet:
    """Written from the top down."""

    def __init__(self, book: Any, name: str) -> None:
        self._book, self._sheet, self._row = book, book.add_worksheet(name), 0
        self._styles: dict[str, object] = {}
        self._widths = [float(_TEXT_WIDTH)]
        self._sheet.hide_gridlines(2)
        self._sheet.set_landscape()
        self._sheet.set_paper(9)
        self._sheet.fit_to_pages(1, 0)

    def fill(self, section: Section, simulated: bool) -> None:
        if section.table is not None:
            self._fit_columns(section.table)
        self._sheet.write_string(0, 0, section.title, self._style(bold=True, font_size=14))
        self._row = 1
        for sentence in [SIMULATED] * simulated + list(section.sentences):
            self._text(sentence)
        self._row += 1
        if section.table is not None:
            self.table(section.table)
            self._row += 1
        if section.chart:
            self._chart(section.chart)
        for note in section.notes:
            self._text(note, font_color="#505050", font_size=9)

    def table(self, table: pd.DataFrame) -> None:
        if len(table) > 2 * _CHART_ROWS:
            self._sheet.freeze_panes(self._row + 1, 0)
            self._sheet.repeat_rows(self._row)
        for column, (name, cells) in enumerate(table.items()):
            is_text = any(isinstance(cell, str) for cell in cells)
            side = {"align": "left", "indent": min(column, 1)} if is_text else {"align": "right"}
            style = self._style(bold=True, bottom=1, bg_color="#EEF4F8", **side)
            self._sheet.write_string(self._row, column, str(name), style)
            for row, cell in enumerate(cells, start=self._row + 1):
                if not is_blank(cell):
                    value = cell.start_time if isinstance(cell, pd.Period) else cell
                    style = self._style(num_format=_formats(cell)[0], **side)
                    self._sheet.write(row, column, value, style)
        self._row += len(table) + 1

    def _fit_columns(self, table: pd.DataFrame) -> None:
        self._widths = [
            max(len(str(name)), *map(len, map(as_words, cells)), 8) + 3.0
            for name, cells in table.items()
        ]
        for column, width in enumerate(self._widths):
            self._sheet.set_column(column, column, width)

    def _text(self, text: str, **look: object) -> None:
        """Across the columns, in a row high enough: merged cells don't grow by themselves."""
        widths = [*self._widths, *[9.0] * _TEXT_WIDTH]
        count = next(n for n in range(2, len(widths)) if sum(widths[:n]) >= _TEXT_WIDTH)
        style = self._style(text_wrap=True, valign="top", **look)
        self._sheet.merge_range(self._row, 0, self._row, count - 1, "", style)
        self._sheet.write_string(self._row, 0, text, style)
        self._sheet.set_row(self._row, _LINE_HEIGHT * (1 + len(text) // int(sum(widths[:count]))))
        self._row += 1

    def _chart(self, lines: Lines) -> None:
        data, table = _Sheet(self._book, "Chart data"), lines.values.reset_index(names="Month")
        data._fit_columns(table)
        data.table(table)
        chart, name, last = self._book.add_chart({"type": "line"}), data._sheet.name, len(table)
        for column in range(1, table.shape[1]):
            chart.add_series(
                {
                    "name": [name, 0, column],
                    "categories": [name, 1, 0, last, 0],
                    "values": [name, 1, column, last, column],
                    "line": {"color": COLOURS[(column - 1) % len(COLOURS)], "width": 2},
                }
            )
        chart.set_title({"name": lines.title, "name_font": {"size": 12}})
        chart.set_x_axis(
            {
                "date_axis": True,
                "num_format": "mmm yy",
                "major_unit": 3,
                "major_unit_type": "months",
            }
        )
        grid = {"visible": True, "line": {"color": "#E2E2E2"}}
        least = float(np.nanmin(lines.values))
        low = least - least % 10 ** np.floor(np.log10(abs(least) or 1))
        chart.set_y_axis(
            {"name": lines.unit, "num_format": "#,##0", "major_gridlines": grid, "min": low}
        )
        chart.set_legend({"position": "bottom"})
        chart.set_size({"width": 860, "height": 20 * (_CHART_ROWS - 1)})
        self._sheet.insert_chart(self._row, 0, chart)
        self._sheet.fit_to_pages(1, 1)
        self._row += _CHART_ROWS

    def _style(self, **look: object) -> object:
        if (key := repr(look)) not in self._styles:
            self._styles[key] = self._book.add_format(look)
        return self._styles[key]
