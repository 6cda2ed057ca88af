"""Small charts as embedded SVG. Each is about a phone's width, so that its text stays legible."""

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

BLUE, RED, GREEN, PINK, *_ = COLOURS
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


@dataclass(frozen=True)
class Chart:
    title: str
    address: str


def chart(title: str, unit: str, simulated: bool, draw: Callable[[Axes], object]) -> Chart:
    title = f"{title} (simulated)" if simulated else title
    image = io.BytesIO()
    with _DRAWING, matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(4, 3.3), layout="constrained")
        axes = figure.add_subplot()
        axes.set_title(title, loc="left", fontweight="bold", fontsize=10)
        axes.set_ylabel(unit)
        draw(axes)
        longest = max(map(len, axes.get_legend_handles_labels()[1]))
        figure.legend(loc="outside lower center", ncols=2 if longest > 20 else 3)
        # Laid out once here, since saving with a layout engine draws everything twice.
        ConstrainedLayoutEngine().execute(figure)
        figure.set_layout_engine(None)
        figure.savefig(
            image, format="svg", metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"])
        )
    return Chart(title, "data:image/svg+xml;base64," + base64.b64encode(image.getvalue()).decode())
