import pytest

from tests.web.driver import enter, errors, field, open_page, run, widget

FIGURES = {
    "By what age have half": 108,
    "By what age has one in ten": 63,
    "How long does it": 8,
    "Cost of an inspection": "1,200",
    "Cost of a planned": "60 000",
    "Cost of a failure": 300_000,
}


@pytest.fixture(autouse=True)
def few_draws(monkeypatch):
    monkeypatch.setattr("policies.analysis.comparison.uncertainty.DRAWS", 20)


def filled():
    app = open_page("plan")
    assert not app.success
    assert not any(item.value for item in app.text_input)
    assert "Cost of a failure" in app.info[0].value
    for label, value in FIGURES.items():
        enter(app, label, value)
    return run(app)


def text(app):
    return " ".join(item.value for item in app.markdown).replace("\\", "")


def test_a_life_and_three_costs_give_an_answer_that_a_refresh_and_a_new_unit_keep():
    app = filled()
    advice, cost = app.success[0].value, text(app).partition("it costs ")[2].split()[0]
    assert "no saving is shown" in text(app)
    assert "The input that matters most" in text(app)
    assert open_page("plan", **app.query_params).success[0].value == advice
    run(widget(app.selectbox, "Time unit").select("year"))
    assert field(app, "By what age have half").value == "9"
    assert f"it costs {cost} per year" in text(app)


def test_this_one_gets_advice_and_a_fault_loses_nothing():
    app = filled()
    enter(app, "Its age now", 70)
    run(enter(app, "Its age at the last", 50))
    assert "now" in app.info[0].value
    run(enter(app, "Cost of a failure", "a lot"))
    assert "Cost of a failure" in errors(app)
    again = open_page("plan", **app.query_params)
    assert (field(again, "Cost of a failure").value, bool(again.success)) == ("a lot", False)
    assert field(again, "Cost of a planned").value == "60,000"
