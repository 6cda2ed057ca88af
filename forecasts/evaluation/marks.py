"""What the scores must say of a store's outside forecasts and its user's combinations."""

import pandas as pd

from oilcast.forecasts.backtest.lineup import own_combinations, resting_on
from oilcast.vintages.store.ledger import Ledger

OUTSIDE, OUTSIDE_BENCHMARK = "outside", "outside benchmark"


def marked(table: pd.DataFrame, ledger: Ledger, benchmark: str) -> pd.DataFrame:
    """Add to `caveat`; and a column `outside`, if the table has or is divided by such a model."""
    outside, combinations = resting_on(ledger, ledger.outside), own_combinations(ledger)

    def holds(combination: str, member: str) -> bool:
        return combination in combinations and member in combinations[combination].members

    def caveat(model: str, text: object) -> str | None:
        learned = model in combinations and combinations[model].learned
        doubts = {
            OUTSIDE: model in outside,
            OUTSIDE_BENCHMARK: model != benchmark and benchmark in outside,
            "nested": holds(model, benchmark) or holds(benchmark, model),
            "estimated weights": model != benchmark and learned,
        }
        parts = [doubt for doubt, applies in doubts.items() if applies]
        return "; ".join([*parts, text] if isinstance(text, str) else parts) or None

    if "caveat" in table and (outside or combinations):
        texts = map(caveat, table["model"], table["caveat"])
        table = table.assign(caveat=pd.Series(texts, table.index, "str"))
    if outside & {benchmark, *table["model"]}:
        table = table.assign(outside=table["model"].isin(outside))
    return table


def labels(scores: pd.DataFrame) -> dict[str, str]:
    """The models' names as a table for people shows them."""
    outside = set(scores.loc[scores["outside"], "model"]) if "outside" in scores else set()
    return {name: f"{name} (outside)" if name in outside else name for name in scores["model"]}
