"""Writing a document as the file that its ending asks for."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes

from oilcast.forecasts.structural.figure_style import COLOURS
from oilcast.pipeline.output.document import Lines, Section, as_words, workbook
from oilcast.pipeline.output.files import write_table
from oilcast.pipeline.report.charts import Chart
from oilcast.pipeline.report.parts import PAGES
from oilcast.vintages.store.disk.files import write_bytes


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
                chart=lambda each: Chart(each.title, each.unit, simulated, partial(_draw, each)),
            )  # fmt: skip
            write_bytes(path, page.encode())


def _draw(lines: Lines, axes: Axes) -> None:
    axes.set_prop_cycle(color=COLOURS)
    for name, values in lines.values.to_timestamp().items():
        axes.plot(values, label=name)
