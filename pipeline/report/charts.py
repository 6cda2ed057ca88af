"""Charts, for the report and for notebooks."""

import base64
import io
import math
import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import matplotlib
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import DateFormatter, YearLocator
from matplotlib.figure import Figure

from oilcast.forecasts.structural.figure_style import COLOURS

BLUE, RED, GREEN, PINK, *_ = COLOURS
GREY = "#444444"
# Matplotlib's settings are global, and the web service draws in several threads.
_DRAWING = threading.Lock()
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "text.parse_math": False,
    "svg.hashsalt": "oilcast",
    "svg.fonttype": "none",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "axes.edgecolor": "#888888",
    "grid.alpha": 0.25,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "legend.columnspacing": 1.0,
    "legend.handlelength": 1.6,
    "date.converter": "concise",
}


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows it, whether or not pyplot has been imported."""
        self.savefig(image := io.BytesIO(), format="png")
        return image.getvalue()


@dataclass(frozen=True)
class Chart:
    name: str
    unit: str
    simulated: bool
    draw: Callable[[Axes], object]

    @property
    def title(self) -> str:
        return f"{self.name} (simulated)" if self.simulated else self.name

    def figure(self, size: tuple[float, float] = (6.4, 4.2)) -> Figure:
        """With fixed margins, since a layout engine would double the time to draw."""
        with _DRAWING, matplotlib.rc_context(_STYLE):
            figure, (width, height) = _Figure(figsize=size), size
            axes = figure.add_subplot()
            axes.set_title(self.title, loc="left", y=1, fontweight="bold", fontsize=10)
            axes.set_ylabel(self.unit)
            self.draw(axes)
            names = axes.get_legend_handles_labels()[1]
            columns = 2 if max(map(len, names), default=0) > 5 * width else 3
            if names:
                figure.legend(loc="lower center", ncols=columns, borderaxespad=0)
            below = 0.32 + 0.17 * (math.ceil(len(names) / columns) + bool(axes.get_xlabel()))
            left = 0.62 if self.unit else 0.12
            figure.subplots_adjust(
                left / width, below / height, 1 - 0.14 / width, 1 - 0.28 / height
            )
        return figure

    def address(self, size: tuple[float, float]) -> str:
        """As embedded SVG. At about a phone's width, its text stays legible."""
        figure, image = self.figure(size), io.BytesIO()
        with _DRAWING, matplotlib.rc_context(_STYLE):
            unsigned = dict.fromkeys(["Date", "Creator", "Format", "Type"])
            figure.savefig(image, format="svg", metadata=unsigned)
        return "data:image/svg+xml;base64," + base64.b64encode(image.getvalue()).decode()


def mark_years(axes: Axes) -> None:
    """On an axis of dates that spans some years."""
    first, last = axes.get_xlim()
    if (years := (last - first) / 365) > 2:
        step = next(step for step in (1, 2, 5, 10, 50) if years / step < 7)
        axes.xaxis.set_major_locator(YearLocator(step))  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_formatter(DateFormatter("%Y"))  # type: ignore[no-untyped-call]


def draw_bars(values: "pd.Series[float]", texts: Iterable[str], axes: Axes) -> None:
    """Each under its name and figure, which leaves the whole width to the bars."""
    places = range(len(values))
    colours = [BLUE if value >= 0 else RED for value in values]
    axes.barh(places, values, height=0.36, color=colours)
    for place, name, text in zip(places, values.index, texts, strict=True):
        where = axes.get_yaxis_transform()
        axes.text(0, place - 0.26, name, transform=where, fontsize=8.5)
        axes.text(1, place - 0.26, text, transform=where, fontsize=8.5, ha="right", weight="bold")
    axes.vlines([0] * len(places), [p - 0.22 for p in places], [p + 0.22 for p in places], GREY)
    axes.set(yticks=[], ylim=(max(len(values), 3) - 0.6, -0.7))
    axes.spines["left"].set_visible(False)
