"""How fields read numbers."""

from policies.scenario import load
from tests.web.driver import enter, errors, field, metrics, open_page, run


def entered(app, model="opportunistic"):
    return load(app.session_state["drafts"][model].data)


def test_a_field_shows_the_number_that_it_read():
    app = open_page("opportunistic")
    for text, value, shown in [("23,4", 23.4, "23.4"), ("1.200,50", 1200.5, "1,200.5")]:
        app = run(enter(app, "Cost of a failure", text))
        assert entered(app).parameters.cost_failure == value
        assert field(app, "Cost of a failure").value == shown
    app = run(enter(app, "Cost of a failure", "60.000"))
    assert any("“60.000” was read as 60." in caption.value for caption in app.sidebar.caption)


def test_text_that_is_no_number_is_kept_and_is_not_taken_for_an_empty_field():
    app = run(enter(open_page("opportunistic"), "Longest gap allowed", "six"))
    assert "“six” is not a number" in errors(app.sidebar)
    assert len(app.sidebar.error) == 1
    assert "nan" not in errors(app)
    assert (field(app, "Longest gap allowed").value, metrics(app)) == ("six", {})
