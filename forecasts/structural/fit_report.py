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
    """What `Store.fit` found.

    Attributes:
        summary: A few lines on the sample, the likelihood and the main findings.
        tables: DataFrames by the name of their file, without its ending. The index is not written.
        figures: matplotlib figures, named likewise.
        warnings: Bounds reached, proxies used, and whatever else limits the results.
    """

    summary: list[str]
    tables: dict[str, pd.DataFrame]
    figures: "dict[str, Figure]"
    warnings: list[str] = field(default_factory=list)
