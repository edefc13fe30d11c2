"""What would help most?"""

import streamlit as st

from scheduler.model.words import count
from scheduler.ui.common.questions import Answer, show_answer, show_table
from scheduler.ui.whatif.asking import ask_about_shop, in_words
from scheduler.whatif.improvements import Comparison, Option, improvements

KIND = "improvements"


def show() -> None:
    st.caption(
        "Plans the same orders with one more printer that can run anything, one more person, "
        "closing an hour later, and opening on Saturday from 09:00 to 13:00."
    )
    ask_about_shop(KIND, "Trying each change", improvements)
    show_answer(KIND, _draw)


def _saving(option: Option) -> tuple[int, float]:
    return option.late_orders_saved or 0, option.hours_saved or 0


def _draw(answer: Answer) -> None:
    found: Comparison = answer.value
    if answer.is_final:
        best = max(found.options, key=_saving)
        helps = _saving(best) > (0, 0)
        st.subheader(f"{best.title} helps most" if helps else "None of these helps", anchor=False)
    st.markdown(
        f"As things are: done {in_words(found.finish)}, "
        f"with {count(found.late_orders, 'order')} late."
    )
    for column, option in zip(st.columns(4, border=True), found.options, strict=False):
        if option.finish is None or option.hours_saved is None:
            column.metric(option.title, None)
            column.caption(option.remark)
            continue
        column.metric(
            option.title, f"{abs(option.hours_saved):g} h {_direction(option.hours_saved)}"
        )
        late = count(found.late_orders - (option.late_orders_saved or 0), "order")
        column.caption(f"Done {in_words(option.finish)}, with {late} late.")
    rows = [
        (o.title, o.finish, o.hours_saved, o.late_orders_saved, o.remark) for o in found.options
    ]
    columns = ("Change", "Done", "Hours saved", "Late orders saved", "Remark")
    show_table("improvements", columns, rows, answer)


def _direction(hours_saved: float) -> str:
    return "later" if hours_saved < 0 else "saved"
