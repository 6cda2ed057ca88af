"""The track record that the main job prints: every model and target in one table."""

from contextlib import suppress

import pandas as pd

from oilcast.forecasts.about import IN_SAMPLE_NOTE
from oilcast.forecasts.evaluation.marks import labels
from oilcast.pipeline.api.store import Store
from oilcast.pipeline.cli.output import wrapped, write_table
from oilcast.pipeline.cli.summaries import mark
from oilcast.vintages.catalogue.months import label, parse_month
from oilcast.vintages.catalogue.targets import LABELS
from oilcast.vintages.errors import Unavailable

# A ratio of fewer squared errors is mostly luck.
FEWEST_SCORED = 12
_HORIZONS = (1, 3, 12)
# The second is for a store with no daily prices.
_BENCHMARKS = {
    "last_close": "Skill is beating both last_close and flat_close.",
    "no_change": "A monthly mean is stale, so beating no_change takes no skill.",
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
    print(f"\n{mark(store)}Track record of real prices, {span}, by months ahead")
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
    write_table(["model", *map(str, headings), "n", "assumed"], rows, "table", ".2f")
    print(
        wrapped(
            f"{_BENCHMARKS[benchmark]} n: the forecasts behind a ratio; none is shown for fewer "
            f"than {FEWEST_SCORED}. assumed: the share of revised inputs that come from later "
            "editions. `oilcast evaluate` has every horizon, with tests."
        )
    )
    if "in_sample" in scores:
        print(wrapped(IN_SAMPLE_NOTE))
