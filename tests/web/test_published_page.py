import time

from tests.web.driver import open_page, open_tab, run, widget


def test_a_row_is_checked_and_opens_in_the_calculator():
    app = open_page("published")
    app = run(app.radio[0].set_value("adele-2025"))
    for _ in range(120):
        if app.dataframe:
            break
        time.sleep(1)
        run(app)
    assert app.dataframe[0].value["Verdict"].value_counts()["agrees"] == 7
    run(widget(app.selectbox, "Look at one row").set_value(2))
    app = run(widget(app.button, "Open in the calculator").click())
    assert app.title[0].value == "Missed visits"
    assert app.metric[0].value == "4.526"


def test_a_figure_is_computed_when_opened():
    app = open_tab(open_page("published"), "published", "Figures")
    assert len(app.get("plotly_chart")) == 4
