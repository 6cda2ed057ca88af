"""`--paper` takes the place of every default, and gives way to whatever is asked for."""

from datetime import date

import pytest
from typer.testing import CliRunner

import oilcast
from oilcast.forecasts.structural import fitting, papers_with
from oilcast.forecasts.structural.fit_report import FitReport
from oilcast.pipeline.cli import app

SAMPLES = {
    "bekk": (date(1993, 4, 27), date(2007, 4, 26)),
    "kilian_murphy": (date(1973, 2, 1), date(2009, 8, 31)),
    "macro_finance": (date(1964, 1, 1), date(2015, 12, 31)),
    "ms_svar": (date(2006, 1, 17), date(2012, 12, 31)),
    "storage": (date(1987, 1, 1), date(2014, 11, 30)),
}


@pytest.fixture
def asked(monkeypatch):
    """The vintage and the options of the last fit, which is not carried out."""
    seen = {}

    def report(known, options):
        seen.update(vars(options), vintage=str(known.month))
        return FitReport([], {}, {})

    for model in SAMPLES:
        monkeypatch.setattr(fitting.tables_of(model), "report", report)
    return seen


@pytest.mark.parametrize("model", papers_with("tables"))
def test_every_fit_has_its_papers_sample(demo, asked, model):
    demo.fit(model, paper=True)
    assert (asked["first"], asked["last"]) == SAMPLES[model]
    demo.fit(model)
    assert (asked["first"], asked["last"], asked["paper"]) == (None, None, False)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("", ("diagonal", "wald", False, None)),
        ("--paper", ("paper", "7", True, date(2007, 4, 26))),
        # These three are the defaults, and still win.
        (
            "--paper --form diagonal --lags wald --no-raw",
            ("diagonal", "wald", False, date(2007, 4, 26)),
        ),
        ("--paper --last 2010-02", ("paper", "7", True, date(2010, 2, 28))),
    ],
)
def test_an_option_that_is_given_wins(simulated_path, asked, arguments, expected):
    command = ["fit", "bekk", "--store", str(simulated_path), *arguments.split()]
    CliRunner().invoke(app, command, catch_exceptions=False)
    assert tuple(asked[name] for name in ("form", "lags", "raw", "last")) == expected


def test_a_criterion_that_is_given_chooses_the_regimes(demo, asked):
    for given, regimes in (({}, 3), ({"criterion": "aic"}, None), ({"regimes": 2}, 2)):
        demo.fit("ms_svar", paper=True, **given)
        assert asked["regimes"] == regimes


@pytest.mark.parametrize(
    ("given", "vintage", "too_early"),
    [
        ({}, "2016-05", False),
        ({"last": "2019-12"}, "2024-12", False),
        ({"vintage": "2012-06"}, "2012-06", True),
    ],
)
def test_the_papers_vintage_serves_for_the_papers_sample(demo, asked, given, vintage, too_early):
    report = demo.fit("macro_finance", paper=True, **given)
    assert asked["vintage"] == vintage
    assert any("ends before the sample" in each for each in report.warnings) == too_early


def test_a_word_is_no_flag(demo):
    with pytest.raises(oilcast.InputError, match="--paper must be True or False, not 'no'"):
        demo.fit("storage", paper="no")
