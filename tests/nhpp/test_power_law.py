import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, special, stats

from ramline._errors import InputError, NotEnoughData
from ramline.stats import FailureHistory, nhpp

AGES = np.array([130, 410, 480, 655, 700, 820, 905, 990.0])
ages_lists = st.lists(st.integers(101, 999), min_size=3, max_size=30)


def numbers(fit, scale=1.0):
    mtbf, shapes = fit.mtbf(), fit.beta_interval()
    hours = np.array([mtbf.hours, mtbf.interval().low, mtbf.interval().high]) / scale
    return [fit.beta, shapes.low, shapes.high, nhpp.cramer_von_mises_test(fit).p_value, *hours]


@pytest.mark.parametrize("start", [0, 100])
@pytest.mark.parametrize("scale", [1e-3, 1e4])
def test_the_unit_of_time_changes_nothing(start, scale):
    scaled = nhpp.fit_power_law(FailureHistory(AGES * scale, start * scale, 1000 * scale))
    assert numbers(scaled, scale) == approx(numbers(nhpp.fit_power_law(FailureHistory(AGES, start, 1000))))


@given(ages_lists, st.integers(1, 999))
def test_cutting_a_history_into_two_windows_changes_nothing(ages, cut):
    whole = FailureHistory(ages, end=1000)
    parts = [whole.window(cut, 1000), whole.window(0, cut)]
    assert numbers(nhpp.fit_power_law(parts)) == approx(numbers(nhpp.fit_power_law(whole)))


@given(ages_lists)
def test_a_window_solves_equation_11_or_has_no_root(ages):
    """A positive root exists when the mean log age lies past the window's middle."""
    history = FailureHistory(ages, 100, 1000)
    if np.log(ages).mean() <= math.log(100 * 1000) / 2:
        with pytest.raises(NotEnoughData, match="No power law fits"):
            nhpp.fit_power_law(history)
        return
    beta = nhpp.fit_power_law(history).beta
    low = 0.1**beta
    assert len(ages) / beta + np.log(history.ages / 1000).sum() == approx(
        -len(ages) * low * math.log(0.1) / (1 - low), abs=1e-6
    )


def test_units_with_different_windows_maximise_the_likelihood():
    histories = [
        FailureHistory(AGES, 100, 1000),
        FailureHistory([50, 300], end=400),
        FailureHistory([], end=70),
    ]
    fit = nhpp.fit_power_law(histories)

    def log_likelihood(scale, beta):
        return sum(
            np.log(scale * beta * h.ages ** (beta - 1)).sum() - scale * (h.end**beta - h.start**beta)
            for h in histories
        )

    best = log_likelihood(fit.lambda_, fit.beta)
    for step in (-1e-3, 1e-3):
        assert best > log_likelihood(fit.lambda_ * (1 + step), fit.beta)
        assert best > log_likelihood(fit.lambda_ * 600**-step, fit.beta + step)


@pytest.mark.parametrize("end", [1000, None])
def test_bounds_on_a_window_meet_the_exact_ones_as_it_nears_age_zero(end):
    exact, window = (nhpp.fit_power_law(FailureHistory(AGES, start, end)) for start in (0, 1e-9))
    assert numbers(window)[:3] == approx(numbers(exact)[:3], rel=1e-3)


@pytest.mark.parametrize("failures", [3, 10, 110])
def test_failure_truncated_mtbf_bounds_against_direct_integration(failures):
    mtbf = nhpp.fit_power_law(FailureHistory(np.arange(1, failures + 1))).mtbf()
    for bound, level in (mtbf.interval().low, 0.95), (mtbf.interval().high, 0.05):
        product = failures**2 * mtbf.hours / bound
        below, _ = integrate.quad(
            lambda u, product: special.gammainc(failures - 1, product / special.gammaincinv(failures, u)),
            0,
            1,
            product,
        )
        assert below == approx(level, abs=1e-5)


def test_100_000_failures_reach_the_normal_limit():
    """The log of the estimated MTBF has variance 2 / N."""
    history = FailureHistory(np.random.default_rng(1).uniform(1, 1e6, 100_000), end=1e6)
    fit = nhpp.fit_power_law(history)
    assert math.log(fit.mtbf().interval().high / fit.mtbf().hours) == approx(
        1.6449 * math.sqrt(2e-5), rel=0.01
    )
    assert min(nhpp.cramer_von_mises_test(fit).p_value, nhpp.chi_square_test(fit).p_value) > 0.01


def test_an_extreme_beta_keeps_its_mtbf_although_lambda_underflows():
    fit = nhpp.fit_power_law(FailureHistory([19_990, 19_995, 19_999], end=20_000))
    assert fit.log_lambda == approx(math.log(3) - fit.beta * math.log(20_000))
    assert fit.mtbf().hours == approx(20_000 / (3 * fit.beta))
    assert fit.mission_reliability(1e6) == 0
    with pytest.raises(NotEnoughData, match="too large"):
        fit.expected_failures(1e6)


def test_bounds_on_lambda_stay_in_order_for_ages_below_one():
    fit = nhpp.fit_power_law(FailureHistory(AGES / 1e5, end=0.01))
    assert 0 < fit.lambda_interval().low < fit.lambda_ < fit.lambda_interval().high


def test_ages_over_six_orders_of_magnitude():
    fit = nhpp.fit_power_law(FailureHistory(10.0 ** np.arange(-1, 6), end=1e6))
    assert fit.beta == approx(7 / (28 * math.log(10)))
    assert fit.approximate_beta_interval(0.9999).low == 0


def test_chi_square_on_counts_is_pearsons():
    ends, counts = np.array([100, 200, 300, 400, 500]), [10, 22, 9, 25, 14]
    fit = nhpp.fit_power_law_to_counts(ends, counts)
    expected = stats.chisquare(counts, np.diff(fit.lambda_ * ends**fit.beta, prepend=0), ddof=1)
    test = nhpp.chi_square_test(fit)
    assert (test.statistic, test.p_value) == approx((expected.statistic, expected.pvalue))


def test_both_fit_tests_see_a_hump():
    ages = np.concatenate([np.linspace(10, 990, 50), np.linspace(400, 500, 40)])
    for start in (0, 5):
        fit = nhpp.fit_power_law(FailureHistory(ages, start, 1000))
        assert max(nhpp.chi_square_test(fit).p_value, nhpp.cramer_von_mises_test(fit).p_value) < 0.001


@pytest.mark.parametrize("ages", [[], [100], [40, 100], [100, 100, 100]])
def test_too_few_failures(ages):
    with pytest.raises(NotEnoughData):
        nhpp.fit_power_law(FailureHistory(ages, end=100))


@pytest.mark.parametrize("counts", [[0, 0, 0], [9, 0, 0], [0, 0, 9], [0, 1, 0]])
def test_counts_with_no_shape(counts):
    with pytest.raises(NotEnoughData):
        nhpp.fit_power_law_to_counts([1, 2, 3], counts)


@pytest.mark.parametrize(
    "call",
    [
        lambda fit: nhpp.fit_power_law([1, 2, 3]),
        lambda fit: nhpp.fit_power_law([]),
        lambda fit: nhpp.fit_power_law_to_counts([2, 1], [3, 3]),
        lambda fit: nhpp.fit_power_law_to_counts([1, 2], [3]),
        lambda fit: nhpp.fit_power_law_to_counts([1, 2], [3, 0.5]),
        lambda fit: fit.mtbf(at=0),
        lambda fit: fit.mtbf().interval(90),
        lambda fit: fit.expected_failures(math.nan),
        lambda fit: fit.probability_of(-1, 10),
    ],
)
def test_bad_arguments_are_refused(call):
    with pytest.raises(InputError):
        call(nhpp.fit_power_law(FailureHistory(AGES, end=1000)))
