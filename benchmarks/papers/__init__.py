"""Rewrite the tables on the four papers' pages, each between its two comment lines."""

import re
from importlib import import_module
from pathlib import Path

import pandas as pd

from benchmarks.markdown import markdown
from oilcast.forecasts.combinations.definitions import STRUCTURAL
from oilcast.vintages.catalogue.targets import TARGETS

DOCS = Path(__file__).parents[2] / "docs"
BLOCK = re.compile(r"(<!-- make results: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def rewrite_pages(store, last):
    """`last` is the vintage of the default fits, and the last month that is scored."""
    scores = {
        target: store.evaluate(target, benchmark="last_close", last=last) for target in TARGETS
    }
    for model in STRUCTURAL:
        tables = import_module(f"{__name__}.{model}").tables(store, last)
        page = DOCS / f"{model.replace('_', '-')}.md"
        text = filled(page.read_text(encoding="utf-8"), tables | {"record": record(scores, model)})
        page.write_text(text, encoding="utf-8")


def filled(text, tables):
    if odd := tables.keys() ^ {match[2] for match in BLOCK.finditer(text)}:
        raise ValueError(f"the page and its tables differ in {', '.join(sorted(odd))}")
    return BLOCK.sub(lambda match: f"{match[1]}\n{markdown(tables[match[2]])}\n\n{match[3]}", text)


def record(scores, model):
    rows = []
    for target, table in scores.items():
        own = table[table["model"] == model].set_index("horizon")
        ratios, held = own["mspe_ratio"], 100 * own["coverage_90"]
        rows.append(
            {
                "Target": target,
                "n": own["n"][1],
                **{f"h = {h}": f"{ratios[h]:.2f}" for h in (1, 3, 6, 12, 24)},
                "Worst to 12": f"{ratios.loc[:12].max():.3f}",
                "In the 90% band, h = 1-12": f"{held.loc[:12].min():.1f}-{held.loc[:12].max():.1f}%",
                "h = 13-24": f"{held.loc[13:].min():.1f}-{held.loc[13:].max():.1f}%",
            }
        )
    return pd.DataFrame(rows)
