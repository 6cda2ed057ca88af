"""What `oilcast fit` writes, and the common look of its figures."""

from dataclasses import dataclass, field

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999"]
# The `status` of an estimate whose Hessian shows no strict maximum.
FLAT = "no standard error: the likelihood is flat in some direction"


@dataclass(frozen=True)
class FitReport:
    """Tables and figures by file name, without the ending. A table's index is not written."""

    # A few lines for the terminal: the sample, the likelihood, the main findings.
    summary: list[str]
    tables: dict[str, pd.DataFrame]
    figures: dict[str, Figure]
    # Bounds reached, proxies used, and whatever else limits the results.
    warnings: list[str] = field(default_factory=list)


def panels(title: str, rows: int = 1, columns: int = 1) -> tuple[Figure, list[Axes]]:
    """A figure and its axes, row by row."""
    size = (max(7, 3.4 * columns), max(4, 2.4 * rows))
    figure = Figure(figsize=size, layout="constrained")
    figure.suptitle(title)
    axes = list(figure.subplots(rows, columns, squeeze=False).flat)
    for panel in axes:
        panel.set_prop_cycle(color=COLOURS)
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(alpha=0.25)
    return figure, axes
