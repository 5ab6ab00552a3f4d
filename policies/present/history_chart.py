"""The lives that were understood, as a Plotly figure. Nothing here needs Streamlit."""

import plotly.graph_objects as go

from policies.fitting.records.history import History
from policies.present.charts import BLUE, GREEN, GREY, ORANGE, RED, blank
from policies.present.escape import in_chart

_MARKS = {
    "installed": ("First life begins", "triangle-right", GREY),
    "good": ("Inspected, good", "line-ns-open", GREEN),
    "defect": ("Defect found", "diamond", ORANGE),
    "failure": ("Failed", "x-thin-open", RED),
    "found_failed": ("Found failed", "square-x-open", RED),
    "replaced": ("Replaced", "circle", BLUE),
    "running": ("Still running", "circle-open", GREY),
}


def history_chart(history: History) -> go.Figure:
    """A line for each unit, with a mark for each event."""
    lines = len(history.labels)
    figure = blank(history.axis, height=130 + lines * (30 if lines <= 8 else 17))
    figure.add_scatter(
        x=[time for _, begun, ended in history.spans for time in (begun, ended, None)],
        y=[y for line, _, _ in history.spans for y in (line, line, None)],
        mode="lines",
        line={"color": GREY, "width": 1.5},
        hoverinfo="skip",
        showlegend=False,
    )
    for event, (name, symbol, colour) in _MARKS.items():
        if marks := history.marks.get(event):
            ys, times, rows = zip(*marks, strict=True)
            exact = event not in ("installed", "running")
            figure.add_scatter(
                x=times,
                y=ys,
                customdata=rows,
                name=name,
                mode="markers",
                marker={
                    "symbol": symbol,
                    "color": colour,
                    "size": 8,
                    "line_width": 1.5 * ("open" in symbol),
                },
                hovertemplate="%{x}" + ", row %{customdata}" * exact,
            )
    labels = [in_chart(label[:40]) for label in history.labels]
    figure.update_yaxes(
        tickvals=list(range(lines)),
        ticktext=labels,
        range=[lines - 0.4, -0.6],
        showgrid=False,
        zeroline=False,
    )
    if history.axis == "Date":
        figure.update_xaxes(hoverformat="%Y-%m-%d")
    return figure.update_layout(showlegend=True)
