"""Writing a document as the file that its ending asks for."""

from collections.abc import Callable, Sequence
from functools import partial
from numbers import Real
from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes

from oilcast.forecasts.structural.figure_style import COLOURS
from oilcast.pipeline.output.document import Lines, Section, as_words, workbook
from oilcast.pipeline.output.files import write_table
from oilcast.pipeline.report.charts import Chart
from oilcast.pipeline.report.parts import PAGES
from oilcast.vintages.store.disk.files import write_bytes

_FIGURES_ON_A_PHONE = 3


def write_document(
    path: Path, table: pd.DataFrame, sections: Callable[[], Sequence[Section]], simulated: bool
) -> None:
    """A CSV file has only the `table`."""
    match path.suffix.lower():
        case ".csv":
            write_table(table.assign(data="simulated") if simulated else table, path)
        case ".xlsx":
            write_bytes(path, workbook(sections(), simulated))
        case _:
            page = PAGES.get_template("document.html").render(
                sections=sections(), simulated=simulated, as_words=as_words,
                in_narrow_parts=_in_narrow_parts,
                chart=lambda each: Chart(each.title, each.unit, simulated, partial(_draw, each)),
            )  # fmt: skip
            write_bytes(path, page.encode())


def _in_narrow_parts(table: pd.DataFrame) -> list[pd.DataFrame]:
    """A few columns of figures at a time, each after those that say what a row is."""
    names = [
        name for name, cells in table.items() if not all(isinstance(cell, Real) for cell in cells)
    ]
    figures = table.columns.drop(names)
    starts = range(0, len(figures) or 1, _FIGURES_ON_A_PHONE)
    return [table[[*names, *figures[at : at + _FIGURES_ON_A_PHONE]]] for at in starts]


def _draw(lines: Lines, axes: Axes) -> None:
    axes.set_prop_cycle(color=COLOURS)
    for name, values in lines.values.to_timestamp().items():
        axes.plot(values, label=name)
