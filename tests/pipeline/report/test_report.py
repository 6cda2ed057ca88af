"""The report's sentences and tables, against what the API gives."""

import base64
import html
import itertools
import re
import shutil
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import oilcast
from oilcast.forecasts.about import About
from oilcast.pipeline.report import (
    prices_now,
    readings,
    render_report,
    risks,
    track_record,
    write_report,
)
from oilcast.pipeline.report.context import ReportContext
from oilcast.vintages.catalogue import clock
from tests import files


def text_of(page, section):
    """With a bar between the cells of a table."""
    part = re.search(rf'<section id="{section}">(.*?)</section>', page, re.DOTALL)[1]
    part = re.sub(r"</t[hd]><t[hd][^>]*>", "|", part)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", part)).replace("\u2212", "-").split())


def charts_of(page):
    return [base64.b64decode(image).decode() for image in re.findall(r'base64,([^"]+)', page)]


@pytest.fixture(scope="module")
def page(run):
    return render_report(run._workspace)


@pytest.fixture
def copy(run, tmp_path):
    return oilcast.Store(shutil.copytree(run.path, tmp_path / "copy"))


def test_the_report_is_one_file_with_every_chart_labelled_and_users_text_as_text(run):
    page = render_report(run._workspace, model="mine", served=True)
    assert "<script" not in page
    assert "&lt;script&gt;alert(1)" in page
    assert "&lt;img src=x&gt;" in page
    assert set(re.findall(r'(?:src|href)="([a-z:]+|/[^"]*)', page)) == {
        "data:",
        "data:image",
        "/explore",
    }
    assert ["(simulated)" in chart for chart in charts_of(page)] == [True] * 9
    assert "can't be traced" in text_of(page, "summary")


def test_the_first_screen_gives_the_forecast_beside_futures_and_eia(run, page):
    said, known = text_of(page, "summary"), run.snapshot("2017-06")
    wti, brent = known.last_close("wti"), known.last_close("brent")
    assert f"WTI closed at ${wti:.2f} and Brent at ${brent:.2f} on 30 June 2017." in said
    means = known.monthly("wti")
    assert f"in June, {abs(means['2017-06'] / means['2016-06'] - 1):.0%} " in said

    def row(target, frequency, start, **options):
        rows = run.forecast(target, frequency=frequency, **options)
        return rows.set_index("period").loc[start]

    quarter, year = row("wti", "quarterly", "2017-07-01"), row("wti", "annual", "2018-01-01")
    assert f"${quarter.nominal:.0f} a barrel in Q3 2017 and ${year.nominal:.0f} in 2018" in said
    assert f"${quarter.q05:.0f} to ${quarter.q95:.0f} for Q3 2017 and ${year.q05:.0f} to" in said
    now, before, futures = (
        row("rac", "annual", "2018-01-01", **options)
        for options in ({}, {"vintage": "2017-05"}, {"model": "futures_close"})
    )
    assert (
        f"RAC, 2018|{now.nominal:.1f}|{now.q05:.0f} to {now.q95:.0f}|"
        f"{now.nominal - before.nominal:+.1f}|{futures.nominal:.1f}|"
    ) in said
    # Brent's contracts are quoted for only 16 months.
    assert re.search(r"Brent, 2018(\|[^|]+){3}\|\u2013\|", said)
    eia = known.outlook("wti")["2017-07":"2017-09"].mean()
    assert f"June 2017, about three weeks older than our forecast, has ${eia:.0f} for Q3" in said
    real = quarter.real * known.latest("cpi") / 100
    assert f"{quarter.q95:.0f}|{real:.1f}|" in text_of(page, "periods")
    assert "/explore" not in page


def test_the_page_has_no_code_names_and_no_words_of_the_trade(page):
    sections = re.findall(r'<section id="(\w+)">', page)
    said = " ".join(text_of(page, each) for each in sections)
    assert re.findall(r"(?i)\w+_\w+|vintage|assumed|mspe|nowcast", said) == []


def test_the_change_is_split_as_explain_splits_it(run, page):
    rows = run.explain("wti", question="forecast", horizons=[1, 2, 3])
    parts, said = rows.groupby("part")["dollars"].mean().round(2), text_of(page, "summary")
    parts["rest"] = parts["total"] - parts["close"] - parts["curve"]
    way = "up" if parts["total"] > 0 else "down"
    assert f"is {way} ${abs(parts['total']):.2f} for Q3 2017" in said
    for part, name in (("close", "last close"), ("curve", "futures curve"), ("rest", "all else")):
        verb = "added" if parts[part] > 0 else "took off"
        assert f"{name} {verb} ${abs(parts[part]):.2f}" in said


def test_risks_scenarios_and_causes_are_the_apis(run, page):
    said = text_of(page, "risks")
    found = re.search(
        r"over \$(\d+) in some month up to June 2018 is (.*?); under \$(\d+), (.*?)\.", said
    )
    year = run.forecast("wti", above=int(found[1]), below=int(found[3])).iloc[11]
    assert found.group(2, 4) == (f"{year.chance_ever_above:.0%}", f"{year.chance_ever_below:.0%}")
    loss = run.scenario("wti", supply=-2).iloc[11]
    assert (
        f"about ${loss.nominal:.0f} in June 2018, in place of ${loss.baseline:.0f}; "
        f"nine in ten of its versions give ${loss.q05:.0f} to ${loss.q95:.0f}. The storage model "
        f"gives ${run.scenario(supply=-2, method='storage').nominal[11]:.0f}."
    ) in said
    assert loss.note.split("; ")[0] in said
    assert "Gulf" not in said
    for question in ("facts", "price"):
        sentences = run.explain(question=question)["sentence"].dropna()
        assert len(sentences) and all(each in text_of(page, "models") for each in sentences)


@pytest.mark.parametrize("price", [0.5, 3, 11.3, 17.9, 19.2, 44, 46, 64.4, 145])
def test_round_prices_lie_on_both_sides(price):
    (below, above), (lowest, highest) = risks.round_prices(price)
    assert 0 < lowest <= below < above <= highest
    assert price < 3 or 0.65 * price < below < price < above < 1.4 * price


def test_the_record_is_evaluates_on_the_months_published_by_then(run, page):
    said = text_of(page, "record")
    # June's CPI comes out in July.
    assert "February 2015 to May 2017" in said
    for rival, name in (("last_close", "the last close"), ("futures_close", "the futures curve")):
        scores = run.evaluate(
            "wti", benchmark=rival, last="2017-05", models="oilcast", horizons=[1, 3]
        )
        cells = ("*" * (row.dm_p < 0.05) + f"{row.mspe_ratio:.2f}" for row in scores.itertuples())
        assert f"Ratio to {name}|{'|'.join(cells)} " in said
    assert "Forecasts scored|28|26 " in said
    assert "Inside the 90% band|{:.0%}|{:.0%} ".format(*scores["coverage_90"]) in said


@pytest.mark.parametrize(
    ("designed_up_to", "span"),
    [("2015-03", "April 2015 to May 2017,"), ("2016-12", "February 2015 to May 2017 (in sample),")],
)
def test_months_of_the_design_are_left_out_or_marked(designed_up_to, span, run, monkeypatch):
    monkeypatch.setattr(
        "oilcast.forecasts.forecasters.oilcast.ABOUT", About(designed_up_to=designed_up_to)
    )
    monkeypatch.setattr(ReportContext, "simulated", False)
    record = track_record.section(ReportContext.of(run._workspace, None, None, "wti"))
    assert span in record.summary
    assert record.summary.startswith("Over its whole record, February 2015 to May 2017")
    if "in sample" not in span:
        asked = {"benchmark": "futures_close", "last": "2017-05", "table": "accuracy"}
        ratio = run.evaluate("wti", models="oilcast", horizons=[1], **asked)["mspe_ratio"].item()
        assert record.tables["WTI"][1]["The same over the whole record"].endswith(f"{ratio:.2f}")
    titles = [
        *record.tables,
        *(chart.title for chart in record.charts),
        record.every_model.index[0],
    ]
    assert ["in sample" in title for title in titles] == ["in sample" in span] * 6


@pytest.mark.parametrize(
    ("ratios", "p_values", "claim"),
    [
        ([0.8, 0.7], [0.01, 0.04], "This forecast beat the futures curve 1 and 12 months ahead."),
        ([0.8, 0.7], [0.01, 0.06], "but the lead is beyond luck only 1 month ahead."),
        ([0.8, 0.7], [0.2, np.nan], "but the gap could be luck."),
        ([0.8, 0.7], [np.nan, np.nan], "too few forecasts to tell the gap from luck."),
        ([0.8, 1.001], [0.01, 0.9], "The futures curve did better 12 months ahead."),
    ],
)
def test_a_lead_is_claimed_only_as_far_as_the_test_bears_it_out(ratios, p_values, claim):
    scores = pd.DataFrame({"futures_close": ratios, "futures_close p": p_values}, [1, 12])
    assert track_record.verdict("futures_close", scores).endswith(claim)


@pytest.mark.parametrize(
    ("mean_ratio", "claim"),
    [
        (0.96, "about as accurate as the futures curve"),
        (0.9, "more accurate than the futures curve; the gap could be luck"),
        (1.06, "less accurate than the futures curve; the gap could be luck"),
    ],
)
def test_the_whole_record_is_set_beside_the_futures_curve(mean_ratio, claim):
    scores = pd.DataFrame({"futures_close": [mean_ratio], "futures_close p": [0.3]}, [1])
    assert track_record.beside_futures(mean_ratio, scores) == claim


def test_a_carried_or_old_close_is_called_so(run, store, add):
    known = run.snapshot(on="2017-06-30", inputs="public")
    assert prices_now.sentences(known, ["wti"]).startswith(
        f"WTI stood at ${known.last_close('wti'):.2f} on 30 June 2017, by our estimate: "
        "the spot price of 26 June 2017, carried forward"
    )
    add("date,wti_spot\n2020-03-18,20.5\n2020-03-19,25.1\n2020-03-20,19.5\n")
    said = prices_now.sentences(store.snapshot(on="2020-03-27"), ["wti"])
    assert said.startswith("WTI closed at $19.50 on 20 March 2020; that is 7 days old")


def test_a_first_vintage_of_one_monthly_price_says_what_it_lacks(store, add):
    add(files.table("cpi", "1990-01", np.linspace(130, 140, 30)), "cpi.csv")
    add(files.table("wti", "1990-01", 20 + np.sin(np.arange(30))), "wti.csv")
    store.backtest(last="1991-12", models="no_change", jobs=1)
    page = render_report(store._workspace, model="no_change")
    said = text_of(page, "summary")
    assert (
        f"WTI averaged ${20 + np.sin(23):.2f} in December 1991; there is no current daily" in said
    )
    for lack in ("no futures curve", "by EIA", "from the month before", "too short a record"):
        assert lack in said
    assert "What if Not available" in text_of(page, "risks")
    assert not re.search(r"\bnan\b", re.sub(r'base64,[^"]+', "", page))


@pytest.mark.slow
def test_a_running_month_is_reported_as_of_the_day_of_its_forecast(copy, monkeypatch):
    monkeypatch.setattr(clock, "today", lambda: date(2017, 7, 12))
    copy.backtest("2017-07", "2017-07", models="oilcast", jobs=1)
    close = copy.snapshot().last_close("wti")
    monkeypatch.setattr(clock, "today", lambda: date(2017, 7, 20))
    page = render_report(copy._workspace)
    assert "Data as of 12 July 2017; the month is not over" in page
    assert "The data has changed" in page
    assert f"WTI closed at ${close:.2f}" in page
    assert "a barrel in Q4 2017" in page


@pytest.mark.slow
def test_a_short_outside_record_is_marked_everywhere(copy):
    months = pd.period_range("2015-01", "2017-06", freq="M")
    rows = {"vintage": months.astype(str), "period": (months + 1).astype(str)}
    copy.import_forecasts(pd.DataFrame(rows).assign(target="rac", nominal=50.0), "desk")
    page = render_report(copy._workspace, model="desk")
    said = text_of(page, "summary")
    assert "desk (outside)\u201d expects RAC to average $50 a barrel in July 2017" in said
    assert "does not cover all of Q3 2017 or 2018" in said
    assert "April 2017 (outside)" in said
    assert "RAC (outside)" in text_of(page, "record")
    assert "desk (outside)" in text_of(page, "tables")
    assert all("(outside)" in chart for chart in charts_of(page)[-2:])


@pytest.mark.slow
def test_the_structural_parts_are_the_models_and_later_vintages_change_nothing(copy):
    copy.backtest("2017-05", "2017-05", models="structural", jobs=1)
    page = render_report(copy._workspace, "2017-05")
    said = text_of(page, "models")
    values = copy.sql("FROM readings WHERE target = 'wti'").set_index("name")["value"]
    assert f"volatility at {values['Volatility of WTI, % a year']:.0f}% a year, and" in said
    assert f"about {values['Risk premium on contract 12, %']:z.0f}% by expiry." in said
    likeliest = values.filter(like="Chance of regime").idxmax()
    assert f"volatility is {re.search(r'[0-9]+% a year', likeliest)[0]}." in said
    causes = copy.explain("wti", vintage="2017-05", question="price")
    sentences = causes["sentence"].unique()
    assert len(sentences) == 2 and all(sentence in said for sentence in sentences)
    assert len(charts_of(page)) == 12

    copy.backtest("2017-06", "2017-08", models=["oilcast", "bekk"], jobs=1)
    assert render_report(copy._workspace, "2017-05") == page


@pytest.mark.slow
def test_readings_of_many_vintages_make_a_history(copy):
    copy.backtest("2016-06", "2017-06", models="bekk", jobs=1)
    values = copy.sql("FROM readings WHERE target = 'wti' AND name LIKE 'Vol%WTI%' ORDER BY 1")
    part = readings.section(ReportContext.of(copy._workspace, "2017-05", None))[1]
    assert f"median of {values['value'][:-1].median():.0f}% since June 2016" in part.text
    assert list(part.chart.figure().axes[0].lines[0].get_ydata()) == list(values["value"][:-1])


@pytest.mark.slow
def test_the_summary_fits_the_first_screen_and_the_first_page_without_scripts(run):
    from playwright.sync_api import sync_playwright

    chromium = shutil.which("chromium") or pytest.skip("chromium is not on the PATH")
    file = write_report(run._workspace, path=Path("report.html").absolute())
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-quic"])
        tab = browser.new_page(viewport={"width": 1280, "height": 800}, java_script_enabled=False)
        tab.goto(file.as_uri())
        box = tab.locator("#summary").bounding_box()
        assert box["y"] + box["height"] <= 800
        # The width and height of A4, less its margins.
        tab.set_viewport_size({"width": 688, "height": 1017})
        tab.emulate_media(media="print")
        box = tab.locator("#summary").bounding_box()
        assert box["y"] + box["height"] <= 1017
        widths = [table.bounding_box() for table in tab.locator("table").all()]
        assert max(box["x"] + box["width"] for box in widths) <= 688.5
        browser.close()


@pytest.mark.slow
def test_no_table_of_a_first_screen_is_cut_off_on_a_phone(run):
    from playwright.sync_api import sync_playwright

    chromium = shutil.which("chromium") or pytest.skip("chromium is not on the PATH")
    files = [Path(name).absolute() for name in ("report.html", "round.html")]
    write_report(run._workspace, path=files[0])
    table = run.round("brent", on="2017-06-14", since="2017-03-14", output=files[1])
    year = table.query("source == 'oilcast' and frequency == 'annual'").iloc[-1]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-quic"])
        for file, width in itertools.product(files, (360, 390, 800, 1280)):
            tab = browser.new_page(viewport={"width": width, "height": 800})
            tab.goto(file.as_uri())
            first = tab.locator("section").first
            boxes = [each.bounding_box() for each in first.locator("table:visible").all()]
            assert boxes and max(box["x"] + box["width"] for box in boxes) <= width - 14
            assert file == files[0] or f"{year['value']:.2f}" in first.inner_text()
        browser.close()
