"""Past episodes whose shocks a scenario can repeat."""

import pandas as pd

from oilcast.vintages.catalogue.months import label, parse_month
from oilcast.vintages.catalogue.targets import HORIZONS
from oilcast.vintages.errors import InputError, unknown

# The first and the last month.
EPISODES = {
    "iranian_revolution": ("1978-11", "1979-12"),
    "iran_iraq_war": ("1980-09", "1981-01"),
    "opec_collapse": ("1986-01", "1986-07"),
    "gulf_war": ("1990-08", "1990-10"),
    "asian_crisis": ("1997-11", "1998-12"),
    "venezuela_strike": ("2002-12", "2003-02"),
    "boom_2007": ("2007-02", "2008-06"),
    "financial_crisis": ("2008-08", "2008-12"),
    "libya": ("2011-02", "2011-04"),
    "glut_2014": ("2014-07", "2015-01"),
    "covid": ("2020-02", "2020-04"),
    "ukraine": ("2022-02", "2022-06"),
}


def episode_months(episode: str) -> pd.PeriodIndex:
    """Of a name in EPISODES, of FIRST:LAST, or of one month."""
    text = str(episode).strip().lower()
    if not text[:1].isdigit() and text not in EPISODES:
        raise unknown("episode", episode, EPISODES, "or give months, such as 1990-08:1990-10")
    ends = EPISODES.get(text) or text.split(":", 1)
    first, last = parse_month(ends[0]), parse_month(ends[-1])
    if not 0 <= last - first < len(HORIZONS):
        raise InputError(f"an episode runs forward for 1 to {len(HORIZONS)} months, unlike {text}")
    return pd.period_range(label(first), label(last), freq="M")
