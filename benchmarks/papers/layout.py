"""The two kinds of table on a paper's page."""

import pandas as pd

VERDICTS = {True: "**Reproduced**", False: "**Not reproduced**", None: "**Not testable here**"}


def claims_table(paper, default):
    """Each maps a claim to whether it holds, or None, and the evidence. The paper's terms decide."""
    answers = {True: "Holds: ", False: "Fails: ", None: ""}
    return pd.DataFrame(
        {
            "The paper finds": claim,
            "Verdict": VERDICTS[holds if holds is None else bool(holds)],
            "With `--paper`": evidence,
            "By default": answers[by_default if by_default is None else bool(by_default)] + why,
        }
        for claim, (holds, evidence) in paper.items()
        for by_default, why in [default[claim]]
    )


def side_by_side(heading, published, cell, runs):
    """A row for each published figure. `cell(tables, row)` gives ours."""
    return pd.DataFrame(
        {heading: row, "Paper": theirs, **{name: cell(own, row) for name, own in runs.items()}}
        for row, theirs in published.items()
    )


def listed(values, spec):
    return ", ".join(format(value, f"z{spec}") for value in values)


def one(table, **where):
    """The only row with these values."""
    rows = table[(table[list(where)] == pd.Series(where)).all(axis=1)]
    (at,) = range(len(rows))
    return rows.iloc[at]
