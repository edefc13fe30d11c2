"""Ties a widget to a value that all browsers share.

A browser reports all its widgets at every tick, even while a redraw is on its way to it. Had the
redraw moved a widget, its old place would pass for a change. So a value that changed elsewhere
gets a new widget, and only a report that differs from the same widget's last one is saved.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal
from uuid import uuid4

import streamlit as st

from scheduler.ui.common.widgets import telling_errors

_DRAWN = "bound_widgets"

Save = Callable[[Any], None]


@dataclass
class _Drawn:
    value: Any
    titles: Mapping[Any, str] | None
    # Random, as a browser keeps its widgets' values through a restart of the server.
    token: str = field(default_factory=lambda: uuid4().hex)


def bound(
    name: str, value: Any, save: Save, *, given_as: Literal["value", "default"] = "value"
) -> dict[str, Any]:
    """A widget's keyword arguments. `save` is the one from the draw that the person saw."""
    return {given_as: value, **_tie(name, value, save)}


def bound_choice(name: str, value: Any, save: Save, titles: Mapping[Any, str]) -> dict[str, Any]:
    """For a selectbox or radio buttons, whose options are the keys of `titles`."""
    options = list(titles)
    return {
        "options": options,
        "format_func": titles.__getitem__,
        "index": options.index(value) if value in titles else None,
        **_tie(name, value, save, titles),
    }


def bound_optional(name: str, value: Any, save: Save) -> dict[str, Any]:
    """For a field that may be emptied, which Streamlit allows only if it has no default."""
    tied = _tie(name, value, save)
    # At every draw: the browser may have dropped the field since, and would draw it empty.
    st.session_state[tied["key"]] = value
    return {"value": None, **tied}


def _tie(
    name: str, value: Any, save: Save, titles: Mapping[Any, str] | None = None
) -> dict[str, Any]:
    widgets: dict[str, _Drawn] = st.session_state.setdefault(_DRAWN, {})
    if name not in widgets or (widgets[name].value, widgets[name].titles) != (value, titles):
        widgets[name] = _Drawn(value, titles)
    drawn = widgets[name]
    key = f"{name}_{drawn.token}"

    @telling_errors()
    def on_change() -> None:
        if (reported := st.session_state[key]) != drawn.value:
            drawn.value = reported
            save(reported)

    return {"key": key, "on_change": on_change}
