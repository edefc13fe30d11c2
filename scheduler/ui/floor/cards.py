"""The Floor page's cards: a printer each, with one tap for Start, Done and Failed."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Literal

import pandas as pd
import streamlit as st

from scheduler.floor.board import Board, Station
from scheduler.floor.situation import stranded_words
from scheduler.model import Printer
from scheduler.model.attempt import Attempt
from scheduler.model.words import count, span, when
from scheduler.store import Store
from scheduler.ui.common.widgets import as_text, bound, tell, telling_errors
from scheduler.ui.common.workspace import now

CARDS_A_PAGE = 20
DOUBLE_TAP_SECONDS = 0.5
_MOST_UNDOABLE = 10
_MOST_TASKS = 200
_LAST_TAP = "last_floor_tap"


@telling_errors()
def _tap(action: Callable[[], None]) -> None:
    # The cards move after a tap, so the second half of a double tap could land on another print.
    if time.monotonic() - st.session_state.get(_LAST_TAP, 0.0) < DOUBLE_TAP_SECONDS:
        tell("That looked like a double tap, so it counted once.")
        return
    action()
    st.session_state[_LAST_TAP] = time.monotonic()


def _button(label: str, key: str, action: Callable[[], None], *, primary: bool = False) -> None:
    kind: Literal["primary", "secondary"] = "primary" if primary else "secondary"
    st.button(label, key=key, type=kind, on_click=_tap, args=(action,), width=110)


def _time(board: Board, second: int) -> str:
    moment, today = board.plan.clock.local(second), board.plan.clock.local(board.now)
    return f"{moment:%H:%M}" if moment.date() == today.date() else when(moment, today)


def tally(board: Board, plan_id: int) -> str:
    printing = sum(station.running is not None for station in board.stations)
    waiting = sum(len(station.queue) for station in board.stations) + board.unplanned
    return f"Plan {plan_id}: {board.finished:,} done, {printing:,} printing, {waiting:,} to start"


def show_cards(store: Store, board: Board) -> None:
    stations = board.in_time_order()
    if board.stranded:
        st.info(as_text(stranded_words(board.stranded)), icon=":material/build:")
    elif not stations and not board.unplanned:
        st.success("Everything is printed. Add new orders on the Orders page.")
    if len(stations) > CARDS_A_PAGE:
        names = [station.printer.name for station in board.stations]
        chosen = st.selectbox("Go to a printer", names, index=None, key="floor_printer")
        stations = [s for s in stations if chosen in (None, s.printer.name)]
    for station in stations[:CARDS_A_PAGE]:
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            if station.free_at is None:
                _show_idle(store, board, station)
            else:
                _show_busy(store, board, station, station.free_at)
    if len(stations) > CARDS_A_PAGE:
        st.caption(
            f"{count(len(stations) - CARDS_A_PAGE, 'more printer')} will need someone later."
        )


def _show_idle(store: Store, board: Board, station: Station) -> None:
    task, name = station.queue[0], station.printer.name
    badges = [":orange-badge[Now]"] * (task.planned.setup_start <= board.now)
    badges += [":red-badge[Failed: print again]"] * task.is_retry
    if task.order.priority != "normal":
        badges.append(f":violet-badge[{task.order.priority.capitalize()}]")
    _show_words(
        f"**{_time(board, task.planned.setup_start)} {as_text(name)}:** {as_text(task.words)} "
        + " ".join(badges)
    )
    _button(
        "Start",
        f"start_{task.key}",
        lambda: store.attempts.start(task.key, name, now()),
        primary=True,
    )


def _show_busy(store: Store, board: Board, station: Station, free_at: int) -> None:
    attempt, left = station.running, free_at - board.now
    badge = f":green-badge[{span(left)} to go]" if left > 0 else ":orange-badge[Should be finished]"
    what = as_text(attempt.label) if attempt else "an earlier print"
    words = f"**{_time(board, free_at)} {as_text(station.printer.name)}:** {what} ends {badge}"
    if station.queue:
        task = station.queue[0]
        then = f"Then, {_time(board, task.planned.setup_start)}: {as_text(task.words)}"
        words += f"  \n{then}"
    _show_words(words)
    if attempt is None:
        free = partial(_change_printer, store, station.printer, busy_until=None)
        _button("It's free", f"free_{station.printer.name}", free)
        return
    finish = store.attempts.finish
    with st.container(horizontal=True, width="content"):
        _button("Done", f"done_{attempt.id}", lambda: finish(attempt, "done", now()), primary=True)
        _button("Failed", f"failed_{attempt.id}", lambda: finish(attempt, "failed", now()))


def _show_words(markdown: str) -> None:
    st.markdown(markdown, width="stretch")


def _change_printer(store: Store, printer: Printer, **changes: Any) -> None:
    shop = store.shop.get()
    printers = (replace(p, **changes) if p.name == printer.name else p for p in shop.printers)
    store.shop.edit(shop, replace(shop, printers=tuple(printers)))


def show_undo(store: Store, attempts: Sequence[Attempt], *, only_last: bool) -> None:
    recent = sorted(attempts, key=lambda a: (a.finished or a.started, a.id), reverse=True)
    if not only_last and len(recent) < 2:
        st.caption("Earlier taps of Start, Done and Failed will be listed here, to take back.")
    for attempt in recent[:1] if only_last else recent[1:_MOST_UNDOABLE]:
        verb = "Started" if attempt.state == "running" else attempt.state.capitalize()
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.caption(as_text(f"{verb} on {attempt.printer}: {attempt.label}"), width="stretch")
            _button(
                "Undo", f"undo_{attempt.id}_{attempt.state}", partial(store.attempts.undo, attempt)
            )


def show_later(board: Board) -> None:
    """As text, which wraps on a phone where a table would cut it off."""
    tasks = board.tasks()
    lines = (
        f"- **{_time(board, task.planned.setup_start)} {as_text(task.planned.printer)}:** "
        + as_text(task.words)
        for task in tasks[:_MOST_TASKS]
    )
    st.markdown("\n".join(lines))
    if len(tasks) > _MOST_TASKS:
        st.caption(f"The run sheets on Plan have the other {len(tasks) - _MOST_TASKS:,}.")


def show_printers(store: Store, board: Board) -> None:
    def state(station: Station) -> str:
        if station.printer.out_of_service:
            return "Out of service"
        return "Idle" if station.free_at is None else f"Until {_time(board, station.free_at)}"

    rows = [
        (
            station.printer.name,
            state(station),
            station.running.label if station.running else "",
            station.printer.material,
            len(station.queue),
        )
        for station in board.stations
    ]
    columns = ["Printer", "State", "Printing", "Loaded", "Queued"]
    st.dataframe(pd.DataFrame(rows, columns=columns), hide_index=True)

    printers = {station.printer.name: station.printer for station in board.stations}
    stopped = [name for name, printer in printers.items() if printer.out_of_service]

    def set_stopped(names: list[str]) -> None:
        for name in {*names} ^ {*stopped}:
            _change_printer(store, printers[name], out_of_service=name in names)

    st.multiselect(
        "Out of service",
        list(printers),
        placeholder="Choose a printer that has jammed",
        **bound("out_of_service", stopped, set_stopped),
    )
