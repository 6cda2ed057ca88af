"""How well the Nelson-Siegel model fills maturities 13 to 24, if it has never seen one."""

from dataclasses import replace

import numpy as np
import pandas as pd

from oilcast.vintages.completion import curves
from oilcast.vintages.releases.monthly import Mark


def fill_errors(known, market, closing):
    """Log errors by (month, maturity) of the model and of carrying month 12 flat.

    Each month is filled from the months up to it, as its own vintage would fill it.
    """
    observed = known.curves(market, closing=closing, filled=False)
    truth = observed.to_numpy()
    hidden = curves.Curves(0, truth.copy(), np.zeros(truth.shape, np.uint8))
    hidden.prices[:, 12:] = np.nan
    errors = []
    for row in np.flatnonzero(observed.index >= pd.Period("1991-12")):
        past = replace(hidden, prices=hidden.prices[: row + 1], marks=hidden.marks[: row + 1])
        if not np.isnan(truth[row, 12:]).all():
            filled = curves.filled(past)
            if filled.marks[-1, -1] == Mark.FILLED_NELSON_SIEGEL:
                errors.append(
                    np.log([filled.prices[-1, 12:], [truth[row, 11]] * 12] / truth[row, 12:])
                )
    return np.array(errors).transpose(1, 0, 2)


def fill_table(known):
    rows = []
    for market in ("wti", "brent"):
        for closing in (False, True):
            errors = 100 * fill_errors(known, market, closing)
            row = {
                "curve": f"{market}, {'month-end' if closing else 'means'}",
                "months": errors.shape[1],
            }
            for name, error in zip(("model", "flat"), errors, strict=True):
                row[f"{name}, all hidden"] = np.sqrt(np.nanmean(error**2))
                row[f"{name}, the 24th"] = np.sqrt(np.nanmean(error[:, -1] ** 2))
            rows.append(row)
    return pd.DataFrame(rows)
