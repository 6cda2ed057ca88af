"""From WTI to the other targets, by hand."""

from math import exp, isnan, log

import numpy as np
import pandas as pd
import pytest

from oilcast.forecasts.structural.bridge import bridged
from oilcast.vintages.errors import Unavailable
from tests.forecasts.stand_in import BRENT, CPI, RAC, WTI, StandIn, by_month, exactly, wander

PATHS = wander(0, 3 * 24).reshape(3, 24)
MEDIAN = np.sort(PATHS, axis=0)[1]
NOISY = wander(1, 130, 0.9, 0.02) * (1 + 0.03 * np.sin(np.arange(130)))


def snapshot(ratios, **more):
    wti = by_month(wander(2, len(ratios)), "2010-06")
    late = {"rac": 2, "brent": 1}
    return StandIn("2010-06-30", wti=wti, brent=wti * ratios, rac=wti * ratios, late=late, **more)


def simulated_ratios(measured, nowcasts, rng, start=None):
    spread = [log(ratio) for ratio in measured[-120:]]
    mean = np.mean([value for value in spread if not isnan(value)])
    pairs = [(spread[t - 1] - mean, spread[t] - mean) for t in range(1, len(spread))]
    pairs = [(x, y) for x, y in pairs if not isnan(x + y)]
    slope = min(max(sum(x * y for x, y in pairs) / sum(x * x for x, _ in pairs), 0), 1)
    residuals = [y - slope * x for x, y in pairs]
    ratios = []
    for drawn in rng.choice(len(pairs), (nowcasts + 24, 3)).T:
        gaps = [(log(start) if start else spread[-1]) - mean]
        for t in drawn:
            gaps.append(slope * gaps[-1] + residuals[t] - sum(residuals) / len(pairs))
        ratios.append([exp(mean + gap) for gap in gaps[-24:]])
    return np.array(ratios)


def test_wti_is_the_median_of_its_paths():
    forecast = bridged(snapshot(NOISY), WTI, PATHS)
    assert (forecast.real, forecast.paths) == (exactly(MEDIAN), exactly(PATHS))


def test_paths_that_grew_from_another_price_are_moved_to_the_last_close():
    known = snapshot(NOISY, wti_closes=by_month([70, 66], "2010-06"))
    moved, factor = bridged(known, WTI, PATHS, start=40), 66 / CPI / 40
    assert (moved.real, moved.paths) == (exactly(factor * MEDIAN), exactly(factor * PATHS))
    assert not known.notes


def test_without_a_close_they_stay_and_a_note_says_so():
    known = snapshot(NOISY)
    assert bridged(known, WTI, PATHS, start=40).paths == exactly(PATHS)
    assert known.notes == {"not started from the last close, as no current wti_closes"}


@pytest.mark.parametrize(
    ("target", "nowcasts", "ratios"),
    [
        (BRENT, 0, NOISY),
        (RAC, 2, np.where(np.arange(130) == 70, np.nan, NOISY)),
        (BRENT, 0, NOISY[:25] * np.tile([1, 2], 13)[:25]),
        (BRENT, 0, np.exp(1.3 ** np.arange(25) / 900)),
    ],
    ids=["brent", "rac with a gap", "alternating", "explosive"],
)
def test_the_spread_is_an_autoregression_with_resampled_residuals(target, nowcasts, ratios):
    known = snapshot(ratios)
    rng = known.random(f"spread {target.name}")
    expected = simulated_ratios(ratios[: len(ratios) - nowcasts], nowcasts, rng)
    forecast = bridged(known, target, PATHS)
    assert forecast.paths == exactly(PATHS * expected)
    assert forecast.real == exactly(MEDIAN * sum(expected) / 3)


@pytest.mark.parametrize(("target", "nowcasts", "start"), [(BRENT, 0, 71 / 66), (RAC, 2, None)])
def test_brent_alone_starts_from_its_own_close(target, nowcasts, start):
    known = snapshot(NOISY, wti_closes=pd.Series([70, 66]), brent_closes=pd.Series([60, 71]))
    rng = known.random(f"spread {target.name}")
    expected = simulated_ratios(NOISY[: len(NOISY) - nowcasts], nowcasts, rng, start)
    assert (bridged(known, target, PATHS).paths, known.notes) == (exactly(PATHS * expected), set())


def test_a_constant_spread_stays():
    assert bridged(snapshot(np.ones(30)), BRENT, PATHS).paths == exactly(PATHS)


def test_a_short_or_stale_spread_is_refused():
    with pytest.raises(Unavailable, match="needs 24 months"):
        bridged(snapshot(NOISY[:24]), BRENT, PATHS)
    with pytest.raises(Unavailable, match="no current rac"):
        bridged(snapshot(NOISY, stale=["rac"]), RAC, PATHS)
