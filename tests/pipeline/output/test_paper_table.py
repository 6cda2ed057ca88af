import numpy as np
import pandas as pd
import pytest

from oilcast.forecasts.evaluation.scored import Scope
from oilcast.forecasts.evaluation.selection import Selection
from oilcast.pipeline.output import markup
from oilcast.pipeline.output.paper_table import paper_table


@pytest.fixture
def paper():
    rows = [
        ("no_change", 100, 1.0, np.nan, None),
        ("good_one", 100, 0.8, 0.03, "no pt_p: nothing varies"),
        ("bad", 100, 1.3, 0.005, None),
        ("doubted", 100, 0.85, 0.07, "nested"),
        ("lucky", 100, 0.9, 0.1, None),
        ("brief", 5, 0.2, np.nan, "no dm_p: too few forecasts"),
        ("eia_next_issue", 100, 0.1, 0.001, "later information"),
    ]
    scores = pd.DataFrame(rows, columns=["model", "n", "mspe_ratio", "dm_p", "caveat"]).assign(
        horizon=1, benchmark="no_change", assumed_share=0.25, inputs="final",
        first_period=pd.Timestamp("2001-01"), last_period=pd.Timestamp("2025-10"),
    )  # fmt: skip
    return paper_table(scores, Selection(), Scope("brent", frequency="quarterly"))


def test_no_mark_flatters(paper):
    cells = dict(line.split()[:2] for line in str(paper).splitlines()[4:11])
    assert cells == {
        "no_change": "1.000",
        "good_one": "[0.800]**",
        "bad": "1.300!!!",
        "doubted": "0.850(*)",
        "lucky": "0.900",
        "brief": "0.200?",
        "eia_next_issue": "0.100(***)",
    }
    assert paper.caption == (
        "Real Brent, 2001-01 to 2025-12: MSPE ratio to no_change, h quarters ahead; n = 100."
    )
    for words in ("(nested, later information)", "final data", "last_close or flat_close", "25%"):
        assert words in str(paper)


def test_latex_and_markdown_have_the_same_marks(paper):
    assert r"good\_one & \textbf{0.800}$^{**}$ & 100 \\" in paper.to_latex().splitlines()
    assert r"\begin{tabular}{lrr}" in paper.to_latex()
    assert r"| good_one | **0.800** \*\* | 100 |" in paper.to_markdown().splitlines()


def test_text_stays_text():
    rows = [["[a]&\\b|\n_c_ <i>%"]]
    assert r"{[}a{]}\&\textbackslash{}b\textbar{} \_c\_ \textless{}i\textgreater{}\% \\" in (
        markup.latex(["name"], rows)
    )
    assert markup.markdown(["name"], rows).endswith(r"| \[a\]\&\\b\| \_c\_ \<i\>% |")
