"""Spargoli and Zagaglia (2007). Our draft lacks its table, so its figures are from the text."""

import pandas as pd

from benchmarks.papers.layout import claims_table, listed, one, p_is, side_by_side
from oilcast.vintages.catalogue.months import parse_day

ATTACKS, WAR, DOUBTFUL = "2001-09-11", "2003-03-20", ["wti:2001-09-14"]
PUBLISHED = {
    "Returns": "3653",
    "Lags, dummies": "7, 26",
    "a12, in WTI = -a12 Brent": "-4.257",
    "a21, in Brent = -a21 WTI": "2.131",
    "Correlation: lowest, median, highest": "below 0, up to 0.8",
    "Days with a negative one": "frequent",
    "Structural correlation: lowest, median, highest": "-0.8 to 0.5",
    "Diagonal against full form": "",
}


def tables(store, last):
    def fit(**options):
        return store.fit("bekk", **options).tables

    options = {
        "`--paper`": {"paper": True},
        "`--paper --no-raw`": {"paper": True, "raw": False},
        "Default": {"vintage": last},
    }
    fits = {name: fit(**own) for name, own in options.items()}
    paper, default, diagonal = fits["`--paper`"], fits["Default"], fit(paper=True, form="diagonal")
    runs = {"`--paper`": paper, "`--paper --form diagonal`": diagonal, "Default": default}
    events = [("Paper", "+0.3, -0.6", "", "the same signs, smaller")]
    for name, own in fits.items():
        cases = (own, ATTACKS), (fit(**options[name], drop_price=DOUBTFUL), ATTACKS), (own, WAR)
        events.append((name, *(listed(event(*case), "+.2f") for case in cases)))
    return {
        "claims": claims_table(claims(paper, diagonal), claims(default, default)),
        "estimates": side_by_side("", PUBLISHED, lambda own, row: figures(own)[row], runs),
        "events": pd.DataFrame(events, columns=["", ATTACKS, "Without the price", WAR]),
    }


def figures(own):
    moments, lags = own["moments"], len(own["var"]) // 2
    test = "tests" in own and one(own["tests"], null="diagonal")
    cells = [
        len(moments) + lags,
        f"{lags}, {own['returns']['outlier'].sum()}",
        entry(own, "a12"),
        entry(own, "a21"),
        listed(moments["correlation"].quantile([0, 0.5, 1]), ".2f"),
        (moments["correlation"] < 0).sum(),
        listed(moments["structural_correlation"].quantile([0, 0.5, 1]), ".2f"),
        "" if test is False else f"{test['statistic']:.1f}, {p_is(test['p_value'])}",
    ]
    return dict(zip(PUBLISHED, cells, strict=True))


def entry(own, name):
    if "tests" not in own:
        return "the paper's, imposed"
    row = one(own["parameters"], parameter=name)
    return f"{row['estimate']:.3f} ({row['standard_error']:.3f})"


def event(own, day):
    """The next day's change in WTI's variance, and in the covariance."""
    row = one(own["responses"], event=parse_day(day), days_later=1)
    return row["wti_variance"], row["covariance"]


def claims(own, identified):
    """Those about structural shocks have no test in the paper's form; the diagonal one is shown."""
    moments, structural = own["moments"], identified["moments"]
    negative = moments["correlation"] < 0
    years = pd.DatetimeIndex(moments["date"][negative]).year.nunique()
    of_years = pd.DatetimeIndex(moments["date"]).year.nunique()
    turmoil = moments["wti_variance"] >= moments["wti_variance"].quantile(0.95)
    low, calm = (moments["correlation"][days].mean() for days in (turmoil, ~turmoil))
    positive = structural["structural_correlation"] > 0
    larger = structural["structural_wti_variance"] > structural["structural_brent_variance"]
    spread = own["response_percentiles"].pivot(
        index="days_later", columns="percentile", values="wti_variance"
    )
    left = (spread[99] - spread[1]).iloc[-1] / (spread[99] - spread[1]).iloc[0]
    attacks, war = event(own, ATTACKS), event(own, WAR)
    form = "" if own is identified else "A is not identified. In the diagonal form, "
    return {
        "The returns' correlation turns negative at times, all over the sample": (
            years >= of_years / 3,
            f"on {negative.sum()} of {len(moments)} days, in {years} of {of_years} years",
        ),
        "**That correlation is lower in turbulent times**": (
            low < calm,
            f"{low:.2f} on the 5% of days with WTI's highest variance, {calm:.2f} on the rest",
        ),
        "Responses of volatility fade": (
            left < 1,
            f"{left:.0%} of the range from the 1st to the 99th percentile is left after 100 days",
        ),
        "Every shock raises WTI's variance": (
            spread[1][1] > 0,
            f"the median response is {spread[50][1]:+.2f}; under the model they average zero",
        ),
        "2001-09-11 raised WTI's variance and lowered the covariance": (
            attacks[0] > 0 > attacks[1],
            f"{listed(attacks, '+.2f')}; see [the two events](#the-two-events)",
        ),
        "2003-03-20 did the same, more mildly": (
            war[0] > 0 > war[1] > attacks[1],
            listed(war, "+.2f"),
        ),
        "A rise in Brent raises WTI, and one in WTI lowers Brent": (
            None,
            f"{form}a12 = {entry(identified, 'a12')} and a21 = {entry(identified, 'a21')}",
        ),
        "**Structural shocks correlate negatively, but positively in turmoil**": (
            None,
            f"{form}the correlation is positive on {positive[~turmoil].mean():.0%} of calm days "
            f"and {positive[turmoil].mean():.0%} of turbulent ones",
        ),
        "In turmoil, WTI's structural variance is the larger": (
            None,
            f"{form}it is on {larger[turmoil].mean():.0%} of turbulent days",
        ),
    }
