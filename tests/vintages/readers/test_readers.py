from datetime import date

import pandas as pd
import pytest

from oilcast.vintages.errors import InputError
from oilcast.vintages.readers import read
from tests import files
from tests.files import said, values
from tests.shared_files import shared

PRODUCTION = {("world_production", "2020-04-01"): 81234.5, ("world_production", "2020-05-01"): 71e3}
PLAIN = "date,world_production\n2020-04,81234.5\n2020-05,71000\n"


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.encode("utf-16-le"),
        ("Förderung, weltweit\n\n" + PLAIN).encode("cp1252"),
        PLAIN.replace(",", "\t").replace("\n", "\r\n"),
        "Date;World Production\n30.04.2020;81.234,5\n31.05.2020;71.000\n",
        'DATE,WORLD_PRODUCTION\n05/31/2020,"71,000"\n04/30/2020,"81,234.5"\n',
        "month,world_production\n2020M4,81234.5\n\n2020:05,71000\n2020-06,NA\nSource: made up\n",
        "world_production,date\n81234.5,Apr 2020\n71000,202005\n",
        "date,world_production\n43922,81234.5\n43952,71000\n",
        "series,period,value\nworld_production,2020-04,81234.5\nworld_production,2020-05,71000\n",
        files.workbook(
            {
                "Data": [
                    ["date", "world_production"],
                    [date(2020, 4, 1), 81234.5],
                    ["May 2020", 71000],
                ]
            }
        ),
    ],
)
def test_one_table_however_it_is_saved(content):
    assert values(said(content)) == PRODUCTION


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("date,wti\n", "no table"),
        ("<!DOCTYPE html><html>File Not Found</html>", "HTML page"),
        (b"\x7fELF\0\0" + bytes(range(1, 200)), "neither text nor"),
        (files.outlook("2020-07")[:2000], "damaged"),
        ("date,wti\n2020-01,50\n2020-02,fifty\n", "row 3, column 'wti': 'fifty' is not a number"),
        ("date,wti\n2020-01,50\n2020-13,51\n", "row 3: '2020-13' is not a date"),
        ("date,wti\n2020-01,50\n,51\n", "row 3: '' is not a date"),
        ("date,wti,brent\n2020-01,50,55\n2020-02,5", "row 3 has fewer fields"),
        ("date,wti\n2020-01,50\n2020-02,51,25\n", "row 3 has more fields"),
        ("date,rac\n2020-01,50\n2020-01,51\n", "row 3: the value 51 of rac for 2020-01-01 differs"),
        ("date,cpi\n2020-01,0\n", "above zero"),
        ("date,cpi\n2020-01,1e999\n", "not finite"),
        ("date,cpi\n2099-01,300\n", "future"),
        ("date,vix\n2020-01,20\n", "vix is daily"),
        ("date,cpi\n2020Q1,250\n", "quarters"),
        ("date,oecd_crude_stocks\n2020-01,2000\n", "computed by oilcast"),
        ("date,peanuts\n2020-01,3\n", "--series"),
        ("date,wti_spot\n01/02/2020,50\n", "--date-order"),
        ("date;cpi\n2020-01;258.682\n", "--decimal"),
        ("series,date,value\nwtii,2020-01,50\n", "did you mean wti"),
    ],
)
def test_a_bad_file_is_named_with_its_cause(content, cause):
    with pytest.raises(InputError, match=r"^bad\.csv: ") as error:
        said(content, "bad.csv")
    assert cause in str(error.value)
    assert "\n" not in str(error.value)


def test_options_settle_what_is_ambiguous():
    frame = said("date;wti_spot\n01/02/2020;50.125\n", date_order="day-first", decimal="point")
    assert values(frame) == {("wti_spot", "2020-02-01"): 50.125}


def test_the_dates_tell_a_daily_price_from_its_monthly_mean():
    daily = said("date,raw_materials,CL1\n2020-04-20,400,-37.63\n2020-04-21,401,10\n")
    assert set(daily["series"]) == {"raw_materials_spot", "wti_settle_01"}
    monthly = said("date,raw_materials,CO12 Comdty\n2020-04,400,30\n")
    assert set(monthly["series"]) == {"raw_materials", "brent_futures_12"}


def test_a_series_is_named_by_header_file_name_or_option():
    text = "DATE,VALUE\n2020-01-01,1.5\n"
    assert set(said(text, "FEDFUNDS (1).csv")["series"]) == {"fed_funds"}
    assert set(said(text, "x.csv", series="rac")["series"]) == {"rac"}
    assert set(said("observation_date,WPU0561\n2020-01-01,3\n")["series"]) == {"crude_ppi"}


def test_columns_that_are_not_read_are_reported():
    reading = read("x.csv", b"date,wti,peanuts\n2020-01,50,3\n")
    assert reading.warnings == ["columns not read: 'peanuts'"]


def test_philadelphia_vintages_are_dated_at_the_end_of_their_month():
    sheet = [["DATE", "CPI99Q4", "CPI00Q1"], ["1999:10", 168.0, 168.1], ["2000:01", "#N/A", 169.0]]
    frame = said(files.workbook({"cpi": sheet}))
    assert list(frame["edition"].astype(str)) == ["1999-11-30", "2000-02-29", "2000-02-29"]
    assert frame["complete"].all()


def test_petroleum_workbook_is_scaled_and_dated():
    frame = said(files.petroleum_workbook("MCRSTUS1", {"2016-01-15": 1195000}, "3/4/2016"))
    assert values(frame) == {("us_crude_stocks", "2016-01-01"): 1195}
    assert frame["edition"].iloc[0] == pd.Timestamp("2016-03-04")


def test_the_reviews_last_two_months_of_stocks_are_estimates():
    top = [["February 2021 Monthly Energy Review"], ["Release Date: February 23, 2021"]]
    header = [["Month", "Crude Oil Stocks, Total"], ["", "(Million Barrels)"]]
    rows = [[date(2020, month, 1), 1100] for month in (10, 11, 12)]
    frame = said(files.workbook({"Monthly Data": top + header + rows}))
    assert list(frame["status"]) == ["measured", "estimated", "estimated"]


def test_international_export_has_its_months_across():
    frame = said(
        'Report generated on: 06-07-2026 22:13:59\n"API","","Apr 2020","May 2020","Jun 2020"\n'
        '"INTL.57-1-WORL-TBPD.M","World","81234.5","71000","--"\n'
    )
    assert values(frame) == PRODUCTION
    assert set(frame["edition"]) == {pd.Timestamp("2026-06-07")}


def test_traders_are_found_by_contract_code():
    frame = said(
        "Market_and_Exchange_Names,Report_Date_as_YYYY-MM-DD,CFTC_Contract_Market_Code,"
        'Swap_Positions_Long_All,Swap__Positions_Short_All\n"NEW, NAME",2020-01-07,067651, 5, 7\n'
        '"CRUDE OIL, LIGHT SWEET",2020-01-07,067411,1,1\n'
    )
    assert values(frame) == {
        ("wti_swap_long", "2020-01-07"): 5,
        ("wti_swap_short", "2020-01-07"): 7,
    }


@pytest.mark.parametrize(
    ("april", "status"),
    [(41.23, "measured"), (47.27, "estimated"), (48.37, "estimated"), (41.234, "estimated")],
)
def test_the_outlooks_third_last_rac_is_an_estimate_if_set_from_wti(april, status):
    frame = said(files.outlook("2020-07", {"2020-04": april})).query("series == 'rac'")
    statuses = frame.set_index("period")["status"]["2020-03":"2020-07"]
    assert list(statuses) == ["measured", status, "estimated", "estimated", "forecast"]


def test_the_outlook_adds_the_strategic_reserve():
    found = values(said(files.outlook("2020-07")))
    assert found["us_crude_stocks", "2020-01-01"] == 1000
    assert found["us_petroleum_stocks", "2020-01-01"] == 1800
    assert found["eia_wti_forecast", "2020-07-01"] == 50.37
    assert ("eia_wti_forecast", "2020-06-01") not in found


def test_an_error_page_saved_as_a_workbook_is_refused():
    page = shared("samples/eia_steo/error_page_saved_as_xls.html").read_bytes()
    with pytest.raises(InputError, match="HTML page"):
        said(page, "jan13_base.xls")
