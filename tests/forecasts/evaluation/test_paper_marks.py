"""The marks of the paper table, on both sides of each threshold."""

import numpy as np
import pandas as pd

from oilcast.pipeline.output.paper_table import PaperTable

# The ratio, dm_p, caveat and n, and the cell that they make.
CASES = [
    (0.7, 0.1, None, 50, "[0.700]"),
    (0.7 + 1e-12, 0.09999, None, 50, "[0.700]*"),
    (0.7001, 0.05, None, 50, "0.700*"),
    (0.8, 0.04999, "nested", 50, "0.800(**)"),
    (0.8, 0.5, "nested", 50, "0.800"),
    (0.999, 0.01, None, 50, "0.999**"),
    (1.0, 0.00999, None, 50, "1.000!!!"),
    (1.0, np.nan, None, 50, "1.000"),
    (0.6, np.nan, None, 49, "0.600?"),
]


def test_marks():
    scores = pd.DataFrame(CASES, columns=["mspe_ratio", "dm_p", "caveat", "n", "cell"])
    scores = scores.assign(model=list("abcdefghi"), horizon=1)
    lines = str(PaperTable(scores, "", ())).splitlines()[4:13]
    assert [line.split()[1] for line in lines] == list(scores["cell"])
