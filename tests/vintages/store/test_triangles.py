"""Other people's triangles: read by their variables' names, and refused if they can't be true."""

import pandas as pd
import pytest

import oilcast
from tests import files

# The names of Benyo, Ellwanger and Snudden, with the delays that they state. The layout is made up.
THEIRS = {
    "Nominal RAC": ("rac", 2, 50.0),
    "US Crude Oil Inventories": ("us_crude_stocks", 1, 1100.0),
    "US Petrol Inventories": ("us_petroleum_stocks", 1, 1900.0),
    "OECD Petroleum Inventories": ("oecd_petroleum_stocks", 3, 4400.0),
    "World Oil Production": ("world_production", 4, 80.125),
    "US CPI": ("cpi", 1, 260.0),
}
VINTAGES = pd.period_range("2021-04", "2021-06", freq="M")


def triangle(corner, delay, level, cells=None):
    """Rows of cells. `cells` has other values by month and vintage."""
    return [[corner, *map(str, VINTAGES)]] + [
        [
            str(month),
            *(
                (cells or {}).get((str(month), str(v)), level if month <= v - delay else "")
                for v in VINTAGES
            ),
        ]
        for month in pd.period_range("2020-06", "2021-06", freq="M")
    ]


def as_csv(rows):
    return "\n".join(",".join(map(str, row)) for row in rows)


def test_their_workbook_is_read_by_its_sheets_names(store, add):
    sheets = {name: triangle("Date", delay, level) for name, (_, delay, level) in THEIRS.items()}
    (warning,) = add(files.workbook(sheets), "MASTERFILE.xlsx").warnings
    assert "world_production is taken to be in million barrels per day" in warning
    last = store.as_of("2021-05-31").sort_values("period").groupby("series").last()
    for series, delay, level in THEIRS.values():
        assert last["period"][series] == (pd.Period("2021-05") - delay).start_time
        assert last["value"][series] == (80_125 if series == "world_production" else level)


@pytest.mark.parametrize(("corner", "name"), [("Nominal RAC", "a.csv"), ("", "Nominal_RAC.csv")])
def test_the_corner_or_the_file_may_have_the_name(add, corner, name):
    (change,) = add(as_csv(triangle(corner, 2, 50.0)), name).changes
    assert change.series == "rac"


@pytest.mark.parametrize(
    ("series", "delay", "month"),
    [("world_production", 4, "2021-03"), ("cpi", 1, "2021-05"), ("rac", 2, "2021-04")],
)
def test_a_month_that_was_not_yet_published_is_refused(store, add, series, delay, month):
    early = {(month, "2021-05"): 80_000.0, ("2021-06", "2021-06"): 80_000.0}
    content = as_csv(triangle(series, delay, 80_000.0, early))
    first = rf"{series} for {month}-01 in the vintage 2021-05 could not .*\(2 such cells"
    with pytest.raises(oilcast.InputError, match=first):
        add(content)
    assert not store.path.exists()
    assert "could not have been published" in add(content, force=True).warnings[0]


@pytest.mark.parametrize("together", [False, True])
def test_a_cell_that_contradicts_an_edition_of_its_date_is_refused(store, tmp_path, together):
    """The edition of May only repeats April's, and so is in no release."""
    held = ["period,released,rac"]
    held += [f"2021-0{m},2021-0{v}-10,50.04" for m in (1, 2) for v in (4, 5)]
    (tmp_path / "held.csv").write_text("\n".join(held))
    wrong = {("2021-02", "2021-05"): 51.0, ("2021-01", "2021-06"): 52.0}
    (tmp_path / "wrong.csv").write_text(as_csv(triangle("rac", 2, 50.0, wrong)))
    if not together:
        store.import_files("held.csv")
    first = r"row 10: the value 51 of rac for 2021-02-01 in the vintage 2021-05 is 50.04 .*\(1 such"
    with pytest.raises(oilcast.InputError, match=first):
        store.import_files("wrong.csv", "held.csv")
    # Rounding is no contradiction.
    (tmp_path / "right.csv").write_text(as_csv(triangle("rac", 2, 50.0)))
    assert store.import_files("right.csv", "held.csv").releases_added
