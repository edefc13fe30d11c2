"""Budgets, Watch pace and the progress history."""

import math

from scheduler.search.control import Control, Progress
from scheduler.search.pacer import Pacer
from tests.search.plain_cases import Scripted


def test_chunks_add_up_to_the_step_budget():
    pacer = Pacer(Control(), math.inf, max_steps=12_345)
    assert sum(pacer.chunks()) == 12_345
    assert pacer.fraction == 1


def test_a_reheat_slows_a_watched_run_down_again():
    control = Scripted(watch=True)
    chunks = Pacer(control, math.inf).chunks()
    early = [next(chunks) for _ in range(150)]
    control.tune("temperature", 5.0)
    assert early[0] == next(chunks) == 1 < early[-1]


def test_a_long_history_is_thinned_but_keeps_both_ends():
    control = Control()
    for step in range(20_000):
        control.report(Progress(step / 100, 0.0, step, 1.0, 9, 9, 8.0, 8))
    history = control.history()
    assert 200 < len(history) <= 601
    assert (history[0].steps, history[-1].steps) == (0, 19_999)
