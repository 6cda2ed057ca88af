"""The two kinds of table on a paper's page."""

import pandas as pd

VERDICTS = {True: "**Reproduced**", False: "**Not reproduced**", None: "**Not testable here**"}


def claims_table(paper, default):
    """Each maps a claim to whether it holds, or None, and the evidence. `paper` has the verdict."""
    return pd.DataFrame(
        {
            "The paper finds": claim,
            "Verdict": VERDICTS[holds],
            "With `--paper`": evidence,
            "By default": _by_default(*default[claim], evidence),
        }
        for claim, (holds, evidence) in paper.items()
    )


def _by_default(holds, evidence, in_the_paper):
    if holds is None:
        return "the same" if evidence == in_the_paper else evidence
    return f"{'Holds' if holds else 'Fails'}: {evidence}"


def side_by_side(heading, published, cell, runs, label="{}"):
    """A row for each published figure. `cell(run, row)` gives ours."""
    return pd.DataFrame(
        {heading: label.format(row), "Paper": theirs}
        | {name: cell(own, row) for name, own in runs.items()}
        for row, theirs in published.items()
    )


def p_is(value):
    return "p < 0.001" if value < 0.001 else f"p = {value:.3f}"


def listed(values, spec):
    return ", ".join(format(value, spec.replace(".", "z.")) for value in values)


def one(table, **where):
    """The only row with these values."""
    rows = table[(table[list(where)] == pd.Series(where)).all(axis=1)]
    if len(rows) != 1:
        raise LookupError(f"{len(rows)} rows have {where}")
    return rows.iloc[0]
