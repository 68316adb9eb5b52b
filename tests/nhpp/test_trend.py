import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from ramline._errors import NotEnoughData
from ramline.stats import FailureHistory, nhpp

TESTS = [nhpp.laplace_test, nhpp.mil_hdbk_189_test, nhpp.lewis_robinson_test, nhpp.reverse_arrangement_test]
ages_lists = st.lists(st.integers(1, 999), min_size=3, max_size=30).map(np.array)


@given(ages_lists)
def test_running_time_backwards_flips_laplace(ages):
    forward, backward = (nhpp.laplace_test(FailureHistory(each, end=1000)) for each in (ages, 1000 - ages))
    assert (forward.statistic, forward.p_value) == approx((-backward.statistic, backward.p_value))


@pytest.mark.parametrize("test", TESTS)
def test_a_later_window_changes_nothing_and_a_rise_is_called_increasing(test):
    ages = np.round(999 * np.sqrt(np.arange(1, 41) / 40))
    early, late = test(FailureHistory(ages, end=1000)), test(FailureHistory(ages + 5000, 5000, 6000))
    assert late.statistic == approx(early.statistic)
    assert (early.direction, early.significant()) == ("increasing", True)


@given(ages_lists, st.integers(20, 1200))
def test_the_growing_window_repeats_the_test_on_each_window(ages, step):
    history = FailureHistory(ages + 0.5, end=1000)
    growing = nhpp.growing_laplace(history, step)
    ends = [end for end in [*range(step, 1000, step), 1000] if (history.ages <= end).sum() >= 2]
    assert growing.end_hours == tuple(ends)
    assert growing.laplace_u == approx(
        [nhpp.laplace_test(history.window(0, end)).statistic for end in ends], abs=1e-9
    )


def test_a_tiny_step_gives_a_bounded_series():
    assert len(nhpp.growing_laplace(FailureHistory([1, 2, 3], end=1e6), 1e-6).end_hours) == 100


def test_lewis_robinson_by_hand():
    """Gaps 10, 20, 30: variation 0.5. U = (100 - 150) / (100 √(3/12)) = -1. t(2) at 2 has p = 1 - 2/√6."""
    test = nhpp.lewis_robinson_test(FailureHistory([10, 30, 60], end=100))
    assert (test.statistic, test.p_value) == approx((-2, 1 - 2 / math.sqrt(6)))


def test_reversals_by_hand():
    """Gaps 1, 2, 3, 4 are 1 of 24 orders. With gaps 1, 1, 3, the tied pair does not count."""
    test = nhpp.reverse_arrangement_test(FailureHistory([1, 3, 6, 10]))
    assert (test.statistic, test.p_value) == approx((6, 2 / 24))
    assert nhpp.reverse_arrangement_test(FailureHistory([1, 2, 5])).statistic == 2


def test_equal_gaps():
    history = FailureHistory([10, 20, 30, 40])
    assert nhpp.laplace_test(history).direction == "flat"
    for test in TESTS[2:]:
        with pytest.raises(NotEnoughData, match="not all equal"):
            test(history)


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("ages", [[], [100], [50, 100]])
def test_too_few_failures(test, ages):
    with pytest.raises(NotEnoughData):
        test(FailureHistory(ages, end=100))
