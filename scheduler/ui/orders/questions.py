"""Asks what a file leaves open, and shows what each answer would mean."""

from collections.abc import Callable

import streamlit as st

from scheduler.intake.cells.dates import DateOrder, parse_date
from scheduler.intake.cells.durations import UNITS, TimeStyle, parse_duration
from scheduler.intake.outcome import Question
from scheduler.model import InputError
from scheduler.model.words import span
from scheduler.ui.common.widgets import as_text
from scheduler.ui.orders.delivery import Delivery

_ANSWERS = {
    "unit": {"s": "Seconds", "min": "Minutes", "h": "Hours"},
    "dates": {"dmy": "Day first", "mdy": "Month first"},
}
_WORDING = {
    "unit": "What do the numbers under “{}” count?",
    "dates": "How are the dates under “{}” written?",
}


def show_questions(delivery: Delivery, index: int, after_answer: Callable[[], None]) -> None:
    choices = delivery.choices[index]

    def answer(topic: str, value: str | None) -> None:
        setattr(choices, topic, value)
        delivery.read()
        if value:
            after_answer()

    for question in delivery.outcomes[index].questions:
        st.markdown(f"**{as_text(_WORDING[question.topic].format(question.column))}**")
        last_time = delivery.remembered(index).get(question.topic)
        with st.container(horizontal=True):
            for value, label in _ANSWERS[question.topic].items():
                with st.container(border=True, width=260):
                    st.button(
                        label + (", as last time" if value == last_time else ""),
                        type="primary" if value == last_time else "secondary",
                        key=f"answer_{delivery.version}_{index}_{value}",
                        on_click=answer,
                        args=(question.topic, value),
                        width="stretch",
                    )
                    st.text(_preview(question, value))
    for topic, labels in _ANSWERS.items():
        if given := getattr(choices, topic):
            st.button(
                f"Read as {labels[given].lower()}. Change",
                icon=":material/edit:",
                type="tertiary",
                key=f"reopen_{delivery.version}_{index}_{topic}",
                on_click=answer,
                args=(topic, None),
            )


def _preview(question: Question, answer: str) -> str:
    return "\n".join(f"{text} is {_meaning(text, question, answer)}" for text in question.examples)


def _meaning(text: str, question: Question, answer: str) -> str:
    try:
        if question.topic == "unit":
            return span(parse_duration(text, TimeStyle(UNITS[answer], marks=question.marks)))
        order: DateOrder = "dmy" if answer == "dmy" else "mdy"
        day = parse_date(text, order)
    except InputError:
        return "not possible"
    return f"{day.day} {day:%B %Y}"
