"""What the scores must say of a store's outside, own and in-sample models."""

import pandas as pd

from oilcast.forecasts.registry import roster
from oilcast.forecasts.registry.lineup import own_combinations, resting_on
from oilcast.vintages.store.disk.ledger import Ledger

OUTSIDE, OUTSIDE_BENCHMARK = "outside", "outside benchmark"


def marked(
    table: pd.DataFrame, ledger: Ledger, benchmark: str, issued: bool = False
) -> pd.DataFrame:
    """Add to `caveat`; and `outside` or `in_sample`, if the table has or is divided by such."""
    in_sample = set() if issued else resting_on(ledger, roster.in_sample())
    outside, combinations = resting_on(ledger, ledger.outside), own_combinations(ledger)

    def holds(combination: str, member: str) -> bool:
        return combination in combinations and member in combinations[combination].members

    def caveat(model: str, text: object) -> str | None:
        learned = model in combinations and combinations[model].learned
        doubts = {
            "in sample": model in in_sample,
            "in-sample benchmark": model != benchmark and benchmark in in_sample,
            OUTSIDE: model in outside,
            OUTSIDE_BENCHMARK: model != benchmark and benchmark in outside,
            "nested": holds(model, benchmark) or holds(benchmark, model),
            "estimated weights": model != benchmark and learned,
        }
        parts = [doubt for doubt, applies in doubts.items() if applies]
        return "; ".join([*parts, text] if isinstance(text, str) else parts) or None

    if "caveat" in table:
        texts = map(caveat, table["model"], table["caveat"])
        table = table.assign(caveat=pd.Series(texts, table.index, "str"))
    for column, names in (("outside", outside), ("in_sample", in_sample)):
        if names & {benchmark, *table["model"]}:
            table = table.assign(**{column: table["model"].isin(names)})
    return table


def labels(scores: pd.DataFrame) -> dict[str, str]:
    """The models' names as a table for people shows them."""
    names = {}
    for row in scores.drop_duplicates("model").to_dict("records"):
        marks = ", ".join(c.replace("_", " ") for c in ("outside", "in_sample") if row.get(c))
        names[row["model"]] = f"{row['model']} ({marks})" if marks else row["model"]
    return names
