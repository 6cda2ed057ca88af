"""Yahoo's closes, the Outlook's curve and the World Bank's indices."""

from datetime import date, datetime
from itertools import permutations

import pytest

from oilcast import Store
from tests.files import said, values, workbook


@pytest.mark.parametrize(
    ("name", "series"),
    [("CL=F.csv", "wti_settle_01"), ("BZ=F (1).csv", "brent_settle_01"), ("HG=F.csv", "copper")],
)
def test_yahoo_s_bars_are_rounded_and_only_of_days_with_a_settlement(name, series):
    days = ["2011-11-23", "2011-11-24", "2011-11-25", "2011-11-27", "2011-11-28"]
    text = "Date,Close\n" + "".join(f"{day},32.04999923706055\n" for day in days)
    assert values(said(text, name)) == {(series, day): 32.05 for day in days[::2]}


@pytest.mark.parametrize("dated", ["CL=F", "CLK24.NYM", "CL1"])
def test_settlements_outrank_yahoo_s_contracts_and_those_its_front_month(tmp_path, dated):
    prices = {"CL=F": [71, 71, 71], "CLK24.NYM": [72, 72], "CL1": [73]}
    for number, order in enumerate(list(permutations(prices))[::5]):
        store = Store(tmp_path / str(number))
        for code in order:
            rows = [f"2024-04-0{day},{price}" for day, price in enumerate(prices[code], start=2)]
            (tmp_path / "file.csv").write_text("\n".join([f"date,{code}", *rows]))
            store.import_files(
                tmp_path / "file.csv", released="2024-05-01" if code == dated else None
            )
        held = store.sql("FROM releases WHERE series = 'wti_settle_01' ORDER BY period")
        assert list(held["value"]) == [73, 72, 71]


@pytest.mark.parametrize("margin", [0, 2])
def test_the_outlook_s_curve_is_read_by_delivery_month(margin):
    rows = [
        ["Short-Term Energy Outlook, March 2024", "WTI spot price"],
        *[[]] * margin,
        ["", "STEO", "Settle"],
        ["Month", "Forecast", "Price"],
        [date(2024, 3, 1), 80.0],
        [date(2024, 5, 1), 81.0, 78.5],
        ["Note: the mean of five days"],
    ]
    content = workbook({"1": [[""] * margin + row for row in rows]})
    curve = said(content)
    assert values(curve) == {("eia_wti_curve", "2024-05-01"): 78.5}
    assert (curve["status"][0], curve["edition"][0].date()) == ("forecast", date(2024, 3, 31))
    assert said(content, fetched=datetime(2024, 3, 12, 18))["edition"][0].day == 12


@pytest.mark.parametrize("codes", [[], [["", "iRAW_MATERIAL", "iOTHERRAWMAT", "iMETMIN"]]])
def test_the_world_bank_s_indices_are_found_with_or_without_codes(codes):
    rows = [
        ["Updated on June 02, 2026"],
        ["", "", "", "Metals  & Minerals"],
        ["", "Raw Materials **"],
        ["", " ", "Other Raw Mat."],
        *codes,
        ["2026M05", 80.5, 70.5, 140.5],
    ]
    assert values(said(workbook({"Monthly Indices": rows}))) == {
        ("world_bank_metals", "2026-05-01"): 140.5,
        ("world_bank_raw_materials", "2026-05-01"): 80.5,
    }
