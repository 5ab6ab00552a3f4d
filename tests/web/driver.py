"""Driving pages with Streamlit's AppTest."""

from streamlit.testing.v1 import AppTest

from tests.support import ROOT


def open_page(name=None, **query):
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=150)
    if name:
        app.switch_page(f"pages/{name}.py")
    app.query_params.update(query)
    return run(app)


def run(thing):
    app = thing.run()
    assert not app.exception, app.exception[0].stack_trace
    return app


def widget(widgets, label):
    return next(item for item in widgets if item.label.startswith(label))


def field(app, label):
    """A field, for a number or for text."""
    return widget(app.text_input, label)


def enter(app, label, value):
    """Type into a field. The next `run` reads it."""
    return field(app, label).set_value(str(value))


def open_tab(app, page, label):
    app.session_state[f"{page}.tab"] = label
    return run(app)


def metrics(app):
    return {metric.label.split(" (")[0]: metric.value for metric in app.metric}


def errors(block):
    return " ".join(error.value for error in block.error)
