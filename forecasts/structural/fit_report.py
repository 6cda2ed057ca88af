"""What `oilcast fit` writes."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import pandas as pd

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The `status` of an estimate whose Hessian shows no strict maximum.
FLAT = "no standard error: the likelihood is flat in some direction"


@dataclass(frozen=True)
class FitReport:
    """Tables and figures by file name, without the ending. A table's index is not written."""

    # A few lines for the terminal: the sample, the likelihood, the main findings.
    summary: list[str]
    tables: dict[str, pd.DataFrame]
    figures: "dict[str, Figure]"
    # Bounds reached, proxies used, and whatever else limits the results.
    warnings: list[str] = field(default_factory=list)
