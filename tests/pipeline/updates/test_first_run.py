"""A first `oilcast run` with no key, on the 1st of a month, against copies of every source."""

from datetime import datetime

import pytest
import time_machine
from typer.testing import CliRunner

import oilcast
from oilcast.pipeline.cli import app
from oilcast.pipeline.sources import SOURCES
from oilcast.vintages.catalogue import clock
from tests.made_up_sources import serve_everything_keyless
from tests.made_up_yahoo import CHART, serve_yahoo

pytestmark = pytest.mark.slow
# A Friday, and the day after Brent's expiry. The month has no price yet.
MORNING = datetime(2025, 8, 1, 6, tzinfo=clock.NEW_YORK)
STRUCTURAL = ["macro_finance", "storage", "bekk", "ms_svar"]


@pytest.fixture(autouse=True)
def _on_the_first(server):
    with time_machine.travel(MORNING):
        serve_everything_keyless(server, MORNING.date())
        yield


def run(*models):
    """In this process and with no workers, which would keep the true clock."""
    arguments = ["run", "--first", "2025-08", "--jobs", "1", "--models", ",".join(models)]
    done = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert done.exit_code == 0, done.output
    assert "Forecast of oilcast as of " in done.stdout
    return done, oilcast.Store("oilcast-data")


def test_every_structural_model_forecasts():
    done, store = run("oilcast", *STRUCTURAL)
    assert all(f"{source}: " in done.stderr for source in SOURCES)
    assert "FAILED" not in done.stderr
    ends = {
        series: f"{store.as_of(MORNING.date(), series)['period'].max():%F}"
        for series in ("wti_spot", "wti_settle_24", "brent_settle_01")
    }
    assert list(ends.values()) == ["2025-07-28", "2025-07-31", "2025-07-31"]
    for model in ["oilcast", *STRUCTURAL]:
        assert model not in set(store.skipped("2025-08")["model"]), done.stdout
        forecast = store.forecast("wti", model=model, vintage="2025-08")
        assert forecast["nominal"].gt(0).sum() == 24
    assert not store.forecast(vintage="2025-08")["note"].fillna("").str.contains("EIA's").any()


def test_eias_curve_stands_in_when_yahoo_is_down(server):
    serve_yahoo(server, {})
    server.routes[CHART + "*"] = (429, b"Too Many Requests")
    done, store = run("oilcast")
    assert "FAILED: yahoo: " in done.stderr
    assert "EIA's monthly curve of WTI, held since 2025-07-31, stands in" in done.stderr
    forecast = store.forecast("wti", vintage="2025-08")
    assert forecast["note"].str.contains(r"EIA's.*curve").all()
