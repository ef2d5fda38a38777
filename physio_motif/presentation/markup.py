"""HTML and SVG elements. Text is escaped unless it is `Html`, so a user's text stays text."""

from collections.abc import Iterable
from html import escape
from typing import Any, TypeAlias

VOID_TAGS = ("input", "circle", "path", "polygon", "polyline", "rect")


class Html(str):
    """Markup that is safe to show as it is."""


Content: TypeAlias = "str | bool | Iterable[Content] | None"


def html(*content: Content) -> Html:
    """Join text, markup and lists of these. None and False are left out."""
    parts = []
    for part in content:
        if isinstance(part, str):
            parts.append(part if isinstance(part, Html) else escape(part))
        elif isinstance(part, Iterable):
            parts.append(html(*part))
    return Html("".join(parts))


def tag(selector: str, *content: Content, **attributes: Any) -> Html:
    """An element. `selector` is its name and classes, as in "span.chip.done".

    An attribute's underscores become hyphens, and one that is None or False is left out.
    """
    name, *classes = selector.split(".")
    listed = "".join(
        f' {key.replace("_", "-")}="{"" if value is True else escape(str(value))}"'
        for key, value in ({"class": " ".join(filter(None, classes)) or None} | attributes).items()
        if value is not None and value is not False
    )
    if name in VOID_TAGS and not content:
        return Html(f"<{name}{listed}/>")
    return Html(f"<{name}{listed}>{html(*content)}</{name}>")
