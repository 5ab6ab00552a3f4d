"""The picture on the home page."""

import streamlit as st

_STAGES = (
    ("#009E73", 5, "Good", "Nothing to find. An inspection now changes nothing."),
    ("#E69F00", 4, "Defective", "Still working. An inspection now prevents the failure."),
    ("#D55E00", 3, "Failed", "Lost output and an emergency repair."),
)


def show_stages() -> None:
    """Good, defective and failed as three arrows, which follow the theme and fit a phone."""
    arrow = "polygon(0 0,calc(100% - 16px) 0,100% 50%,calc(100% - 16px) 100%,0 100%,12px 50%)"
    blocks = "".join(
        f'<div style="flex:{width} 1 0;min-width:5.8rem">'
        f'<div style="background:{colour};color:#000;font-weight:600;text-align:center;'
        f'padding:.9rem 0;clip-path:{arrow}">{name}</div>'
        f'<div style="padding:.4rem .6rem 0 .3rem;font-size:.9rem">{text}</div></div>'
        for colour, width, name, text in _STAGES
    )
    label = "A component goes from good to defective to failed"
    st.html(f'<figure aria-label="{label}" style="display:flex;margin:0">{blocks}</figure>')
