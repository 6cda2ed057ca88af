"""Small files in the publishers' layouts, with made-up values, and reading them back."""

import io
import zipfile
from datetime import date
from pathlib import Path

import pandas as pd
import xlsxwriter

from oilcast.vintages.readers import read
from oilcast.vintages.readers.options import ReadOptions


def workbook(sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "yyyy-mm-dd"}) as book:
        book.set_properties({"created": pd.Timestamp("2020-01-01").to_pydatetime()})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return content.getvalue()


def outlook(issue, rac=None, stocks=400.0, sheets=None):
    """An Outlook with WTI at 50.37 and RAC 3.10 below it, but for the months in `rac`.

    `sheets` has more rows by sheet and code, each a function of the months since the issue.
    """
    issue = pd.Period(issue, "M")
    months = pd.period_range(f"{issue.year - 1}-01", f"{issue.year + 1}-12", freq="M")
    top = [
        ["Table of Contents", "Table"],
        ["", f"Short-Term Energy Outlook  - {issue.strftime('%B %Y')}"],
        ["", "", *(month.year if month.month == 1 else "" for month in months)],
        ["", "", *(month.strftime("%b") for month in months)],
    ]
    prices = [
        ["WTIPUUS", "", *[50.37] * len(months)],
        ["raimuus", "", *((rac or {}).get(str(month), 47.27) for month in months)],
    ]
    levels = {"COSXPUS": stocks, "COSQPUS": 600.0, "PASXPUS": 1200.0}
    inventories = [[code, "", *[level] * len(months)] for code, level in levels.items()]
    grids = {"2tab": top + prices, "4atab": top + inventories}
    for sheet, rows in (sheets or {}).items():
        more = [[code, "", *(at((m - issue).n) for m in months)] for code, at in rows.items()]
        grids[sheet] = top + more + grids.get(sheet, top)[len(top) :]
    return workbook(grids)


def petroleum_workbook(code, values, released):
    rows = [[date.fromisoformat(day), value] for day, value in values.items()]
    return workbook(
        {
            "Contents": [["", "Release Date:", released], ["", "Next Release Date:", "1/1/2030"]],
            "Data 1": [["Back to Contents"], ["Sourcekey", code], ["Date", "A series"], *rows],
        }
    )


def table(series, first, values, freq="MS"):
    days = pd.date_range(first, periods=len(values), freq=freq)
    return pd.DataFrame({series: values}, days).to_csv(index_label="date").encode()


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(zipfile.ZipInfo(name), member, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def said(content, name="file.csv", **options):
    content = content.encode() if isinstance(content, str) else content
    return read(name, content, ReadOptions(**options)).statements


def values(frame):
    return {(row.series, f"{row.period:%Y-%m-%d}"): row.value for row in frame.itertuples()}


def contents(store):
    found = Path(store.path).rglob("*")
    return {path: path.read_bytes() for path in found if path.is_file() and path.suffix != ".lock"}
