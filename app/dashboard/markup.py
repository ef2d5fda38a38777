"""Our own HTML on a Streamlit page."""

from functools import cache
from pathlib import Path

import streamlit as st

from physio_motif.presentation.markup import Content, Html, html, tag

__all__ = ["Content", "Html", "asset", "html", "show", "tag"]


@cache
def asset(name: str) -> str:
    return (Path(__file__).with_name("assets") / name).read_text(encoding="utf-8")


def show(key: str, *content: Content) -> None:
    """Put markup on the page. Only what has changed is redrawn, so the focus stays where it is."""
    frame = st.components.v2.component(
        "markup", html='<div class="pm"></div>', js=asset("markup.js"), isolate_styles=False
    )
    frame(key=key, data={"markup": str(html(*content))})
