"""How unusual a scenario is, by how often its sharpest move has happened."""

from collections.abc import Iterable

import numpy as np

from oilcast.forecasts.structural.kilian_murphy.inputs import Observations
from oilcast.models.arrays import Floats
from oilcast.models.kilian_murphy.restrictions import FLOWS

_NAMES = ("production", "activity", "the real price", "stocks")


def precedent(data: Observations, moved: Floats, variables: Iterable[int]) -> str:
    """Each month's gap in `moved` is set beside past changes over as long, and the rarest told."""
    levels = data.values[: data.measured].copy()
    levels[:, FLOWS] = np.cumsum(levels[:, FLOWS] - levels[:, FLOWS].mean(axis=0), axis=0)
    cases = []
    for variable in variables:
        gaps = np.trim_zeros(np.round(moved[:, variable], 6), "f")
        for months, gap in enumerate(gaps, start=1):
            changes = levels[months:, variable] - levels[:-months, variable]
            as_far = changes * np.sign(gap) >= abs(gap)
            cases.append((as_far.mean(), months, variable, gap, np.flatnonzero(as_far) + months))
    if not cases:
        return "That is the baseline itself."
    share, months, variable, gap, ends = min(cases, key=lambda case: case[:3])
    span = "one month" if months == 1 else f"{months} months"
    move = f"a {'rise' if gap > 0 else 'fall'} in {_NAMES[variable]} as large as this within {span}"
    since = f"Since {data.months[0].year}"
    if not len(ends):
        return f"{since} there has never been {move}."
    last = data.months[ends[-1]].strftime("%B %Y")
    # Spans that overlap are one event.
    times = 1 + int(np.sum(np.diff(ends) >= months))
    if times == 1:
        return f"{since} there has been {move} only once, in {last}."
    count = "twice" if times == 2 else f"{times} times"
    often = count if share < 0.02 else f"{share:.0%} of the time"
    return f"{since} there has been {move} {often}, last in {last}."
