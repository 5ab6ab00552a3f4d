"""The "Published results" page.

The check runs in the background, once for the whole server, since it has no inputs. So the page
stays usable meanwhile, and no visitor can make it run twice.
"""

from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field

import streamlit as st

from policies.analysis.wording import words
from policies.models.sources import SOURCES
from policies.present.escape import literal
from policies.published.cases import Case, cases_of
from policies.published.check import RULE, CheckedRow, flat, quantity_name, reproduce, tally
from policies.published.figures import FIGURES
from policies.web.draft import open_page
from policies.web.views.policy.view import show_charts
from policies.web.widgets.sidebar import download_scenario
from policies.web.widgets.tables import download_csv, show_table
from policies.web.work import cached, errors_shown


@dataclass
class _Checker:
    pool: ThreadPoolExecutor = field(default_factory=lambda: ThreadPoolExecutor(1))
    runs: dict[str, Future[list[CheckedRow]]] = field(default_factory=dict)
    shares: dict[str, float] = field(default_factory=dict)

    def start(self, source: str) -> None:
        run = self.runs.get(source)
        if run is None or (run.done() and run.exception()):
            self.runs[source] = self.pool.submit(self._run, source)

    def _run(self, source: str) -> list[CheckedRow]:
        return reproduce(source, jobs=2, progress=lambda done: self.shares.update({source: done}))

    def rows(self, source: str) -> list[CheckedRow]:
        run = self.runs.get(source)
        return run.result() if run and run.done() and not run.exception() else []

    def pending(self) -> list[str]:
        return [source for source, run in list(self.runs.items()) if not run.done()]


@st.cache_resource(show_spinner=False)
def _checker() -> _Checker:
    return _Checker()


def _title(source: str) -> str:
    return source.replace("-", " ").title()


def published_page() -> None:
    """Choose a paper; see its rows with their verdicts, and its figures."""
    checker = _checker()
    source = st.radio(
        "Paper",
        list(SOURCES),
        format_func=_title,
        horizontal=True,
        key="paper",
        persist_state="session",
    )
    st.caption(literal(SOURCES[source]))
    checker.start(source)
    place = st.container()
    rows, figures, summary = st.tabs(
        ["Tables", "Figures", "All five papers"], key="published.tab", on_change="rerun"
    )
    if summary.open:
        for other in SOURCES:
            checker.start(other)
    if pending := checker.pending():
        with place:
            # A finished check redraws the page, which would restart a figure being computed.
            st.fragment(_watch, run_every=1)(checker, pending, redraw=not figures.open)
    if rows.open:
        with rows:
            _rows(source, checker.rows(source))
    if figures.open:
        with figures, errors_shown():
            _figures(source)
    if summary.open:
        with summary:
            _summary([row for other in SOURCES for row in checker.rows(other)])


def _watch(checker: _Checker, pending: list[str], redraw: bool) -> None:
    still = checker.pending()
    if redraw and set(pending) - set(still):
        st.rerun()
    if still:
        st.progress(checker.shares.get(still[0], 0.0), f"Recomputing {_title(still[0])}…")


def _rows(source: str, checked: list[CheckedRow]) -> None:
    cases = cases_of(source)
    if checked:
        counts = ", ".join(
            f"{verdict} {n}" for verdict, n in list(tally(checked)[0].items())[1:] if n
        )
        st.markdown(f"**Verdicts on {len(checked)} rows:** {counts}.", help=RULE)
        lines = [
            {
                words(k).replace("cost rate", "cost-rate"): v
                for k, v in flat(row).items()
                if k != "source"
            }
            for row in checked
        ]
        show_table(lines, source, digits=5)
    index = st.selectbox(
        "Look at one row",
        range(len(cases)),
        format_func=lambda i: f"Table {cases[i].table}, row {cases[i].row}",
        key=f"row.{source}",
        persist_state="session",
    )
    _one_row(cases[index], checked[index] if checked else None)


def _one_row(case: Case, row: CheckedRow | None) -> None:
    with st.container(horizontal=True):
        if st.button("Open in the calculator", type="primary", icon=":material/arrow_forward:"):
            open_page(case.scenario, case.scenario.name)
        download_scenario(case.scenario)
    st.caption("The printed decisions open as today's policy, beside our own optimum.")
    if row is None:
        return
    box = {"agrees": st.success, "differs": st.warning}.get(row.verdict, st.info)
    box(f"**{row.verdict.capitalize()}.** {literal(row.explanation)}")
    lines = [
        {
            "Quantity": quantity_name(value.quantity),
            "Printed": value.printed,
            "Ours": value.ours,
            "Lowest within rounding": value.low,
            "Highest within rounding": value.high,
            "Holds": {True: "yes", False: "no", None: "cannot be checked"}[value.holds],
        }
        for value in row.values
    ]
    if lines:
        show_table(lines, "row", digits=6)


def _figures(source: str) -> None:
    own = {
        f"{figure.name}: {figure.caption}": figure for figure in FIGURES if figure.source == source
    }
    figure = own[st.selectbox("Figure", list(own), key=f"figure.{source}")]
    st.caption(
        "Computed now with our engine, from the figure's caption and text. Where those give no "
        "range or case, we chose one."
    )
    plots = cached("Computing the figure", figure.plots, source, figure.name)
    show_charts(plots, "figure")
    points = [
        {
            "chart": plot.title,
            "x axis": plot.x_title,
            "y axis": plot.y_title,
            "line": s.name,
            "x": x,
            "y": y,
        }
        for plot in plots
        for s in plot.series
        for x, y in zip(s.x, s.y, strict=True)
    ]
    download_csv(points, "figure", "Download the points")


def _summary(rows: list[CheckedRow]) -> None:
    st.markdown(RULE)
    if rows:
        counts = [
            {words(key): _title(value) if key == "source" else value for key, value in line.items()}
            for line in tally(rows)
        ]
        show_table(counts, "tally")
        download_csv([flat(row) for row in rows], "published", f"Download all {len(rows)} rows")
