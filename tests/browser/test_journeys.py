import csv
import os

import pytest
from playwright.sync_api import expect

import policies
from policies.core.units import number
from policies.links import to_token
from tests.browser.harness import cost_rate, enter, served
from tests.support import ROOT, build


def go_to_policy(page, title):
    page.get_by_role("button", name="Policies").click()
    page.get_by_role("link", name=title).click()
    expect(page.get_by_role("heading", name=title)).to_be_visible()


def test_from_a_cold_server_to_a_downloaded_table(visit):
    dearer = policies.optimize(build("opportunistic", cost_failure=10)).cost_rate
    with served() as (address, _):
        page = visit(f"{address}/opportunistic")
        expect(cost_rate(page)).to_have_text("1.363")
        enter(page, "Cost of a failure", 10)
        expect(cost_rate(page)).to_have_text(number(dearer))
        expect(page.locator(".js-plotly-plot path.js-line").first).to_be_visible()
        page.get_by_role("tab", name="Policy table").click()
        with page.expect_download() as download:
            page.get_by_role("button", name="Download CSV").click()
        name, cost, *_ = list(csv.reader(download.value.path().read_text().splitlines()))[1]
        assert (name, float(cost)) == ("Recommended", pytest.approx(dearer))


def test_inputs_survive_an_error_and_a_page_switch(visit, address):
    page = visit(f"{address}/opportunistic")
    enter(page, "Nearby visits", "0.00002")
    enter(page, "Cost of a failure", -1)
    expect(page.get_by_test_id("stSidebar").get_by_text("must not be negative")).to_be_visible()
    go_to_policy(page, "Missed visits")
    go_to_policy(page, "Opportunistic inspection")
    expect(page.get_by_role("spinbutton", name="Nearby visits")).to_have_value("0.00002")
    expect(page.get_by_role("spinbutton", name="Cost of a failure")).to_have_value("-1")


def test_an_uploaded_scenario_opens_on_its_own_page(visit, address):
    page = visit(f"{address}/opportunistic")
    page.locator("input[type=file]").set_input_files(ROOT / "examples" / "missed-visits.toml")
    expect(page.get_by_role("heading", name="Missed visits")).to_be_visible()
    expect(cost_rate(page)).to_have_text("3.156")


def test_markup_in_a_users_text_stays_text(visit, address):
    data = build("opportunistic").to_dict() | {"currency": "**x** <b>y</b> $z$ :smile:"}
    page = visit(f"{address}/?s={to_token(policies.load(data))}")
    for place in (page.get_by_test_id("stMetricLabel").first, page.locator(".g-ytitle").nth(1)):
        expect(place).to_contain_text("**x** <b>y</b>")


def test_the_installed_wheel_serves_the_same_pages(visit):
    command = os.environ.get("WELLKEPT_INSTALLED")
    if not command:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(".ci/run installs the wheel")
    with served([command]) as (address, _):
        for script in sorted((ROOT / "pages").glob("*.py")):
            page = visit(f"{address}/{script.stem}")
            expect(page.locator("h1")).to_be_visible()
            expect(page.locator("[data-test-script-state=notRunning]")).to_be_visible()
            expect(page.get_by_test_id("stException")).to_have_count(0)
            expect(page.get_by_role("dialog")).to_have_count(0)
        page = visit(f"{address}/opportunistic")
        expect(cost_rate(page)).to_have_text("1.363")
        sidebar = page.get_by_test_id("stSidebar")
        expect(sidebar).to_have_css("background-color", "rgb(240, 244, 247)")
