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
    cells = dict(line.split()[:2] for line in str(paper).split("\n\n")[1].splitlines()[2:])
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
        "Accuracy of forecasts of the real price of Brent, January 2001 to December 2025, by "
        "quarters ahead. The benchmark is \u201cNo change from the monthly mean\u201d."
    )
    said = " ".join(str(paper).split())
    assert "special case of the other, or the forecast was made later" in said
    for words in (
        "final data",
        "No forecast of \u201cLast close\u201d or",
        "25%",
        "has 100 forecasts",
    ):
        assert words in said


def test_a_paper_gets_readable_names_and_the_terminal_a_key_to_them(paper):
    for text in (paper.to_latex(), paper.to_markdown()):
        assert "EIA's next Outlook" in text and "mean squared prediction error (MSPE)" in text
        assert "eia" not in text and "_change" not in text
    assert paper.to_latex().isascii()
    assert "eia_next_issue = EIA's next Outlook" in " ".join(str(paper).split())
    assert paper.to_frame().index[0] == "no_change"


def test_latex_and_markdown_have_the_same_marks(paper):
    assert r"good\_one & \textbf{0.800}$^{**}$ & 100 \\" in paper.to_latex().splitlines()
    assert r"\begin{tabular}{lll}" in paper.to_latex()
    assert r"| good_one | **0.800** \*\* | 100 |" in paper.to_markdown().splitlines()


def test_text_stays_text():
    rows = [["[a]&\\b|\n_c_ <i>%"]]
    assert r"{[}a{]}\&\textbackslash{}b\textbar{} \_c\_ \textless{}i\textgreater{}\% \\" in (
        markup.latex(["name"], rows)
    )
    assert markup.markdown(["name"], rows).endswith(r"| \[a\]\&\\b\| \_c\_ \<i\>% |")
