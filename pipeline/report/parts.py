"""What the page is made of."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from oilcast.models.errors import FitError
from oilcast.pipeline.output.names import in_words
from oilcast.pipeline.report.charts import Chart
from oilcast.vintages.errors import Unavailable

PAGES = Environment(
    loader=PackageLoader(__package__, ""), autoescape=True, undefined=StrictUndefined
)


@dataclass(frozen=True)
class Part:
    title: str
    text: str = ""
    chart: Chart | None = None
    # Its cells are text, and its index heads the rows.
    table: pd.DataFrame | None = None
    notes: Sequence[str] = ()


def attempted(title: str, make: Callable[[str], Part]) -> Part:
    """A part that lacks its data says why, and the rest of the report goes on."""
    try:
        return make(title)
    except (Unavailable, FitError) as error:
        return Part(title, f"Not available: {in_words(str(error)).rstrip('.')}.")
