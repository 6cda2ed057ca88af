"""What the storage forecast asks of its model and reports, with a known fit and paths."""

from datetime import date
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from oilcast.forecasts.structural.storage import forecaster
from oilcast.forecasts.structural.storage.inputs import QUANTITIES
from oilcast.vintages.errors import Unavailable
from tests.forecasts.stand_in import WTI, H, StandIn, by_month, exactly, replace, wander

PATHS, MEDIANS = wander(0, 3 * 24).reshape(3, 24), wander(1, 24)
VARIANCES = 0.01 * np.array(H) ** 0.8
# By source, month and observed variable.
PARTS = np.random.default_rng(0).normal(size=(5, 20, 3))


def forecast(monkeypatch, left=0.4, **options):
    asked = {}

    def fit(sample, elasticity):
        asked["elasticity"] = elasticity
        states = SimpleNamespace(means=None)
        return SimpleNamespace(caveats=["of the fit"], system=None, smoothed=lambda: states)

    def simulate(fitted, steps, paths, rng):
        asked.update(steps=steps, paths=paths)
        return SimpleNamespace(paths=PATHS, log_means=np.log(MEDIANS), log_variances=VARIANCES)

    replace(
        monkeypatch,
        forecaster,
        observations=lambda known: None,
        as_sample=lambda frame: None,
        futures_caveats=lambda frame: ["of the data"],
        contributions=lambda system, states, kind: PARTS,
        fit=fit,
        forecast=simulate,
    )
    data = dict.fromkeys(["wti", "cpi", *QUANTITIES], by_month([48, 50], "2010-06"))
    closes = pd.Series([53, 55], pd.date_range(end="2010-06-17", periods=2))
    known = StandIn("2010-06-18", wti_closes=closes, **data, **options)
    known.month_left = lambda market, after=None: {date(2010, 6, 17): left, None: 0.3}[after]
    return forecaster.storage(known, WTI), known, asked


@pytest.mark.parametrize(
    ("options", "start", "lead"),
    [({}, 55, 0.4), ({"left": 0}, 55, 0), ({"stale": ["wti_closes"]}, 50, 0.3 + 1 / 3)],
    ids=["running month", "month's end", "no close"],
)
def test_the_models_median_moves_from_the_months_mean_to_its_close(
    options, start, lead, monkeypatch
):
    found, known, asked = forecast(monkeypatch, **options)
    widths = np.sqrt(forecaster.variance_ratios(VARIANCES, lead))
    paths = start / 50 * MEDIANS * (PATHS / np.sort(PATHS, axis=0)[1]) ** widths
    assert (found.real, found.paths) == (exactly(start / 50 * MEDIANS), exactly(paths))
    assert asked == {"elasticity": 0.25, "steps": 24, "paths": 2000}
    assert {"of the fit", "of the data"} <= known.notes
    assert len(known.notes) == 2 + (start == 50)


@pytest.mark.parametrize("lead", [0, 0.4])
def test_the_variances_are_those_of_a_random_walk_in_many_small_steps(lead):
    def mean_of(month):
        """Each step's weight in it. There are 1,000 a month, and month 0 ends at step 2,000."""
        return np.clip(month + 2 - (np.arange(26_000) + 0.5) / 1000, 0, 1)

    change = np.sum((mean_of(1) - mean_of(0)) ** 2)
    ratios = [np.sum(mean_of(h)[2000 - int(1000 * lead) :] ** 2) / (h * change) for h in H]
    assert forecaster.variance_ratios(0.01 * np.array(H), lead) == pytest.approx(ratios, rel=1e-6)


def test_a_lead_of_a_month_gives_the_next_horizons_variance():
    led, plain = (VARIANCES * forecaster.variance_ratios(VARIANCES, lead) for lead in (1, 0))
    assert led[:-1] == exactly(plain[1:])


def test_the_drivers_are_each_sources_part_in_twelve_months_change_of_the_price(monkeypatch):
    stocks, growth, *shocks = (100 * (part[19, 0] - part[7, 0]) for part in PARTS)
    assert list(forecast(monkeypatch)[1].readings.values()) == exactly([*shocks, stocks + growth])


@pytest.mark.parametrize("name", ["wti", "cpi", *QUANTITIES])
def test_a_stale_series_is_refused(name, monkeypatch):
    with pytest.raises(Unavailable, match=name):
        forecast(monkeypatch, stale=[name])
