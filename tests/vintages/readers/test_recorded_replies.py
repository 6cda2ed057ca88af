"""The readers on real downloads, each against a value read from the file by other means."""

import pandas as pd
import pytest

from oilcast.vintages.errors import InputError
from oilcast.vintages.readers import read
from oilcast.vintages.readers.options import ReadOptions
from tests.shared_files import shared


def said(name, **options):
    return read(name, shared(f"samples/{name}").read_bytes(), ReadOptions(**options)).statements


@pytest.mark.parametrize(
    ("name", "series", "period", "value", "edition"),
    [
        ("dallasfed/igrea.xlsx", "igrea", "2026-04-01", 32.720189, None),
        ("fred/fredgraph_IGREA.csv", "igrea", "1993-01-01", -12.284219, None),
        ("eia_bulk/bulk_line_PET.R1300____3.M.json", "rac", "2023-12-01", 70.57, "2024-02-01"),
        (
            "eia_bulk/bulk_line_INTL.57-1-WORL-TBPD.M.json",
            "world_production",
            "2023-10-01",
            81856.494476633,
            "2024-01-30",
        ),
        (
            "eia_api/petroleum-stoc-wstk_WCESTUS1_weekly_series.json.gz",
            "us_weekly_crude_stocks",
            "2024-10-04",
            422.741,
            None,
        ),
        ("eia_mer/MER_T09_01_2016.csv", "rac", "1974-01-01", 9.59, None),
        ("eia_mer/MER_T11_01B_2016.csv", "world_production", "1973-01-01", 54389, None),
        (
            "worldbank/CMO-Historical-Data-Monthly.xlsx",
            "world_bank_metals",
            "1960-01-01",
            12.89589240086,
            "2024-12-03",
        ),
    ],
)
def test_a_known_value(name, series, period, value, edition):
    row = said(name).set_index(["series", "period"]).loc[series, period]
    assert row["value"] == pytest.approx(value)
    assert row["edition"] == pd.Timestamp(edition) if edition else pd.isna(row["edition"])


@pytest.mark.parametrize(
    ("name", "series"),
    [
        ("eia_dnav/RWTCd_2018-08.xls", "wti_spot"),
        ("eia_dnav/RWTCm_2018-08.xls", "wti"),
        ("eia_dnav/RCLC1d_2022-04.xls", "wti_settle_01"),
        ("eia_dnav/MCRSTUS1m_2016.xls", "us_crude_stocks"),
        ("cftc/annualci_2024.txt", "index_long_wheat"),
        ("cftc/f_year_2020_crude_rows.txt", "wti_swap_long"),
    ],
)
def test_the_series_is_recognised(name, series):
    assert said(name)["series"].iloc[0] == series


def test_the_cftcs_zip_equals_the_table_of_positions():
    table = pd.read_csv(shared("data/tables/wti_positions.csv"), index_col=0, parse_dates=True)
    found = said("cftc/fut_disagg_txt_2018.zip").pivot(
        index="period", columns="series", values="value"
    )
    assert found.to_numpy().tolist() == table.loc["2018"].to_numpy().tolist()


def test_freds_current_values_carry_no_release_date():
    assert said("fred/GDP_observations_current.json", series="real_gdp")["edition"].isna().all()


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("eia_api/natural-gas-pri-fut_RNGC1_daily_series.json.gz", "5000 of the 7592 rows"),
        ("eia_api/steo_PADI_OPEC_monthly_seriesId.json", "mixes forecasts with history"),
        ("eia_api/international_ARE_55_monthly_countryRegionId_productId.json", "catalogue"),
    ],
)
def test_what_we_must_not_take_is_refused(name, cause):
    with pytest.raises(InputError, match=cause):
        said(name)
