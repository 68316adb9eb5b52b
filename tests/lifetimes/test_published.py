"""The pump of Ozor and Mbohwa (2018, tables 1 and 2), and NIST/SEMATECH e-Handbook 8.4.1.3.

Figures that the paper omits or rounds were recomputed from its formulas by another program.
"""

import pytest
from pytest import approx

from ramline.stats.lifetimes import (
    Durations,
    bartlett_test,
    describe,
    fit_least_squares,
    fit_lifetime,
    leading_fits,
    mann_test,
    sturges_histogram,
)

# fmt: off
TTF = Durations([
    63.17, 68.92, 198, 221.5, 286.83, 328.5, 357.5, 388.18, 413.08, 528.13, 596.75, 642.62, 715.33,
    716.42, 733.33, 918.5, 961.92, 1099.75, 1100.8, 1160.52, 1177.25, 1281.58, 1460.87, 1580.85, 3379.67,
])
TTR = Durations([
    4, 4.25, 24.25, 49.42, 49.83, 55.42, 64, 68.37, 76, 76.65, 76.75, 98.5, 103.17, 115.42, 120.4, 122,
    124.33, 143.08, 147.17, 172.42, 178, 186.05, 193.63, 265.82, 288.58, 386.33,
])
# fmt: on
NIST = Durations([54, 187, 216, 240, 244, 335, 361, 373, 375, 386], censored=[500] * 10)
PAPERS_ORDER = ("weibull", "exponential", "lognormal", "normal")


def test_pump_descriptive_statistics():
    found = describe(TTF)
    moments = found.mean, found.sd, found.standard_error, found.coefficient_of_variation
    assert moments == approx((815.2, 687.81, 137.56, 0.84373), rel=5e-5)
    assert (found.skewness, found.excess_kurtosis) == approx((2.2263, 7.3486), abs=5e-5)
    percentiles = [64.895, 146.37, 343, 715.33, 1130.7, 1508.9, 2840.0]
    assert list(found.percentiles.values()) == approx(percentiles, rel=5e-5)


def test_pump_histogram_counted_by_hand():
    histogram = sturges_histogram(TTF)
    assert histogram.edges[1] == approx(63.17 + 3316.5 / 5)
    assert histogram.counts == (14, 8, 2, 0, 1)


@pytest.mark.parametrize(
    ("sample", "expected"), [(TTF, [0.9732, 0.9195, 0.9377, 0.7844]), (TTR, [0.9152, 0.9796, 0.8274, 0.9031])]
)
def test_pump_r_squared(sample, expected):
    assert [fit_least_squares(sample, family).r_squared for family in PAPERS_ORDER] == approx(
        expected, abs=5e-5
    )


def test_pump_weibull():
    line = fit_least_squares(TTF, "weibull").distribution
    assert line.parameters == approx({"shape": 1.25431, "scale": 896.707}, rel=5e-6)
    fit = fit_lifetime(TTF, "weibull")
    assert fit.distribution.parameters == approx({"shape": 1.29423, "scale": 884.633}, rel=5e-6)
    # The paper's parameters stop short of the maximum by 3 parts in 10,000.
    assert fit.design_life(0.66).value == approx(448.6305, rel=1e-3)


def test_pump_repairs_have_no_clear_winner():
    fits = [fit_lifetime(TTR, family) for family in PAPERS_ORDER]
    assert fits[1].parameters["rate"].value == approx(0.0081407, abs=5e-8)
    assert (fits[0].aic, fits[1].aic) == approx((302.83, 304.17), abs=0.005)
    assert leading_fits(fits) == fits[:2]


def test_pump_tests_of_fit():
    assert bartlett_test(TTR).statistic == approx(16.141, abs=5e-4)
    assert mann_test(TTF).statistic == approx(0.976, abs=5e-4)
    assert min(bartlett_test(TTR).p_value, mann_test(TTF).p_value) > 0.05


def test_nist_censored_weibull():
    fit = fit_lifetime(NIST, "weibull")
    assert fit.distribution.parameters == approx({"shape": 1.7208, "scale": 606.528}, rel=3e-6)
    assert (fit.log_likelihood, fit.mean().value) == approx((-75.135, 540.737), abs=5e-4)
    assert (fit.aic, fit_lifetime(NIST, "lognormal").aic) == approx((154.27, 154.39), abs=0.005)
    assert fit.aicc == approx(fit.aic + 12 / 17)
