"""The track record that the main job prints: every model and target in one table."""

from contextlib import suppress

import pandas as pd

from oilcast.forecasts.about import IN_SAMPLE_NOTE
from oilcast.forecasts.evaluation.marks import labels
from oilcast.pipeline.api.store import Store
from oilcast.pipeline.cli.output import wrapped, write_table
from oilcast.pipeline.cli.summaries import EIA_NOTE, mark
from oilcast.vintages.catalogue.months import label, parse_month
from oilcast.vintages.catalogue.targets import LABELS
from oilcast.vintages.errors import Unavailable

# A ratio of fewer squared errors is mostly luck.
FEWEST_SCORED = 12
_HORIZONS = (1, 3, 12)
# The second is for a store with no daily prices.
_BENCHMARKS = {
    "last_close": "last_close is the last daily price, rising with expected inflation, and "
    "flat_close is the same held flat. It takes skill to beat both. futures_close is the futures "
    "curve.",
    "no_change": "no_change is the last monthly mean, which is stale: beating it takes no skill.",
}


def print_track_record(store: Store, first_vintage: str) -> None:
    first = label(parse_month(first_vintage) + 1)
    scores = {target: _scores(store, target, first) for target in LABELS}
    if unscored := [LABELS[target] for target, table in scores.items() if table is None]:
        text = f"fewer than {FEWEST_SCORED} forecasts since {first_vintage} have an outcome."
        print("\n" + wrapped(f"No track record of {', '.join(unscored)} is shown: {text}"))
    scored = [table.assign(target=name) for name, table in scores.items() if table is not None]
    if scored:
        for benchmark, rows in pd.concat(scored, ignore_index=True).groupby("benchmark"):
            _print_table(store, str(benchmark), rows)


def _scores(store: Store, target: str, first: str) -> pd.DataFrame | None:
    for benchmark in _BENCHMARKS:
        with suppress(Unavailable):
            table = store.evaluate(
                target, benchmark=benchmark, first=first, table="accuracy", horizons=_HORIZONS
            )
            if len(enough := table[table["n"] >= FEWEST_SCORED]):
                return enough
    return None


def _print_table(store: Store, benchmark: str, scores: pd.DataFrame) -> None:
    span = f"{scores['first_period'].min():%Y-%m} to {scores['last_period'].max():%Y-%m}"
    print(f"\n{mark(store)}Track record of prices after inflation, {span}, by months ahead")
    print(f"Mean squared error as a ratio to that of {benchmark}: below 1 is better\n")
    cases = list(dict.fromkeys(zip(scores["target"], scores["horizon"], strict=True)))
    # Only its first column names a target, so that the table fits the terminal.
    headings = [
        f"{LABELS[target]} {horizon}" if at == 0 or cases[at - 1][0] != target else horizon
        for at, (target, horizon) in enumerate(cases)
    ]
    names, rows = labels(scores), []
    for model, own in scores.groupby("model", sort=False):
        ratios = own.set_index(["target", "horizon"])["mspe_ratio"]
        counts = "-".join(dict.fromkeys(map(str, (own["n"].min(), own["n"].max()))))
        assumed = f"{own['assumed_share'].max():4.0%}"
        rows.append([names[str(model)], *map(ratios.get, cases), counts, assumed])
    write_table(["model", *map(str, headings), "n", "later data"], rows, "table", ".2f")
    notes = [
        _BENCHMARKS[benchmark],
        *[EIA_NOTE] * ("eia" in names),
        f"n counts the forecasts; no ratio is shown for fewer than {FEWEST_SCORED}. Later data is "
        "the share of a model's revised inputs that come from a later edition, as the one of the "
        "time is not held.",
        *[IN_SAMPLE_NOTE] * ("in_sample" in scores),
        "`oilcast models` describes each model, and `oilcast evaluate` tests it at every horizon.",
    ]
    print("", *map(wrapped, notes), sep="\n")
