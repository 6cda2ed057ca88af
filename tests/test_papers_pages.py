"""Each paper's page opens with its claims, and its measured tables can be written again."""

import re

import pandas as pd
import pytest

from benchmarks.papers import BLOCK, DOCS, filled
from benchmarks.papers.layout import VERDICTS, claims_table
from oilcast.forecasts.structural import papers_with

PAGE = "Before.\n<!-- make results: one -->\nold\n<!-- end -->\nAfter.\n"


@pytest.mark.parametrize("model", papers_with("tables"))
def test_the_first_table_gives_each_claim_a_verdict(model):
    text = (DOCS / f"{model.replace('_', '-')}.md").read_text(encoding="utf-8")
    _, _, *rows = re.search(r"^(\|.*\n)+", text, re.MULTILINE)[0].splitlines()
    assert len(rows) > 5 and {row.split(" | ")[1] for row in rows} <= set(VERDICTS.values())
    assert all("|" in block[0] for block in BLOCK.finditer(text))


def test_only_the_marked_tables_are_rewritten():
    tables = {"one": pd.DataFrame({"a": ["\\1"]})}
    once = filled(PAGE, tables)
    assert once == PAGE.replace("old", "\n| a |\n| --- |\n| \\1 |\n") == filled(once, tables)
    with pytest.raises(ValueError, match="differ in one, two"):
        filled(PAGE, {"two": tables["one"]})


def test_the_verdict_is_that_of_the_papers_terms():
    paper = {"A": (True, "a"), "B": (False, "b"), "C": (None, "c")}
    default = {"A": (False, "x"), "B": (True, "y"), "C": (None, "c")}
    assert claims_table(paper, default).to_numpy().tolist() == [
        ["A", "**Reproduced**", "a", "Fails: x"],
        ["B", "**Not reproduced**", "b", "Holds: y"],
        ["C", "**Not testable here**", "c", "the same"],
    ]
