"""Kilian and Murphy (2014). The claims are those of its summary; the episodes' months are ours."""

import pandas as pd

from benchmarks.papers.layout import claims_table, listed, one, side_by_side

SURGE = "2003-01", "2008-06"
SPECULATIVE = {
    1979: ("1979-04", "1979-12"),
    1986: ("1985-12", "1986-07"),
    1990: ("1990-07", "1990-10"),
}
ELASTICITY = -0.26


def tables(store, last):
    paper, default = (
        store.fit("kilian_murphy", paper=True),
        store.fit("kilian_murphy", vintage=last),
    )
    looser = store.fit("kilian_murphy", paper=True, max_supply_elasticity=0.15)
    runs = {"`--paper`": paper, "`--paper`, supply's bound at 0.15": looser, "Default": default}
    published = {"Elasticity of demand in use, median": f"{ELASTICITY}", "Its middle 90%": ""}
    published |= {" to ".join(months): "" for months in (*SPECULATIVE.values(), SURGE)}
    return {
        "claims": claims_table(claims(paper.tables), claims(default.tables)),
        "estimates": side_by_side("", published, figure, runs),
    }


def figure(report, row):
    if row[0].isdigit():
        return listed(parts(report.tables, *row.split(" to ")), "+.0f")
    levels = ["median"] if "median" in row else ["q05", "q95"]
    return listed(one(report.tables["elasticities"], elasticity="demand_in_use")[levels], ".2f")


def parts(own, first, last):
    """Each shock's part in the change of 100 x the log real price, as a mean over the models."""
    means = own["history"].pivot(index="month", columns="shock", values="mean")
    return pd.Series(means.loc[last] - means.loc[first])[
        ["supply", "demand", "speculation", "other"]
    ]


def claims(own):
    def explains(shock, months, least):
        found = parts(own, *months)
        evidence = f"{found[shock]:+z.0f} of {found.sum():+.0f} log points"
        return found[shock] / found.sum() > least, evidence

    def denied(holds, evidence):
        return not holds, evidence

    median = one(own["elasticities"], elasticity="demand_in_use")["median"]
    return {
        "**Flow demand drove the surge of 2003 to 2008**": explains("demand", SURGE, 0.5),
        "Speculation did not": denied(*explains("speculation", SURGE, 0.2)),
        "Nor did supply": denied(*explains("supply", SURGE, 0.2)),
        **{
            f"Speculation mattered in {year}": explains("speculation", months, 0.2)
            for year, months in SPECULATIVE.items()
        },
        f"The elasticity of demand in use is about {ELASTICITY}": (
            abs(median - ELASTICITY) < 0.05,
            f"the median is {median:.2f}",
        ),
        "More regulation would not have prevented the surge": (
            None,
            "the model has no regulation; the paper infers it from speculation's part",
        ),
    }
