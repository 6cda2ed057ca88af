"""Charts, for the report and for notebooks."""

import base64
import io
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from oilcast.forecasts.structural.fit_report import COLOURS

BLUE, RED, GREEN, *_ = COLOURS
GREY = "#444444"
# Matplotlib's settings are global, and the web service draws in several threads.
_DRAWING = threading.Lock()
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "text.parse_math": False,
    "svg.hashsalt": "oilcast",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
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
        with _DRAWING, matplotlib.rc_context(_STYLE):
            figure = _Figure(figsize=size, layout="constrained")
            axes = figure.add_subplot()
            axes.set_title(self.title, loc="left", fontweight="bold", fontsize=10)
            axes.set_ylabel(self.unit)
            self.draw(axes)
            longest = max(map(len, axes.get_legend_handles_labels()[1]))
            figure.legend(loc="outside lower center", ncols=2 if longest > 20 else 3)
        return figure

    @property
    def address(self) -> str:
        """As embedded SVG, about a phone's width, so that its text stays legible."""
        figure, image = self.figure((4, 3.3)), io.BytesIO()
        with _DRAWING, matplotlib.rc_context(_STYLE):
            # Laid out once here, since saving with a layout engine draws everything twice.
            ConstrainedLayoutEngine().execute(figure)
            figure.set_layout_engine(None)
            unsigned = dict.fromkeys(["Date", "Creator", "Format", "Type"])
            figure.savefig(image, format="svg", metadata=unsigned)
        return "data:image/svg+xml;base64," + base64.b64encode(image.getvalue()).decode()
