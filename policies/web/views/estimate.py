"""The "Estimate" page: laws from records or from experience, and on to a policy."""

from copy import deepcopy
from dataclasses import replace
from typing import Any

import streamlit as st

from policies.core.errors import InputError
from policies.core.laws import LAWS, Law
from policies.core.schema import parse
from policies.core.units import PER_YEAR, Units
from policies.fitting.carry import carried, starter
from policies.fitting.experience import Experience, from_experience
from policies.fitting.fit import Fit, fit_lives
from policies.fitting.lives import Lives
from policies.fitting.maximum import NO_DELAY
from policies.fitting.plots import fit_plot, law_plot
from policies.fitting.ranking import BEST, DEFECT_LAWS, DELAY_LAWS
from policies.fitting.samples import LIVES_TEMPLATE, LOG_TEMPLATE, example_log
from policies.models import MODELS
from policies.models.guides import GUIDES
from policies.present.escape import literal
from policies.scenario import preset
from policies.tables.table import MAX_BYTES
from policies.web.draft import FIT, adopt, drafts
from policies.web.frame import page_file
from policies.web.views.policy.view import show_chart, show_metrics
from policies.web.widgets.form import Form
from policies.web.widgets.records import MEANINGS, lives_from
from policies.web.widgets.tables import show_table
from policies.web.widgets.uploads import EXAMPLE, table_input
from policies.web.work import errors_shown, sentence, session_cached, working

_STAGES = {"defect": "Time to a defect", "delay": "Warning time"}
_ENDS = {
    "good": "last seen good",
    "defect": "ended by a found defect",
    "failure": "failed",
    "replaced": "replaced in an unknown state",
    "running": "still running",
}
_TITLES = {
    **{name: law.title for name, law in LAWS.items()},
    BEST: "Whichever fits best",
    NO_DELAY: "None (a plain lifetime)",
}


def estimate_page() -> None:
    """Choose where the knowledge comes from, and show what it implies."""
    left, right = st.columns([3, 1])
    ways = {"Records": _from_records, "Experience": _from_experience}
    way = left.radio(
        "Start from", list(ways), key="estimate.way", horizontal=True, persist_state="session"
    )
    unit = right.selectbox(
        "Time unit",
        [*reversed(PER_YEAR), "cycle"],
        key="estimate.unit",
        help="Dates are turned into this unit. Plain numbers are taken to be in it already.",
        persist_state="session",
    )
    with errors_shown():
        ways[way](Form("estimate.{}".format, Units(unit)))


def _from_records(form: Form) -> None:
    templates = {"Event log": LOG_TEMPLATE, "Table of lives": LIVES_TEMPLATE}
    upload = table_input("records", example_log, templates, MAX_BYTES >> 20)
    if upload is None:
        st.markdown(
            "Bring an **event log**, with a row for each thing that happened to an asset, or a "
            "**table of lives**, with a row for each component. Your own headers and words will "
            "do: you say what they mean. These are the events that count:\n"
            + "".join(f"\n- `{word}`: {meaning.lower()}" for word, meaning in MEANINGS.items())
        )
        return
    lives, inputs = lives_from(upload, form.units.time)
    counts = (f"{count:,} {_ENDS[word]}" for word, count in lives.counts().items() if count)
    st.markdown(literal(f"{len(lives.age):,} lives in {upload.name}: {', '.join(counts)}."))
    options = _options(form)

    def estimate() -> Fit:
        with working("Fitting") as progress:
            return fit_lives(lives, *options, progress)

    fitted = session_cached("records.fit", estimate, *inputs, options)
    if upload.name == EXAMPLE:
        fitted = replace(fitted, notes=("These records are simulated.", *fitted.notes))
    _show_laws(fitted.defect, fitted.delay, form.units)
    if fitted.notes:
        st.info("\n\n".join(literal(sentence(note)) for note in fitted.notes))
    _carry(fitted.defect, fitted.delay, form.units.time, fitted)
    _evidence(lives, fitted, form.units)


def _options(form: Form) -> tuple[str | None, str | None, float | None, float | None]:
    first, second, third, fourth = st.columns(4, vertical_alignment="bottom")
    defect, delay = (
        place.selectbox(
            f"Law of the {_STAGES[stage].lower()}",
            [*names, BEST],
            None,
            _TITLES.__getitem__,
            form.key(stage),
            "The usual one suits most equipment. The candidates are ranked below.",
            placeholder=f"The usual: {names[0].capitalize()}",
            persist_state="session",
        )
        for place, stage, names in (
            (first, "defect", DEFECT_LAWS),
            (second, "delay", (*DELAY_LAWS, NO_DELAY)),
        )
    )
    with third:
        help = "For too few failures. Wear is usually 2 to 3; 1 means that age does not matter."
        shape = form.amount("shape", "Fix the shape", help, None, placeholder="Estimate it")
    with fourth:
        label = f"Fix the warning time ({form.units.plural})"
        help = "Its mean, from experience, if the records cannot show it."
        warning = form.amount("warning", label, help, None, placeholder="Estimate it")
    return defect, delay, shape, warning


def _show_laws(defect: Law, delay: Law, units: Units) -> None:
    event = "have a defect" if delay.average else "have failed"
    warning = units.duration(delay.average) if delay.average else "none"
    show_metrics(
        [
            (f"Half {event} by", units.duration(defect.quantile(0.5)), "The median."),
            ("One in ten by", units.duration(defect.quantile(0.1)), ""),
            ("Mean warning time", warning, "From the start of a defect to the failure."),
        ]
    )


def _evidence(lives: Lives, fitted: Fit, units: Units) -> None:
    st.subheader("How well it fits", anchor=False)
    if fitted.delay.average:
        st.caption(
            "Each defect began between the last good inspection and when it was seen, so a good "
            "fit runs between the two stepped lines."
        )
    show_chart(session_cached("records.plot", lambda: fit_plot(lives, fitted), fitted), "fit")
    laws, rows = {"defect": fitted.defect, "delay": fitted.delay}, []
    for path, (low, high) in fitted.intervals.items():
        stage, _, name = path.partition(".")
        label = f"{_STAGES[stage]}: {units.label(laws[stage].about(name))}"
        value = getattr(laws[stage], name)
        rows.append(
            {"Parameter": label, "Estimate": value, "Low (2.5%)": low, "High (97.5%)": high}
        )
    st.markdown("**Estimates, with 95% confidence intervals**")
    show_table(rows, "estimates")
    if fitted.candidates:
        help = "AIC weighs fit against complexity. Lower is better; a gap under 2 means little."
        st.markdown("**Candidate laws, best first**", help=help)
        candidates = [
            {
                _STAGES["defect"]: _TITLES[item.defect],
                _STAGES["delay"]: _TITLES[item.delay],
                "AIC": item.aic,
                "Log-likelihood": item.log_likelihood,
                "Note": "Used"
                if item.aic == fitted.aic
                else ""
                if item.aic
                else sentence(item.status),
            }
            for item in fitted.candidates
        ]
        show_table(candidates, "candidates", digits=6)


def _from_experience(form: Form) -> None:
    answers: dict[str, Any] = {}
    starts = {"typical_life": 4, "one_in_ten": 2, "warning_time": 0.5}
    for place, (name, start) in zip(st.columns(3), starts.items(), strict=True):
        with place:
            answers[name] = form.number(name, Experience.about(name), start)
    try:
        laws = from_experience(**answers)
    except InputError as error:
        form.show(error.problems)
        return
    defect, delay = (parse(LAWS[law["distribution"]], law) for law in laws.values())
    scale, shape = form.units.duration(laws["defect"]["scale"]), laws["defect"]["shape"]
    st.markdown(f"That is a Weibull time to a defect, with scale {scale} and shape {shape:.3g}.")
    _carry(defect, delay, form.units.time, None)
    show_chart(law_plot(defect, form.units), "experience")


def _carry(defect: Law, delay: Law, unit: str, fitted: Fit | None) -> None:
    st.markdown("**Use these laws on a policy page**")
    with st.container(horizontal=True):
        models = [model for model in MODELS.values() if "defect" in model.parameters.model_fields]
        guides = {model: GUIDES[model.name] for model in models}
        chosen = [
            m for m, g in guides.items() if st.button(g.title, type="primary", help=g.situation)
        ]
    for model in chosen:
        base, draft = preset(model.name), drafts().get(model.name)
        hint = "Your estimate is in. The other inputs are unchanged."
        data: dict[str, Any]
        if draft is None or draft.is_of(base):
            data = starter(base, defect.average + delay.average, unit)
            hint = "Your estimate is in. **The costs and rates are only examples:** enter your own."
        else:
            data = deepcopy(draft.data)
        adopt(carried(data, (defect, delay), unit, digits=5), "From your estimate", hint)
        st.session_state[FIT] = fitted
        st.switch_page(page_file(model.name))
