"""The explorer in Chromium, against a running service."""

import shutil

import pandas as pd
import pytest
import requests

from tests.command import OILCAST, eventually, free_port, running

pytestmark = pytest.mark.slow
# The VAR needs more months than the backtest's last vintage has.
SCENARIO = "view=scenario&on=2024-06-14"
CAUSES = "view=causes&on=2024-06-14&since=2023-02-01"
VIEWS = ["view=fan", "view=hair", "view=record&window=6", "view=revisions", SCENARIO, CAUSES]


@pytest.fixture(scope="module")
def browser(served, tmp_path_factory):
    from playwright.sync_api import sync_playwright

    chromium = shutil.which("chromium") or pytest.skip("chromium is not on the PATH")
    port, log = free_port(), tmp_path_factory.mktemp("explorer") / "log"
    command = [*OILCAST, "serve", "--port", str(port), "--store", str(served.path)]
    home = f"http://127.0.0.1:{port}/"
    with running(command, log) as server, sync_playwright() as playwright:
        eventually(lambda: requests.get(f"{home}health", timeout=5).ok, server, log)
        launched = playwright.chromium.launch(executable_path=chromium, args=["--disable-quic"])
        context = launched.new_context(base_url=home, viewport={"width": 375, "height": 700})
        context.set_default_timeout(180_000)
        yield context, home
        launched.close()


@pytest.fixture
def page(browser):
    """It fails its test on a script's error, a breach of the policy or a request to elsewhere."""
    (context, home), problems, asked = browser, [], []
    page = context.new_page()
    page.on("console", lambda message: problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("request", lambda request: asked.append(request.url))
    yield page
    page.close()
    assert [text for text in problems if "responded with a status" not in text] == []
    assert all(url.startswith((home, "data:")) for url in asked)


def settled(page, query=None):
    if query is not None:
        page.goto(f"explore?{query}")
    page.wait_for_selector("section[aria-busy=false]")
    return page.inner_text("#title")


def drawn(page, name):
    return page.evaluate("name => chart.data.find(trace => trace.name == name).y", name)


def test_every_view_fits_a_phone_is_labelled_and_gives_its_numbers(page):
    for query in VIEWS:
        assert settled(page, query).endswith("(simulated)")
        assert page.is_visible("#simulated") and "SIMULATED" in page.inner_text("#chart")
        if not page.is_visible("tbody"):
            page.press("#numbers summary", "Enter")
        page.wait_for_selector("tbody td")
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
        assert page.eval_on_selector_all("input, select", "all => all.every(c => c.labels.length)")
        with page.expect_download() as download:
            page.press("#downloads a", "Enter")
        assert set(pd.read_csv(download.value.path())["data"]) == {"simulated"}


def test_a_days_fan_is_the_apis_over_what_happened_with_values_on_hover(page, served):
    assert "13 March 2016" in settled(page, "on=2016-03-13&target=brent")
    forecast = served.forecast("brent", on="2016-03-13")
    prices = served.as_of("2019-01-01", "brent").set_index("period")["value"][forecast["period"]]
    assert drawn(page, "oilcast") == list(forecast["nominal"])
    assert drawn(page, "90% band") == list(forecast["q95"])
    assert drawn(page, "What happened") == list(prices)
    page.locator("#chart .scatterlayer .point").nth(6).hover(force=True)
    page.wait_for_selector(".hoverlayer .legend")
    shown = page.text_content(".hoverlayer")
    for value in (prices.iloc[6], *forecast.loc[6, ["nominal", "q05", "q95"]]):
        assert f"{value:.2f}" in shown
        assert f"{value:.2f}" in page.inner_text("tbody tr:nth-child(7)")


def test_the_keyboard_sets_the_url_and_the_back_button_undoes_it(page):
    settled(page, "")
    page.press("#target", "ArrowDown")
    assert settled(page).startswith("Brent")
    page.go_back()
    page.wait_for_selector("#title:text('WTI')")
    assert page.input_value("#target") == "wti"
    page.press("form summary", "Enter")
    assert "pooled (in sample)" in page.inner_text("#models")
    page.press("#models [value=bank]", "Space")
    settled(page)
    assert drawn(page, "bank (outside)") == pytest.approx([41, 42])
    assert "may have seen the future" in page.inner_text("#notes")
    assert page.evaluate("document.activeElement.value") == "bank"
    page.press("[data-step='-1']", "Enter")
    assert "31 May 2016" in settled(page)
    # One model's gap hides no other.
    assert "bank" in page.inner_text("#problems") and len(drawn(page, "oilcast")) == 24
    page.press("nav [data-view=hair]", "Enter")
    assert "every forecast" in settled(page)
    assert page.url.endswith("?models=oilcast%2Cbank&on=2016-05-31&view=hair")


def test_the_slider_moves_the_scenario_and_its_warnings_are_shown(page, served):
    assert "10%, lasting" in settled(page, f"{SCENARIO}&supply=-10")
    page.press("#supply_mbd", "Home")
    assert "20 million barrels a day, lasting" in settled(page)
    expected = served.scenario("wti", on="2024-06-14", supply_mbd=-20)
    assert drawn(page, "Scenario") == pytest.approx(list(expected["nominal"]))
    assert "larger than any in the sample" in page.inner_text("#problems")
    assert expected["assumption"][0] in page.inner_text("#subtitle")
    assert page.url.endswith("2024-06-14&supply_mbd=-20")


def test_causes_are_told_in_the_apis_sentences(page, served):
    settled(page, CAUSES)
    for question in ("facts", None):
        rows = served.explain(on="2024-06-14", since="2023-02-01", question=question)
        assert all(each in page.inner_text("section") for each in rows["sentence"])


def test_a_slow_answer_does_not_replace_a_newer_one(page):
    settled(page, "")
    held = []
    page.route("**/forecasts?target=brent*", lambda route: held.append(route))
    with page.expect_request("**/forecasts?target=brent*"):
        page.select_option("#target", "brent")
    with page.expect_event("requestfailed") as withdrawn:
        page.select_option("#target", "rac")
    assert "target=brent" in withdrawn.value.url
    held[0].continue_()
    assert settled(page).startswith("RAC")
    assert page.inner_text("#problems") == ""


def test_errors_are_shown_as_text_and_leave_no_old_chart(page):
    settled(page, "<b>x</b>=1")
    assert "“<b>x</b>” was ignored" in page.inner_text("#problems")
    page.fill("#on", "2999-01-01")
    settled(page)
    assert "lies in the future" in page.inner_text("#problems")
    assert page.is_hidden("#chart") and page.is_hidden("#downloads")
    settled(page, "view=revisions&series=<img src=x>")
    assert "<img src=x>" in page.inner_text("#problems")
