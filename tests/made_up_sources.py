"""Made-up replies in each source's layout, from a simulated market that runs up to today."""

import io
import json
import re
import zipfile
from datetime import timedelta
from functools import cache, partial
from xml.etree import ElementTree

import pandas as pd

from oilcast.pipeline.demo.downstream import exchange_rates, pump_prices
from oilcast.pipeline.demo.market import simulate
from oilcast.vintages.catalogue import clock
from oilcast.vintages.catalogue.downstream import FUELS
from tests import files
from tests.made_up_yahoo import listed_contracts, serve_yahoo

FIGURE = "/eia/outlooks/steo/figures/Fig1.xlsx"
TODAY = clock.now().date()
NOW = pd.Period(TODAY, "M")


def zipped(name, text):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo(name), text)
    return content.getvalue()


def fred_csv(code, series):
    return series.rename(code).to_csv(index_label="observation_date").encode()


def reference_rates(rates):
    """Newest first, with a comma at each line's end."""
    rows = [f"{day:%F},{usd},N/A,{gbp},\n" for day, usd, gbp in rates[::-1].itertuples()]
    return zipped("eurofxref-hist.csv", "".join(["Date,USD,JPY,GBP,\n", *rows]))


def outlook_index(issues):
    """`issues` maps each month to its release day."""
    rows = (
        f"<tr><td>{month}</td><td>{pd.Timestamp(day):%m/%d/%Y}</td>"
        f'<td><a href="archives/{outlook_file(month)}">xls</a></td></tr>'
        for month, day in issues.items()
    )
    return f"<html><table>{''.join(rows)}</table></html>".encode()


def outlook_file(month):
    return f"{pd.Period(month).strftime('%b%y').lower()}_base.xlsx"


def outlook_figure(issue, curve):
    """The curve begins with the delivery month after the issue's."""
    title = f"Short-Term Energy Outlook, {pd.Period(issue).strftime('%B %Y')}"
    months = pd.period_range(pd.Period(issue) + 1, periods=len(curve))
    rows = [[month.start_time.date(), price] for month, price in zip(months, curve, strict=True)]
    return files.workbook({"1": [[title], ["WTI"], ["Month", "Settle Price"], *rows]})


def serve_outlooks(server, issues):
    server.routes["/eia/outlooks/steo/"] = b'<a href="figures/Fig1.xlsx">WTI</a>'
    server.routes[FIGURE] = outlook_figure(max(issues), [60.0, 61.0])
    server.routes["/eia/outlooks/steo/outlook.php"] = outlook_index(issues)
    for month in issues:
        server.routes[f"/eia/outlooks/steo/archives/{outlook_file(month)}"] = files.outlook(month)


def serve_fred_api(server, rows, page_size, most_vintages=2000):
    """ALFRED with these observations, whatever series is named."""
    vintages = sorted({row["realtime_start"] for row in rows})

    def page(tag, items, query, **attributes):
        offset = int(query.get("offset", 0))
        root = ElementTree.Element(tag, count=str(len(items)), offset=str(offset), **attributes)
        root.extend(items[offset : offset + page_size])
        return ElementTree.tostring(root)

    def vintage_dates(query):
        items = [ElementTree.fromstring(f"<vintage_date>{day}</vintage_date>") for day in vintages]
        return page("vintage_dates", items, query)

    def observations(query):
        start, end = (query.get(f"realtime_{edge}", str(TODAY)) for edge in ("start", "end"))
        if sum(start <= day <= end for day in vintages) > most_vintages:
            return 400, b'<error code="400" message="exceeds the maximum number of vintage dates"/>'
        items = [
            ElementTree.Element(
                "observation",
                row,
                realtime_start=max(row["realtime_start"], start),
                realtime_end=min(row["realtime_end"], end),
            )
            for row in rows
            if row["realtime_start"] <= end and row["realtime_end"] >= start
        ]
        window = {"realtime_start": start, "realtime_end": end, "output_type": "1"}
        return page("observations", items, query, **window)

    server.routes["/fred_api/series/vintagedates"] = vintage_dates
    server.routes["/fred_api/series/observations"] = observations


def serve_eia_api(server, periods, page_size):
    """Every series is 4,000 in `periods`. Like the real API, a reply repeats the key."""

    def reply(query):
        facets = {name[7:-3]: value for name, value in query.items() if name.startswith("facets")}
        days = periods if query["frequency"] == "monthly" else [f"{month}-10" for month in periods]
        offset = int(query["offset"])
        data = [{"period": day, "value": "4000", **facets} for day in days[offset:][:page_size]]
        response = {"total": str(len(days)), "data": data}
        return json.dumps({"response": response, "request": {"params": query}}).encode()

    petroleum = [
        f"petroleum/{route}" for route in ("pri/spt", "pri/fut", "pri/rac2", "pri/gnd", "stoc/wstk")
    ]
    for route in (*petroleum, "total-energy", "international"):
        server.routes[f"/eia_api/{route}/data/"] = reply


def serve_everything_keyless(server, today=TODAY):
    """As the sources stand on a day: spot prices come weekly, and Yahoo has no expired contract."""
    routes, closes = _keyless(today)
    server.routes.update(routes)
    serve_yahoo(server, closes)
    serve_outlooks(server, {"2020-07": "2020-07-07"})
    issue = pd.Period(today - timedelta(10), "M")
    curve = [prices.iloc[-1] for symbol, prices in closes.items() if re.match(r"CL\w", symbol)]
    server.routes[FIGURE] = outlook_figure(issue, curve[:18])
    server.routes["/world_bank"] = b'<html><a href="/x/CMO-Historical-Data-Monthly.xlsx">Data</a>'


def last_spot_day(today):
    """The Monday before the last Wednesday."""
    return today - timedelta((today.weekday() - 2) % 7 + 2)


def _before(now, series, months):
    return series[: str(now - months)]


@cache
def _keyless(today):
    now = pd.Period(today, "M")
    market = simulate(f"{today.year - 22}-01-01", f"{now}-28" if today.day < 28 else str(today))
    daily, monthly = market.daily[: str(last_spot_day(today))], market.monthly
    before = partial(_before, now)
    fred = {
        "CPIAUCSL": before(monthly["cpi"], 2),
        "DCOILWTICO": daily["wti_spot"],
        "DCOILBRENTEU": daily["brent_spot"],
        "WTISPLC": before(daily["wti_spot"].resample("MS").mean(), 2),
        "POILBREUSDM": before(daily["brent_spot"].resample("MS").mean(), 2),
        "WPU0561": before(monthly["rac"], 2),
        "IGREA": before(monthly["igrea"], 2),
        "FEDFUNDS": before(monthly["fed_funds"], 1),
        "T10Y3M": daily["term_spread"],
        "VIXCLS": daily["vix"],
        "OVXCLS": 2 * daily["vix"],
    }
    cpi = before(monthly["cpi"], 2)
    igrea = [[day.date(), value] for day, value in fred["IGREA"].items()]
    indices = [
        [f"{day:%YM%m}", value, value]
        for day, value in before(daily["raw_materials"].resample("MS").mean(), 1).items()
    ]
    world_bank = [[f"Updated on {today:%B %d, %Y}"], ["", "iRAW_MATERIAL", "iMETMIN"], *indices]
    routes = {
        "/fred_csv/fredgraph.csv": lambda query: fred_csv(query["id"], fred[query["id"]]),
        "/alfred_csv/alfredgraph.csv": lambda query: (
            f"observation_date,CPIAUCSL_{query['vintage_date'].replace('-', '')}\n1991-01-01,135\n"
        ).encode(),
        "/dallas_fed/igrea.xlsx": files.workbook({"Kilian Index": [["Date", ""], *igrea]}),
        "/x/CMO-Historical-Data-Monthly.xlsx": files.workbook({"Monthly Indices": world_bank}),
        "/philadelphia_fed/cpiQvMd.xlsx": _triangle(
            f"CPI{(now - 12).strftime('%yQ%q')}", cpi[:-14]
        ),
        "/philadelphia_fed/pcpiMvMd.xlsx": _triangle(f"PCPI{now.strftime('%yM%m')}", cpi),
        "/philadelphia_fed/routputMvQd.xlsx": _triangle(
            f"ROUTPUT{now.strftime('%yM%m')}", market.quarterly["ROUTPUT"][:-2]
        ),
        "/philadelphia_fed/pMvQd.xlsx": _triangle(
            f"P{now.strftime('%yM%m')}", market.quarterly["P"][:-2]
        ),
        "/ecb/eurofxref-hist.zip": reference_rates(exchange_rates(market)[: str(today)][-300:]),
        **_eia(market, today),
        **_cftc(market, today),
    }
    return routes, _yahoo(market.daily[: str(today)], today)


def _yahoo(daily, today):
    closes = {"CL=F": daily["CL01"], "BZ=F": daily["BRN01"], "HG=F": daily["raw_materials"] / 100}
    for market, ticker in (("wti", "CL"), ("brent", "BRN")):
        closes |= listed_contracts(market, daily.filter(regex=rf"^{ticker}\d"), today)
    return closes


def _triangle(column, series):
    return files.workbook(
        {"data": [["DATE", column], *([f"{d:%Y:%m}", v] for d, v in series.items())]}
    )


def _eia(market, today):
    daily, monthly = market.daily[: str(last_spot_day(today))], market.monthly
    before = partial(_before, pd.Period(today, "M"))
    workbooks = {
        "R1300____3m": before(monthly["rac"], 2),
        "RWTCd": daily["wti_spot"][-50:],
        "RBRTEd": daily["brent_spot"][-50:],
        "EER_EPMRU_PF4_Y35NY_DPGd": daily["gasoline"][-1500:],
        "EER_EPD2F_PF4_Y35NY_DPGd": daily["heating_oil"][-1500:],
        "WCESTUS1w": 1000 * market.weekly["us_weekly_crude_stocks"][: str(last_spot_day(today))],
        "WCSSTUS1w": pd.Series(600_000, market.weekly[: str(last_spot_day(today))].index),
        **{
            f"{fuel.eia_code}w": pump_prices(market)[name][: str(today - timedelta(2))][-300:]
            for name, fuel in FUELS.items()
        },
        **{f"RCLC{n}d": daily[f"CL0{n}"][:"2024-04-05"] for n in range(1, 5)},
    }
    routes = {
        f"/eia/dnav/pet/hist_xls/{name}.xls": files.petroleum_workbook(
            name[:-1], series.set_axis(series.index.strftime("%F")), f"{today:%m/%d/%Y}"
        )
        for name, series in workbooks.items()
    }
    review = {"COPSPUS": "us_crude", "COSXPUS": "us_commercial_crude", "PAPSPUS": "us_petroleum"}
    lines = [
        f"{code},{day:%Y%m},{value}\r\n"
        for code, name in review.items()
        for day, value in before(monthly[f"{name}_stocks"], 1).items()
    ]
    routes["/eia/totalenergy/data/browser/csv.php"] = "".join(
        ["MSN,YYYYMM,Value\r\n", *lines]
    ).encode()
    bulk = {
        "INTL.57-1-WORL-TBPD.M": "world_production",
        "INTL.5-5-OECD-MBBL.M": "oecd_petroleum_stocks",
    }
    entries = (
        {
            "series_id": code,
            "last_updated": f"{today}T01:00:00-05:00",
            "data": [[f"{day:%Y%m}", value] for day, value in before(monthly[name], 4).items()],
        }
        for code, name in bulk.items()
    )
    routes["/eia/opendata/bulk/INTL.zip"] = zipped("INTL.txt", "\n".join(map(json.dumps, entries)))
    return routes


def _cftc(market, today):
    head = "Market_and_Exchange_Names,Report_Date_as_YYYY-MM-DD,CFTC_Contract_Market_Code"
    longs = market.weekly["wti_swap_long"].shift(-3, "D")["2006-06-13" : str(today - timedelta(4))]
    routes = {}
    for year in range(2016, (today - timedelta(14)).year + 1):
        tuesday = pd.date_range(f"{year}-01-01", periods=1, freq="W-TUE")[0].date()
        weeks = longs[str(year) if year > 2016 else None : str(year)]
        swaps = f"{head},Swap_Positions_Long_All,Swap__Positions_Short_All\n" + "".join(
            f"WTI,{day:%F},067651,{long:.0f},100000\n" for day, long in weeks.items()
        )
        index = f"{head},CIT_Positions_Long_All\nCORN,{tuesday},002602,2000\n"
        ends = (year, year) if year > 2016 else ("hist_2006_2016", "2006_2016")
        routes[f"/cftc/fut_disagg_txt_{ends[0]}.zip"] = zipped("f_year.txt", swaps)
        routes[f"/cftc/dea_cit_txt_{ends[1]}.zip"] = zipped("annualci.txt", index)
    return routes
