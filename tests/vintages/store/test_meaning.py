"""Files that read well, and whose numbers or dates are not those of the series that they name."""

from datetime import UTC, date, datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import oilcast
from oilcast.vintages.catalogue.levels import known_levels
from oilcast.vintages.catalogue.series import lookup
from oilcast.vintages.readers.options import ReadOptions
from oilcast.vintages.store.derived.releases import stored_levels
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.ingest import checking, dating, identity
from oilcast.vintages.store.ingest.importing import import_payloads
from oilcast.vintages.store.ingest.payloads import Payload
from oilcast.vintages.store.ingest.plausibility import latest
from tests import command, files

FETCHED = ReadOptions(fetched=datetime(2024, 1, 5, tzinfo=UTC))


def walk(level, first="2023-01-02", count=130, freq="B", seed=0):
    steps = np.random.default_rng(seed).normal(0, 0.01, count)
    days = pd.date_range(first, periods=count, freq=freq)
    return pd.Series(level * np.exp(steps.cumsum()), days).round(2)


def like(name, first=2016, last=2023):
    """Made-up months that have the known yearly means."""
    months = pd.date_range(f"{first}-01", f"{last}-12", freq="MS")
    return pd.Series(known_levels(lookup(name)).of(months.year.to_numpy()), months)


def csv(name, values):
    return values.dropna().rename(name).to_csv(index_label="date").encode()


def verdict(*contents, options=None):
    """The lines on the last of these files, and whether they stop an import into a new store."""
    payloads = [Payload(f"{n}.csv", content) for n, content in enumerate(contents[:-1])]
    payloads.append(Payload("new.csv", contents[-1], options or ReadOptions()))
    readings = [(payload, payload.read()) for payload in payloads]
    try:
        return "".join(checking.check(Folder(Path("none")), readings, False, False, True)), False
    except checking.Refused as error:
        assert list(error.faults) == ["new.csv"]
        return str(error), True


SPOT, STOCKS = walk(75), walk(440, count=80, freq="W-FRI", first="2021-01-01")
CPI = walk(270, "2019-01", 48, "MS")
NOISE = np.random.default_rng(1).normal(0, 0.2, len(SPOT))


@pytest.mark.parametrize(
    ("name", "true", "moved", "cause"),
    [
        ("wti_spot", SPOT, SPOT.shift(-1), "1 trading day too early"),
        ("wti_spot", SPOT, SPOT.shift(-1, "D"), "1 trading day too early"),
        ("wti_spot", SPOT, SPOT.shift(5) + NOISE, "5 trading days too late"),
        ("wti_spot", SPOT, SPOT.shift(-1)[20:26], "1 trading day too early"),
        ("wti_spot", SPOT, pd.concat([SPOT[:70], SPOT.shift(-1)[70:]]), "1 trading day too early"),
        ("us_weekly_crude_stocks", STOCKS, STOCKS.shift(-52), "52 weeks too early"),
        ("us_weekly_crude_stocks", STOCKS, STOCKS.shift(-4, "D"), "is of a Monday"),
        ("cpi", CPI, CPI.shift(-1) * 1.002, "1 month too early"),
        ("cpi", CPI, CPI.shift(12), "12 months too late"),
    ],
)
def test_shifted_dates_are_refused(name, true, moved, cause):
    message, stops = verdict(csv(name, true), csv(name, moved))
    assert stops
    assert cause in message


def test_a_first_file_is_dated_by_its_peers_its_weekdays_or_its_yearly_means():
    early = csv("wti_settle_01", SPOT.shift(-1) + NOISE)
    assert "moves as wti_spot in 0.csv" in verdict(csv("wti_spot", SPOT), early)[0]
    assert "is of a Sunday" in verdict(csv("wti_spot", SPOT.shift(-1, "D")))[0]
    assert "dated 1 month too early" in verdict(csv("wti", like("wti").shift(-1, "MS")))[0]
    assert "dated 48 months too early" in verdict(csv("rac", like("rac").shift(-48, "MS")))[0]


def test_a_slip_in_a_long_history_stops_it_only_where_it_would_count():
    true = walk(75, "2021-01-04", 600)
    slipped = true.mask(true.index.isin(true.index[300:360]), true.shift(1))
    assert verdict(csv("wti_spot", true), csv("wti_spot", slipped))[1]
    message, stops = verdict(csv("wti_spot", slipped), csv("wti_spot", true), options=FETCHED)
    assert ("1 trading day too early" in message, stops) == (True, False)


@pytest.mark.parametrize(
    ("name", "values", "cause"),
    [
        ("wti", np.log(like("wti")), "far from the 77.6 or so"),
        ("wti_spot", walk(5), "far from the 77.6"),
        ("wti_spot", (SPOT.diff() > 0).astype(int), "the value 1 of wti_spot"),
        ("cpi", walk(103, "2018-01", 24, "MS"), "far from the 256"),
        ("cpi", like("cpi") / 2.37, "base year"),
        ("cpi", walk(3, "2025-10", 12, "MS"), "far from the 322"),
        ("world_production", like("world_production") / 1000, "--scale 1000"),
        ("us_crude_stocks", like("us_commercial_crude_stocks"), "far from"),
        ("brent", like("brent") / like("usd_per_eur"), "years are over 5% off"),
        ("wti", like("brent"), "its wti seems to be brent"),
        ("fed_funds", like("fed_funds", 2022) * 100, "far from"),
        ("usd_per_eur", 1 / walk(1.3, "2013-01-02"), "far from the 1.33"),
    ],
)
def test_a_first_file_must_stand_where_its_series_stood(name, values, cause):
    message, stops = verdict(csv(name, values))
    assert stops
    assert cause in message
    assert verdict(csv(name, values), options=ReadOptions(scale="1")) == ("", False)


def test_a_few_odd_values_only_get_a_warning():
    message, stops = verdict(csv("wti", np.log(like("wti"))[:6]))
    assert ("6 of 6 values" in message, stops) == (True, False)


def test_a_copy_of_another_series_is_named(store, add):
    futures = (SPOT + NOISE).round(2)
    held = csv("wti_spot", SPOT), csv("wti_settle_01", futures)
    message, stops = verdict(*held, csv("wti_spot", futures))
    assert ("its wti_spot seems to be wti_settle_01" in message, stops) == (True, True)
    add(held[1])
    with pytest.raises(oilcast.InputError, match="give --series wti_settle_01"):
        add(csv("Close", futures), "WTI.csv")


def test_a_dated_edition_may_have_another_base_year_but_not_another_country():
    rebased = like("cpi") / 2.37
    abroad = rebased * np.linspace(1, 0.9, len(rebased))
    dated = ReadOptions(released=date(2024, 1, 15))
    for held in ([], [csv("cpi", like("cpi"))]):
        assert not verdict(*held, csv("cpi", rebased), options=dated)[1]
        assert verdict(*held, csv("cpi", abroad), options=dated)[1]


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("wti_spot", walk(12, "2020-04-15", 13) * [2, 2, 2, -3, *[1] * 9]),
        ("wti_spot", walk(140, "2008-06-16", 20)),
        ("wti_spot", walk(33, "2008-12-15", 12)),
        ("brent_spot", walk(135, "2026-03-16", 30)),
        ("wti", walk(1.3, "1946-01", 12, "MS")),
        ("cpi", walk(10, "1913-01", 24, "MS")),
        ("baltic_dry", walk(700, "2008-12-01", 15)),
        ("fed_funds", like("fed_funds", 2009, 2015) - 0.05),
    ],
)  # fmt: skip
def test_the_extremes_of_history_pass(name, values):
    assert verdict(csv(name, values)) == ("", False)


def test_chance_does_not_make_a_revised_edition_look_shifted():
    series, said = lookup("cpi"), files.said(csv("cpi", CPI))
    for seed in range(150):
        size = 5 + seed % 30
        both = [
            said[:size].assign(value=walk(270, count=size, seed=s).to_numpy()) for s in (seed, 999)
        ]
        new, known = (dict(latest("", each, "edition")) for each in both)
        assert not dating.misdated(series, new["cpi"], known)


def test_a_download_is_set_apart_by_name_but_not_for_one_bad_value(store):
    spiked = SPOT.mask(SPOT.index == SPOT.index[-1], 750)
    downloads = [
        Payload("spot", csv("wti_spot", spiked), FETCHED),
        Payload("cpi", csv("cpi", np.log(CPI)), FETCHED),
        Payload("brent", csv("brent_spot", SPOT.shift(-1, "D")), FETCHED),
    ]
    with pytest.raises(checking.Refused) as error:
        import_payloads(Folder(store.path), downloads)
    assert list(error.value.faults) == ["cpi", "brent"]


def test_what_was_forced_in_is_rebuilt_whole_and_may_be_continued(store, add):
    shares = walk(5).rename("Close").to_frame().assign(Volume=900).to_csv(index_label="Date")
    with pytest.raises(oilcast.InputError, match=r"futures or shares.* --force takes it"):
        add(shares, "WTI.csv")
    assert not store.path.exists()
    add(shares, "WTI.csv", force=True)
    before = store.sql("FROM releases ORDER BY ALL")
    for path in (store.path / "statements").iterdir():
        path.unlink()
    store.rebuild()
    pd.testing.assert_frame_equal(store.sql("FROM releases ORDER BY ALL"), before)
    assert add(csv("wti_spot", walk(5, "2023-08-01", seed=1))).warnings == []


def test_an_import_counts_the_values_that_it_replaces(add):
    assert add(csv("cpi", CPI), released="2023-01-20").values_replaced == 0
    revised = pd.concat([CPI[:-3], CPI[-3:] + 0.1, walk(CPI.iloc[-1], "2023-01", 1, "MS")])
    assert add(csv("cpi", revised), released="2023-02-20").values_replaced == 3


def test_a_stores_own_triangle_adds_nothing_to_it(store, add):
    add(files.table("us_crude_stocks", "2010-01", [1000, 1010, 1020]), released="2010-04-15")
    add(files.table("us_crude_stocks", "2010-03", [1050, 1060]), released="2010-05-15")
    store.export("us_crude_stocks", "own.csv", first="2010-02", last="2010-06")
    result = store.import_files("own.csv")
    assert (result.files_added, result.releases_added) == (0, 0)
    assert "only repeats what this store knew" in result.warnings[0]


@pytest.mark.slow
def test_the_demos_files_pass_as_a_users(simulated_path, store):
    assert store.import_files(simulated_path / "simulated-files").releases_added


@pytest.mark.slow
def test_no_stretch_of_real_data_is_in_doubt(real_store):
    names = real_store.sql("SELECT DISTINCT series FROM releases")["series"]
    held = stored_levels(Folder(real_store.path), list(names))
    whole = dict(latest("the store", held, "released"))
    for name, known in whole.items():
        series, others = lookup(name), {n: each for n, each in whole.items() if n != name}
        for size in (13, 60, 400):
            for start in range(0, len(known.rows), max(size, len(known.rows) // 25)):
                (_, new), *_ = latest("", held.iloc[known.rows[start : start + size]], "released")
                assert not dating.misdated(series, new, others)
                assert not identity.misplaced(series, new, None)


@pytest.mark.slow
def test_the_command_says_what_it_replaces():
    Path("a.csv").write_text("date,wti,who\n2023-01,78,EIA\n2023-01,90,Desk\n")
    command.oilcast("import", "a.csv", "--where", "who=EIA", "--released", "2023-02-01")
    shown = command.oilcast("import", "a.csv", "--where", "who=Desk", "--released", "2023-03-01")
    assert "Values replaced: 1 (1 of wti)." in shown.stderr
