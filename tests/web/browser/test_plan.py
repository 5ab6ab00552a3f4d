"""From what a manager has to the report, on one page, and from readings to a remaining life."""

import pytest
import tomli_w
from playwright.sync_api import expect

import policies
from policies.core.units import number
from tests.support import ROOT, csv_rows
from tests.web.browser.harness import enter
from tests.web.browser.test_orders import EXPORT, settled

pytestmark = pytest.mark.long
COSTS = {"cost_inspection": 1200, "cost_preventive": 60_000, "cost_failure": 300_000}
LABELS = ("Cost of an inspection", "Cost of a planned replacement", "Cost of a failure")
ANSWERS = {
    "format": 1,
    "where": ["User Status!=CANCELLED", "Description~seal"],
    "until": "last",
    "columns": {"asset": "Equipment", "date": "Bas. start date", "event": "Order Type"},
    "events": {"PM01": "failure", "PM02": "replaced", "PM03": "ignore"},
}


def yearly(laws):
    scenario = {"model": "adaptive", "time_unit": "month", "parameters": laws | COSTS}
    return f"it costs {number(policies.compare(scenario).recommended.cost_per_year)} per year"


def report(page, cost):
    expect(page.get_by_text(cost).first).to_be_visible()
    expect(page.get_by_text("Open “").last).to_be_visible()
    settled(page)
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the report").press("Enter")
    return download.value.path().read_text("utf-8")


def test_from_experience_to_the_report_by_keyboard_alone(visit, address):
    page = visit(f"{address}/plan")
    expect(page.get_by_text("The plan appears here")).to_be_visible()
    expect(page.get_by_role("textbox", name="Name of the asset")).to_be_attached()
    settled(page)
    labels = ("By what age have half", "By what age has one", "How long does it", *LABELS)
    for label, value in zip(labels, ("108", "63", "8,5", "1,200", "60 000", "300000"), strict=True):
        for _ in range(40):
            page.keyboard.press("Tab")
            if page.evaluate("document.activeElement.ariaLabel || ''").startswith(label):
                break
        else:
            raise AssertionError(f"the Tab key does not reach {label}")
        page.keyboard.type(value)
    page.keyboard.press("Enter")
    cost = yearly(policies.from_experience(typical_life=108, one_in_ten=63, warning_time=8.5))
    assert cost in report(page, cost)
    page.reload()
    expect(page.get_by_text(cost).first).to_be_visible()


def test_from_saved_answers_and_an_export_to_the_report_in_four_clicks(visit, address):
    saved = tomli_w.dumps(ANSWERS).encode()
    page = visit(f"{address}/plan")
    page.get_by_text("Records", exact=True).click()
    uploads = page.locator("input[type=file]")
    expect(uploads).to_have_count(2)
    uploads.last.set_input_files({"name": "m.toml", "mimeType": "text/plain", "buffer": saved})
    settled(page)
    uploads.first.set_input_files(EXPORT)
    for label, value in zip(LABELS, COSTS.values(), strict=True):
        enter(page, label, value)
    fitted = policies.fit(EXPORT, mapping=saved, unit="month")
    cost = yearly({"defect": fitted.defect.to_dict(), "delay": fitted.delay.to_dict()})
    text = report(page, cost)
    assert cost in text
    assert f"Wear is fitted to {sum(fitted.lives.values())} lives" in text


def test_from_readings_to_a_remaining_life_and_stop_levels(visit, address):
    file = ROOT / "examples" / "simulated-readings.csv"
    page = visit(f"{address}/condition")
    page.get_by_text("Start from your own sensor readings").click()
    page.get_by_test_id("stMain").locator("input[type=file]").set_input_files(file)
    enter(page, "Failure level: vibration", "7,1")
    first = policies.fit_readings(file, failure={"vibration": 7.1}).remaining_life[0]
    words = f"{first['asset']} is first: about {first['remaining_life']:.0f} days"
    expect(page.get_by_text(words)).to_be_visible()
    settled(page)
    with page.expect_download() as download:
        page.get_by_role("button", name="Download CSV").first.click()
    assert float(csv_rows(download.value.path().read_bytes())[0]["low"]) == first["low"]
    page.get_by_role("button", name="Find the stop levels").click()
    expect(page.get_by_text("The indicators come from your readings")).to_be_visible()
    enter(page, "Cost of a planned", 6000)
    enter(page, "Cost of a failure", 40000)
    expect(page.get_by_text("Stop and renew as soon as vibration is above")).to_be_visible()
