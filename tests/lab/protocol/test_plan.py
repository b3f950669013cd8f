from collections import Counter
from itertools import pairwise

import pytest
from hypothesis import given, strategies as st

from tests.lab.examples import SHIPPED
from vispsy._shared.recipes import read_recipe
from vispsy.lab.protocol.plan import balanced_order, plan_trials
from vispsy.lab.protocol.protocol import Protocol

MASKING = read_recipe(SHIPPED["masking"], Protocol)


@given(st.text("ab01", min_size=1), st.integers(0, 99), st.integers(1, 7))
def test_every_condition_is_shown_equally_often_and_on_both_sides(observer, seed, repeats):
    plan = plan_trials(MASKING.model_copy(update={"repeats": repeats}), observer, seed)
    assert [each.block for each in plan] == [0] * 10 + [1] * 5 * repeats + [2] * 5 * repeats
    tests = plan[10:]
    assert Counter(each.condition for each in tests) == dict.fromkeys(range(1, 11), repeats)
    swapped = Counter(each.condition for each in tests if each.swap)
    assert all(abs(swapped[condition] - repeats / 2) <= 0.5 for condition in range(1, 11))
    assert sum(swapped.values()) == 5 * repeats
    assert len({each.condition for each in tests[:5]}) == 5


def test_the_order_follows_the_name_and_the_seed():
    plan = plan_trials(MASKING, "007", 0)
    assert plan == plan_trials(MASKING, "007", 0)
    assert plan_trials(MASKING, "7", 0) != plan != plan_trials(MASKING, "007", 1)


def test_successive_observers_start_with_different_blocks():
    firsts = [plan_trials(MASKING, name, 0)[10].condition > 5 for name in ("S1", "S2", "S3")]
    assert firsts == [True, False, True]


@pytest.mark.parametrize("count", range(2, 8))
def test_each_level_follows_each_other_equally_often(count):
    orders = [balanced_order(count, row) for row in range(2 * count)]
    assert all(sorted(order) == list(range(count)) for order in orders)
    pairs = Counter(pair for order in orders for pair in pairwise(order))
    assert (len(pairs), set(pairs.values())) == (count * (count - 1), {2})
