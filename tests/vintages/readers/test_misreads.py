"""Files that look right and would give wrong values. Every value is made up."""

import json
from datetime import date

import numpy as np
import pandas as pd
import pytest
from xlsxwriter.utility import xl_col_to_name

from oilcast.vintages.errors import InputError
from oilcast.vintages.readers import read
from oilcast.vintages.readers.cells.headings import column_letters
from tests.files import contents, said, table, values, workbook, zipped

WEEK = [70.5, 71.5, 72.5, 73.5, 74.5]
YEAR = [70.0 + month for month in range(12)]


def test_a_zero_price_is_missing_and_a_zero_spread_only_on_a_holiday():
    text = b"date,wti_spot,term_spread,vix\n2024-10-11,75,0,20\n2024-10-14,0,0,0\n"
    reading = read("x.csv", text)
    assert {day for _, day in values(reading.statements)} == {"2024-10-11"}
    assert values(reading.statements)["term_spread", "2024-10-11"] == 0
    assert "row 3: the 0 for 2024-10-14 is taken as missing" in reading.warnings[0]
    assert len(said("date,CLZ24,igrea\n2024-10-11,0,0\n")) == 1


@pytest.mark.parametrize(
    ("heading", "series", "freq", "cause"),
    [
        ("value", "brent", "QS", "brent is monthly, but its dates are quarterly"),
        ("value", "brent", "QE", "quarterly"),
        ("value", "cpi", "YS", "yearly"),
        ("value", "us_crude_stocks", "QS", "quarterly"),
        ("value", "real_gdp", "YS", "yearly"),
        ("value", "real_gdp", "MS", "real_gdp is quarterly, but its dates are monthly"),
        ("value", "wti", "W-FRI", "wti_spot is daily, but its dates are weekly"),
        ("value", "wti_spot", "ME", "its dates are monthly"),
        ("value", "vix", "BMS", "its dates are monthly"),
        ("value", "rac", "B", "rac is monthly, but its dates are daily"),
        ("value", "us_weekly_crude_stocks", "ME", "its dates are monthly"),
        ("close", "wti_spot", "W-MON", "weekly"),
        ("close", "CLZ24", "W-MON", "weekly"),
        ("close", "wti", "MS", "closing price is not wti"),
        ("CL=F", None, "MS", "closing price is not wti_futures_01"),
    ],
)
def test_another_frequency_is_refused(heading, series, freq, cause):
    with pytest.raises(InputError, match=cause):
        said(table(heading, "2019-01-01", WEEK, freq), series=series)


@pytest.mark.parametrize(
    ("heading", "series", "freq", "frequency", "meant"),
    [
        ("close", "wti", "BME", None, "wti_spot"),
        ("close", "wti", "W-FRI", None, "wti_spot"),
        ("value", "us_crude_stocks", "QE", None, "us_crude_stocks"),
        ("value", "wti", "W-FRI", "daily", "wti_spot"),
        ("close", "wti", "MS", "monthly", "wti"),
        ("value", "wti_spot", "ME", "monthly", "wti"),
    ],
)
def test_values_of_their_own_period_are_kept(heading, series, freq, frequency, meant):
    frame = said(table(heading, "2019-01-01", WEEK, freq), series=series, frequency=frequency)
    assert frame["series"].tolist() == [meant] * 5


def test_a_weekly_reply_of_eia_s_api_is_no_daily_price():
    days = pd.date_range("2024-01-05", periods=4, freq="7D").strftime("%F")
    data = [{"period": day, "series": "RWTC", "value": "70"} for day in days]
    with pytest.raises(InputError, match="its dates are weekly"):
        said(json.dumps({"response": {"total": 4, "frequency": "weekly", "data": data}}))


@pytest.mark.parametrize(
    ("days", "series"),
    [
        (("2019-01-31", "2019-02-28", "2019-03-01"), "wti"),
        (("2019-01-30", "2019-01-31", "2019-02-01"), "wti_spot"),
    ],
)
def test_three_close_dates_are_months_only_if_each_has_its_own(days, series):
    frame = said("date,wti\n" + "".join(f"{day},50\n" for day in days))
    assert set(frame["series"]) == {series}


def test_columns_are_lettered_as_in_a_spreadsheet():
    assert list(map(column_letters, range(16_384))) == list(map(xl_col_to_name, range(16_384)))


def test_each_column_has_its_own_frequency():
    frame = pd.DataFrame({"vix": 20.0}, pd.date_range("2020-01-01", "2021-12-31"))
    monthly = frame.assign(wti=np.where(frame.index.day == 1, 60, np.nan))
    assert set(said(monthly.to_csv())["series"]) == {"vix", "wti"}
    with pytest.raises(InputError, match="quarterly"):
        said(frame.assign(cpi=np.where(frame.index.is_quarter_start, 260, np.nan)).to_csv())


def test_a_stretch_at_another_frequency_gets_a_warning():
    later = table("rac", "2021-01", YEAR * 3).split(b"\n", 1)[1]
    (warning,) = read("x.csv", table("rac", "2018-01", YEAR, "QS") + later).warnings
    assert "from 2018-01-01 to 2021-01-01 its dates are quarterly" in warning


def test_weekend_rows_stay_out_of_the_prices_and_their_mean(store, add):
    days = pd.date_range("2024-02-01", "2024-02-29")
    result = add(table("CL1", days[0], np.where(days.day_of_week < 5, 70, 90), "D"))
    assert "is of a weekend and is not used (8 in all)" in result.warnings[0]
    known = store.as_of("2024-03-01")
    assert known["value"].tolist() == [70] * 22


def stamped(zone, first, last, hour=0, form="%Y-%m-%dT%H:%M:%SZ"):
    days = pd.bdate_range(first, last)
    stamps = (days + pd.Timedelta(hours=hour)).tz_localize(zone).tz_convert("UTC")
    cells = [int(each.timestamp()) if form == "unix" else f"{each:{form}}" for each in stamps]
    text = "time,brent_spot\n" + "".join(f"{c},{d.day}\n" for c, d in zip(cells, days, strict=True))
    return text, {("brent_spot", f"{day:%Y-%m-%d}"): day.day for day in days}


@pytest.mark.parametrize("form", ["%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%d %H:%M:%S+00:00", "%F %R", "unix"])
@pytest.mark.parametrize(
    ("zone", "hour"),
    [("Europe/London", 0), ("Asia/Tokyo", 0), ("America/New_York", -6), ("America/New_York", 17)],
)
def test_an_evening_stamp_belongs_to_its_trading_day(zone, hour, form):
    text, expected = stamped(zone, "2024-03-04", "2024-04-12", hour, form)
    assert values(said(text)) == expected


def test_the_zone_is_asked_for_if_the_weekdays_don_t_tell():
    text, expected = stamped("Europe/Berlin", "2024-03-05", "2024-03-07")
    with pytest.raises(InputError, match=r"row 2: .* --timezone"):
        said(text)
    assert values(said(text, timezone="Europe/Berlin")) == expected
    with pytest.raises(InputError, match="no time zone"):
        said(text, timezone="Berlin")


QUARTERS = [date(1990, month, 1) for month in (1, 4, 7)]


def vintages(*columns):
    names = {"GDPC1_19911004": [10, 11, 12], "GDPC1_19911204": [0, 21, 22]}
    cells = zip(QUARTERS, *(names[name] for name in columns), strict=True)
    return [["observation_date", *columns], *cells]


@pytest.mark.parametrize(
    "content",
    [
        workbook({"README": [["Notes"]], "All": vintages("GDPC1_19911004", "GDPC1_19911204")}),
        workbook({"From 10": vintages("GDPC1_19911004"), "From 12": vintages("GDPC1_19911204")}),
        zipped(
            {"a.csv": "DATE,GDPC1_19911004,GDPC1_19911204\n1990Q1,10,.\n1990Q2,11,21\n1990Q3,12,22"}
        ),
    ],
)
def test_a_period_that_an_alfred_vintage_drops_is_withdrawn(store, add, content):
    add(content)
    assert store.as_of("1991-12-03")["value"].tolist() == [10, 11, 12]
    assert store.as_of("1991-12-04")["value"].tolist() == [21, 22]


def test_a_file_that_disagrees_widely_is_stopped_with_an_example(store, add):
    add(table("wti", "2020-01", YEAR))
    brent, before = table("value", "2020-01", [price + 5 for price in YEAR]), contents(store)
    example = "row 13: the value 86 of wti for 2020-12-01 is 81 in the store, and 12 of the 12"
    with pytest.raises(InputError, match=example):
        add(brent, series="wti")
    assert example in add(brent, series="wti", dry_run=True).warnings[0]
    assert contents(store) == before
    for option in ({"force": True}, {"released": "2021-02-01"}):
        assert example in add(brent, "brent.csv", series="wti", **option).warnings[0]
        store.retract("brent.csv")


def test_a_revision_or_a_new_base_year_raises_no_doubt(add):
    add(table("rac", "2020-01", YEAR), released="2021-03-01")
    add(table("cpi", "2020-01", YEAR), released="2021-03-01")
    for name, factor in (("rac", 1.02), ("cpi", 3)):
        later = table(name, "2020-01", [value * factor for value in YEAR])
        assert add(later, released="2021-04-01").warnings == []


def test_a_value_out_of_its_series_range_is_stopped(add):
    with pytest.raises(InputError, match=r"row 14: the value 820 of rac .* off the 81 of 2020-12"):
        add(table("rac", "2020-01", [*YEAR, 820]))
    add(table("rac", "2020-01", YEAR))
    with pytest.raises(InputError, match="row 2: the value 8 of rac"):
        add(table("rac", "2021-01", [8, 8.5]))
