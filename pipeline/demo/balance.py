"""An agency's monthly issues of the simulated market's balance, with estimates and forecasts."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from oilcast.pipeline.demo.market import LAST_DAY, Market
from oilcast.vintages.catalogue.series import CATALOGUE

_MONTHS_SHOWN, _ERROR_A_MONTH = 18, 0.002


def balance_issues(market: Market, first_issue: str) -> pd.DataFrame:
    """A row a value. Newer estimates err more, and forecasts follow the trend."""
    rng = np.random.default_rng(3)
    issues = pd.period_range(first_issue, LAST_DAY, freq="M")
    truths = _truths(market.monthly, rng).to_period("M")
    return pd.concat([rows for name in truths for rows in _editions(truths[name], issues, rng)])


def _truths(monthly: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    crude, stocks = monthly["world_production"] / 1000, monthly["oecd_petroleum_stocks"] - 1200
    opec = 0.38 * crude * np.exp(rng.normal(0, 0.005, len(crude)))
    return pd.DataFrame(
        {
            "world_liquids_production": 1.2 * crude,
            "world_liquids_consumption": 1.2 * crude - stocks.diff().fillna(0) / 30,
            "oecd_commercial_stocks": stocks,
            "opec_crude_production": opec,
            "opec_spare_capacity": opec.cummax() + 2 - opec,
            "us_crude_production": 0.13 * crude,
        }
    )


def _editions(
    truth: "pd.Series[float]", issues: pd.PeriodIndex, rng: np.random.Generator
) -> Iterator[pd.DataFrame]:
    name, values = str(truth.name), truth.to_numpy()
    start = truth.index[0].ordinal
    due = CATALOGUE[name].publication.days((start + np.arange(len(truth))).astype("M8[M]"))
    for issue in issues:
        now = issue.ordinal - start
        measured = int(np.sum(due.astype("M8[M]").astype(int) <= issue.ordinal))
        errors = rng.normal(0, _ERROR_A_MONTH, now - measured).cumsum()
        past = np.append(values[:measured], values[measured:now] * np.exp(errors))
        ahead = past[-1] * 1.0007 ** np.arange(1, 26 - issue.month)
        counts = [measured, now - measured, len(ahead)]
        rows = {
            "series": name,
            "value": np.append(past, ahead).round(3),
            "status": np.repeat(["measured", "estimated", "forecast"], counts),
            "released": f"{issue}-10",
        }
        periods = (start + np.arange(now + len(ahead))).astype("M8[M]").astype("M8[D]")
        yield pd.DataFrame(rows, periods)[0 if issue == issues[0] else now - _MONTHS_SHOWN :]
