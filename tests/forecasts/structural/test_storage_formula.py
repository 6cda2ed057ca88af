"""What the storage forecast asks of its model and reports, with a known fit and paths."""

from datetime import date
from types import SimpleNamespace

import numpy as np
import pytest

from oilcast.forecasts.structural.storage import forecaster
from oilcast.forecasts.structural.storage.inputs import QUANTITIES
from oilcast.vintages.errors import Unavailable
from tests.forecasts.stand_in import WTI, StandIn, by_month, exactly, replace, wander

PATHS, MEANS = wander(0, 3 * 24).reshape(3, 24), wander(1, 24)
# By source, month and observed variable.
PARTS = np.random.default_rng(0).normal(size=(5, 20, 3))


def forecast(monkeypatch, **options):
    asked = {}

    def fit(sample, elasticity):
        asked["elasticity"] = elasticity
        states = SimpleNamespace(means=None)
        return SimpleNamespace(caveats=["of the fit"], system=None, smoothed=lambda: states)

    def simulate(fitted, steps, paths, rng, lead):
        asked.update(steps=steps, paths=paths, lead=lead)
        return SimpleNamespace(paths=PATHS, means=MEANS)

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
    data = dict.fromkeys(["wti", "cpi", *QUANTITIES], by_month(wander(2, 9), "2010-06"))
    known = StandIn("2010-06-18", left={("wti", date(2010, 6, 17)): 0.4}, **data, **options)
    known.prices_from = {"wti": date(2010, 6, 17)}.get
    return forecaster.storage(known, WTI), known, asked


@pytest.mark.parametrize(("nowcasts", "lead"), [(0, 0), (1, 0.4)])
def test_the_point_is_the_models_mean_and_a_running_month_adds_a_lead(nowcasts, lead, monkeypatch):
    found, known, asked = forecast(monkeypatch, late={"wti": nowcasts})
    assert (found.real, found.paths) == (exactly(MEANS), exactly(PATHS))
    assert asked == {"elasticity": 0.25, "steps": 24, "paths": 2000, "lead": lead}
    assert known.notes == {"of the fit", "of the data"}


def test_the_drivers_are_each_sources_part_in_twelve_months_change_of_the_price(monkeypatch):
    stocks, growth, *shocks = (100 * (part[19, 0] - part[7, 0]) for part in PARTS)
    assert list(forecast(monkeypatch)[1].readings.values()) == exactly([*shocks, stocks + growth])


@pytest.mark.parametrize("name", ["wti", "cpi", *QUANTITIES])
def test_a_stale_series_is_refused(name, monkeypatch):
    with pytest.raises(Unavailable, match=name):
        forecast(monkeypatch, stale=[name])
