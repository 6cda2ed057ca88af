import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import ks_2samp
from statsmodels.tsa.api import VAR

from benchmarks.kilian_murphy_speed import admissible, by_qr
from oilcast.models.errors import FitError
from oilcast.models.kilian_murphy.identification import AdmissibleSet, identify
from oilcast.models.kilian_murphy.reduced_form import fit_reduced_form
from oilcast.models.kilian_murphy.restrictions import Restrictions, cones, reach, use_weights
from oilcast.models.kilian_murphy.scenarios import effects, least_shocks
from oilcast.models.kilian_murphy.splitting import split
from tests.models.kilian_murphy.market import IMPACT, MONTHLY_PRODUCTION, SLOPES, run, simulate
from tests.shared_files import shared

DATA, SHOCKS = simulate(6000)
FORM = fit_reduced_form(DATA, 2)
USE = use_weights(np.full(len(DATA), MONTHLY_PRODUCTION), DATA[:, 3])
# Wide enough for brute force to find many.
LOOSE = Restrictions(0.15, 0.8, 6)


def rng(seed=0):
    return np.random.default_rng(seed)


@pytest.fixture(scope="module")
def models():
    return identify(FORM, USE, Restrictions(), 2000, rng())


@pytest.fixture(scope="module")
def brute_force():
    return by_qr(FORM, USE, LOOSE, 500, rng(1))


def test_the_reduced_form_matches_statsmodels():
    data = DATA[:400]
    form = fit_reduced_form(data, 24)
    oracle = VAR(data, exog=np.eye(12)[np.arange(400) % 12, 1:]).fit(24)
    np.testing.assert_allclose(form.residuals(data), oracle.resid, atol=1e-7)
    np.testing.assert_allclose(form.responses(31) @ form.factor, oracle.orth_ma_rep(30), atol=1e-7)


def test_kilians_responses_of_2009():
    case = shared("cases/kilian_2009")
    form = fit_reduced_form(pd.read_csv(case / "data.csv", index_col=0).to_numpy(), 24, seasons=1)
    price = (form.responses(13) @ form.factor)[:, 2]
    expected = json.loads((case / "expected.json").read_text())["real_price_response"]
    for step, by_shock in expected.items():
        assert price[int(step)] == pytest.approx(list(by_shock.values()), abs=5e-5)


def test_a_short_or_constant_sample_is_refused():
    with pytest.raises(FitError, match="needs 186 months of data, and there are 185"):
        fit_reduced_form(DATA[:185], 24)
    with pytest.raises(FitError, match="collinear"):
        fit_reduced_form(DATA * [1, 0, 1, 1], 2)


def test_the_elasticity_in_use_counts_barrels_from_stocks():
    """A loss of 1% is 20 of 2,000 barrels, and stocks give 8, so use falls by 12 of 1,990."""
    use = use_weights(np.full(2, 2000.0), np.array([5.0, 15.0]))
    one = AdmissibleSet(FORM, use, IMPACT[None], 1)
    assert one.demand_elasticities == pytest.approx([100 * -12 / 1990 / 2.5])
    assert one.supply_elasticities[0] == pytest.approx([0.015, 0.01])


def test_every_model_fits_the_data_and_meets_the_restrictions(models):
    covariance = np.broadcast_to(FORM.factor @ FORM.factor.T, (2000, 4, 4))
    np.testing.assert_allclose(models.impacts @ models.impacts.mT, covariance, atol=1e-9)
    assert admissible(models.impacts, FORM, USE, Restrictions()).all()
    again = identify(FORM, USE, Restrictions(), 2000, rng())
    np.testing.assert_array_equal(again.impacts, models.impacts)


def test_the_true_model_lies_in_the_set(models):
    truth = np.array([run(np.eye(24, 1) * column, seasons=np.zeros(12)) for column in IMPACT.T[:3]])
    price = models.responses(24)[:, :, 2, :3]
    assert (price.min(axis=0) < truth[:, :, 2].T).all()
    assert (price.max(axis=0) > truth[:, :, 2].T).all()
    shocks, true = models.shocks(FORM.residuals(DATA[:302])), SHOCKS[2:302]
    sizes = np.linalg.norm(shocks, axis=1) * np.linalg.norm(true, axis=0)
    likeness = np.einsum("mts,ts->ms", shocks, true) / sizes
    assert likeness[:, :3].min(axis=1).max() > 0.95


@pytest.mark.parametrize("method", ["rejection", pytest.param("splitting", marks=pytest.mark.slow)])
def test_the_draws_are_those_of_brute_force(method, brute_force):
    expected, share = brute_force
    if method == "rejection":
        found = identify(FORM, USE, LOOSE, 2000, rng())
        impacts, measured = found.impacts, found.share
    else:
        columns, measured = split(cones(FORM, USE, LOOSE), 2000, rng())
        impacts = FORM.factor @ columns.mT
    assert admissible(impacts, FORM, USE, LOOSE).all()
    assert measured == pytest.approx(share, rel=0.25)
    tests = ks_2samp(impacts[:, :, :3], expected[:, :, :3], axis=0, method="asymp")
    assert tests.pvalue.min() > 0.01 / 12


def test_the_shortcut_just_reaches_the_edge_of_the_bound():
    directions = rng().standard_normal((200_000, 4))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    production, _, price, _ = FORM.factor @ directions.T
    furthest = directions[production <= 0.15 * price, 0].max()
    assert 0.98 * reach(FORM, LOOSE) < furthest <= reach(FORM, LOOSE)
    assert reach(replace(FORM, factor=np.abs(FORM.factor)), Restrictions(100)) == 1


@pytest.mark.slow
def test_a_set_too_thin_for_rejection_is_found_and_an_empty_one_is_not():
    thin = Restrictions(max_demand_elasticity=1e-5)
    found = identify(FORM, USE, thin, 50, rng())
    assert len(found) == 50 and found.share < 1e-8
    assert admissible(found.impacts, FORM, USE, thin).all()
    # With these weights use rises whenever production falls, which no model may have.
    assert not len(identify(FORM, np.array([-1.0, 0, 0, 0]), Restrictions(), 20, rng()))


def test_contributions_are_the_var_run_on_one_shock_at_a_time(models):
    some, residuals = replace(models, impacts=models.impacts[:3]), FORM.residuals(DATA[:60])
    slopes = FORM.coefficients[12:].reshape(2, 4, 4).mT
    for impact, shocks, parts in zip(
        some.impacts, some.shocks(residuals), some.contributions(residuals), strict=True
    ):
        np.testing.assert_allclose(shocks @ impact.T, residuals, atol=1e-9)
        for shock in range(4):
            alone = run(np.outer(shocks[:, shock], impact[:, shock]), slopes, np.zeros(12))
            np.testing.assert_allclose(parts[:, shock], alone[:, 2], atol=1e-9)


def test_held_production_stays_down_when_the_var_is_run_on_the_shocks():
    form = replace(FORM, coefficients=np.vstack([np.zeros((12, 4)), *SLOPES.mT]))
    responses = AdmissibleSet(form, USE, IMPACT[None], 1).responses(24)
    path = -2.0 * (np.arange(24) < 6)
    shocks = least_shocks(responses, np.outer(path, [1, *[np.nan] * 3]), np.arange(4) == 0)
    gap = run(shocks[0] @ IMPACT.T) - run(np.zeros((24, 4)))
    np.testing.assert_allclose(gap[:, 0].cumsum(), path, atol=1e-9)
    np.testing.assert_allclose(effects(responses, shocks)[0, :, 1:3], gap[:, 1:3], atol=1e-9)
