"""The rules that time one print. Every kernel of the shop search times through these."""

from scheduler.search.jit import inlined
from scheduler.search.shop.problem import INDEX_SHIFT, NONE, Hours, Ints, ShopProblem


@inlined
def window_at(hours: Hours, second: int) -> int:
    """The first window that closes at or after `second`."""
    window: int = hours.by_time[min(second >> INDEX_SHIFT, len(hours.by_time) - 1)]
    # The usual single step is taken without a branch, which the processor would often mispredict.
    window += hours.windows[window].closes < second
    while hours.windows[window].closes < second:
        window += 1
    return int(window)


@inlined
def staffed_from(hours: Hours, second: int, length: int) -> int:
    """The first start, at or after `second`, of `length` seconds inside one staffed window."""
    window = window_at(hours, second)
    start: int = max(second, hours.windows[window].opens)
    while start + length > hours.windows[window].closes:
        window += 1
        start = hours.windows[window].opens
    return start


@inlined
def ready_at(hours: Hours, end: int) -> int:
    return max(end, int(hours.windows[window_at(hours, end)].opens))


@inlined
def changes_material(loaded: int, material: int) -> bool:
    return (loaded != material) & (loaded != NONE) & (material != NONE)


@inlined
def loaded_after(loaded: int, material: int) -> int:
    return loaded if material == NONE else material


@inlined
def setup_length(problem: ShopProblem, loaded: int, material: int) -> int:
    return problem.changeover + changes_material(loaded, material) * problem.material_change


@inlined
def replace_least(heap: Ints, value: int) -> None:
    """Replace the top of a binary min-heap. The event simulations need no other operation."""
    at = 0
    while 2 * at + 1 < len(heap):
        child = 2 * at + 1
        if child + 1 < len(heap) and heap[child + 1] < heap[child]:
            child += 1
        if heap[child] >= value:
            break
        heap[at] = heap[child]
        at = child
    heap[at] = value


@inlined
def hands_free(hands: Ints, length: int) -> int:
    """When someone can begin a set-up. `hands` is a heap of when each person is next free."""
    return hands[0] if len(hands) > 0 and length > 0 else 0


@inlined
def occupy_hands(hands: Ints, start: int, length: int) -> None:
    if len(hands) > 0 and length > 0:
        replace_least(hands, start + length)
