"""Samples that break other tools. Each gets a right answer or a plain "not enough data"."""

import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats

from ramline._errors import InputError, NotEnoughData
from ramline.stats import FailureHistory
from ramline.stats.lifetimes import FAMILIES, Durations, describe, fit_lifetime
from ramline.stats.nhpp import fit_power_law

# NIST/SEMATECH e-Handbook 8.2.3.4, observed to 300 h.
FIVE = np.array([22, 58, 71, 156, 225])
HOURS = st.floats(-4, 7).map(lambda exponent: 10**exponent)


def weibull_shape(complete, censored):
    """The root of equation 6 of Ozor and Mbohwa (2018)."""
    hours = np.concatenate((complete, censored))

    def slope(shape):
        return np.average(np.log(hours), weights=hours**shape) - 1 / shape - np.log(complete).mean()

    return optimize.brentq(slope, 0.01, 20)


@pytest.mark.parametrize("unit", [1, 1e-3, 3600])
def test_the_unit_of_time_changes_no_shape(unit):
    history = FailureHistory(FIVE * unit, end=300 * unit)
    assert fit_power_law(history).beta == approx(5 / np.log(300 / FIVE).sum())
    fit = fit_lifetime(Durations.between_failures(history), "weibull")
    assert fit.parameters["shape"].value == approx(weibull_shape([22, 36, 13, 85, 69], [75]))


def test_the_constant_rate_counts_the_hours_after_the_last_failure():
    rate = fit_lifetime(Durations.between_failures(FailureHistory(FIVE, end=300)), "exponential").parameters[
        "rate"
    ]
    assert rate.value == approx(5 / 300)
    # Tabled 5% point of χ²(10) and 95% point of χ²(12).
    assert (rate.low, rate.high) == approx((3.940 / 600, 21.026 / 600), rel=1e-4)


def test_a_run_begun_unseen_is_left_out():
    runs = Durations.between_failures(FailureHistory(FIVE, start=20, end=300))
    assert (runs.complete.tolist(), runs.censored.tolist()) == ([13, 36, 69, 85], [75])


def test_tied_ages_give_a_zero_duration_that_is_counted_but_not_fitted():
    history = FailureHistory([22, 58, 58, 71, 156, 225], end=300)
    runs = Durations.between_failures(history)
    assert (runs.zeros, describe(runs).mean) == (1, 225 / 6)
    assert fit_lifetime(runs, "weibull").parameters["shape"].value == approx(
        weibull_shape([22, 36, 13, 85, 69], [75])
    )
    assert fit_power_law(history).beta == approx(6 / np.log(300 / history.ages).sum())


def test_a_negative_duration_is_refused_with_its_place():
    with pytest.raises(InputError, match="Duration 3 is -2"):
        Durations([5, 9, -2, 4])


@pytest.mark.parametrize(
    ("sample", "rate"),
    [
        (Durations([100], censored=[10, 40, 70]), 1 / 220),
        (Durations([50] * 8), 1 / 50),
        (Durations(np.diff(np.arange(30) * 0.1)), 10),
    ],
    ids=["one failure, at the largest time", "all equal", "equal but for rounding"],
)
def test_a_sample_with_no_spread_supports_only_a_rate(sample, rate):
    assert fit_lifetime(sample, "exponential").parameters["rate"].value == approx(rate)
    for family in FAMILIES[1:]:
        with pytest.raises(NotEnoughData):
            fit_lifetime(sample, family)


def test_one_failure_at_the_end_gives_no_power_law():
    with pytest.raises(NotEnoughData):
        fit_power_law(FailureHistory([100]))


@pytest.mark.parametrize(
    ("complete", "censored"),
    [([1, 2, 3, 4, 5], [6] * 100), ([120, 340, 560, 700, 910], [5000] * 100), (10.0 ** np.arange(-1, 6), [])],
    ids=["5 among 100 suspensions", "suspensions far beyond", "six orders of magnitude"],
)
def test_extreme_samples_reach_the_maximum(complete, censored):
    sample = Durations(complete, censored)
    assert fit_lifetime(sample, "weibull").parameters["shape"].value == approx(
        weibull_shape(complete, censored)
    )
    for family, scale in ("lognormal", np.log), ("normal", np.array):
        peer = stats.norm.fit(stats.CensoredData(scale(complete), right=scale(censored)))
        assert tuple(fit_lifetime(sample, family).distribution.parameters.values()) == approx(peer, rel=1e-3)


@pytest.mark.parametrize("family", FAMILIES)
@given(
    complete=st.lists(HOURS, min_size=2, max_size=12),
    censored=st.lists(HOURS, max_size=30),
    hours=HOURS,
    confidence=st.sampled_from([0.5, 0.9, 0.9999]),
)
def test_probabilities_stay_within_0_and_1_and_times_stay_positive(
    family, complete, censored, hours, confidence
):
    assume(max(complete) > 1.000001 * min(complete))
    fit = fit_lifetime(Durations(complete, censored), family, confidence)
    chance = fit.reliability(hours)
    assert 0 <= chance.low <= chance.value <= chance.high <= 1
    parameters = [estimate for name, estimate in fit.parameters.items() if name != "mu"]
    for each in fit.mean(), fit.design_life(0.99), fit.hazard(hours), fit.remaining_life(hours), *parameters:
        assert 0 < each.low <= each.value <= each.high < math.inf
