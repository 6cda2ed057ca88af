"""Rewrite the tables on the papers' pages, each between its two comment lines."""

import re
from importlib import import_module
from pathlib import Path

import pandas as pd

from benchmarks.headings import plainly
from benchmarks.markdown import markdown
from oilcast.forecasts.combinations.definitions import STRUCTURAL
from oilcast.forecasts.structural import papers_with
from oilcast.vintages.catalogue.targets import TARGETS

DOCS = Path(__file__).parents[2] / "docs"
BLOCK = re.compile(r"(<!-- make results: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def rewrite_pages(store, last):
    """`last` is the vintage of the default fits, and the last month that is scored."""
    scores = {
        target: store.evaluate(target, benchmark="last_close", last=last) for target in TARGETS
    }
    for model in papers_with("tables"):
        tables = import_module(f"{__name__}.{model}").tables(store, last)
        if model in STRUCTURAL:
            tables["record"] = plainly(record(scores, [model]).drop(columns="model"))
        page = DOCS / f"{model.replace('_', '-')}.md"
        page.write_text(filled(page.read_text(encoding="utf-8"), tables), encoding="utf-8")


def filled(text, tables):
    if odd := tables.keys() ^ {match[2] for match in BLOCK.finditer(text)}:
        raise ValueError(f"the page and its tables differ in {', '.join(sorted(odd))}")
    return BLOCK.sub(lambda match: f"{match[1]}\n{markdown(tables[match[2]])}\n\n{match[3]}", text)


def record(scores, models):
    """`scores` are by target, against `last_close`."""
    rows = []
    for model in models:
        for target, table in scores.items():
            own = table[table["model"] == model].set_index("horizon")
            ratios, held = own["mspe_ratio"], 100 * own["coverage_90"]
            rows.append(
                {"model": model, "target": target, "n": own["n"][1]}
                | {f"h = {h}": ratios[h] for h in (1, 3, 6, 12, 24)}
                | {
                    "Worst to 12 months": ratios.loc[:12].max(),
                    "Inside the 90% band, h = 1-12": _span(held.loc[:12]),
                    "h = 13-24": _span(held.loc[13:]),
                }
            )
    return pd.DataFrame(rows)


def _span(percents):
    return f"{percents.min():.1f}-{percents.max():.1f}%"
