"""The reference weeks, whose scores come from another implementation of the same rules."""

from benchmarks.shop import passes_checker
from benchmarks.shop_weeks import read_reference, read_week
from scheduler import plan


def scores(samples, **settings):
    cases = sorted((samples / "shop" / "cases").iterdir())
    assert cases
    for case in cases:
        _, orders, shop, start = read_week(case)
        result = plan(orders, shop, start=start, **settings)
        lateness, finish, changes, _ = result.score
        yield result, (lateness / 60, finish / 60, changes), read_reference(case)


def test_first_come_scores_exactly_as_the_reference_queue(samples):
    for _, score, reference in scores(samples, engine="first-come"):
        assert score == reference["first_come"]


def test_a_short_search_is_ahead_of_the_best_rule_and_its_bound_behind_the_best_known(samples):
    for result, score, reference in scores(samples, max_steps=150_000):
        assert score[:2] < reference["best_rule"][:2]
        assert result.lower_bound / 60 <= reference["best_known"][1]


def test_plans_for_the_reference_fleets_pass_their_checker_and_beat_the_best_rule(samples):
    cases = sorted((samples / "shop" / "fleet").iterdir())
    assert cases
    for case in cases:
        _, orders, shop, start = read_week(case)
        result, reference = plan(orders, shop, start=start, max_steps=100_000), read_reference(case)
        assert passes_checker(case, result)
        assert (result.score.weighted_lateness / 60, result.makespan / 60) < reference["best_rule"][
            :2
        ]
        assert result.lower_bound / 60 <= reference["best_known"][1]
