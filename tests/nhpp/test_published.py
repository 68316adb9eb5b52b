"""Figures from publications. Where one is misprinted, the figure recomputed from its formula."""

import csv
import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from ramline.stats import FailureHistory, Interval, nhpp
from ramline.stats.nhpp._cvm_null import cvm_p_value

NIST_CASE = FailureHistory([5, 40, 43, 175, 389, 712, 747, 795, 1299, 1478], end=1500)


def with_beta(failures, beta, end):
    """The fit depends on N, T and Σ ln(T / age) alone, so any ages with that sum stand in for TG-A's."""
    depths = -np.log(np.arange(0.5, failures) / failures)
    return FailureHistory(end * np.exp(-depths / depths.mean() / beta), end=end)


def bounds(interval):
    return interval.low, interval.high


class TestPerera:
    """Perera et al. 2015 and 2019: N = 110, T = 22,596 h, beta = 1.0542."""

    fit = nhpp.fit_power_law(with_beta(110, 1.0542, 22_596))

    def test_estimates(self):
        assert self.fit.lambda_ == approx(0.002827, abs=5e-7)
        assert self.fit.unbiased_beta == approx(1.0446, abs=5e-5)
        assert self.fit.mtbf().hours == approx(194.86, abs=5e-3)
        assert self.fit.expected_failures(360) == approx(1.8483, abs=5e-5)
        assert self.fit.mission_reliability(360) == approx(0.1575, abs=5e-5)

    def test_the_printed_90_percent_bounds_on_beta_are_80_percent_ones(self):
        assert bounds(self.fit.approximate_beta_interval(0.80)) == approx((0.9254, 1.1831), abs=1e-4)
        assert bounds(self.fit.approximate_beta_interval(0.90)) == approx((0.8889, 1.2195), abs=5e-5)
        assert bounds(self.fit.beta_interval(0.90)) == approx((0.8945, 1.2248), abs=5e-5)

    def test_simultaneous_bounds_on_lambda(self):
        scales = self.fit.lambda_interval(0.90, Interval(0.9254, 1.1831))
        assert bounds(scales) == approx((6.594e-4, 0.01205), rel=1e-3)

    def test_crow_coefficients(self):
        mtbf = self.fit.mtbf()
        assert np.array(bounds(mtbf.interval(0.90))) / mtbf.hours == approx([0.7998, 1.2696], abs=5e-5)

    def test_the_trend_is_not_significant(self):
        mean_age = 22_596 * (0.5 + 1.1894 / math.sqrt(12 * 110))
        test = nhpp.laplace_test(FailureHistory(mean_age + np.linspace(-9000, 9000, 110), end=22_596))
        assert (test.statistic, test.p_value) == approx((1.1894, 0.234), abs=5e-4)
        assert (test.direction, test.significant(0.90)) == ("increasing", False)

    def test_one_power_law_is_rejected_at_1_percent_and_interval_one_is_not(self):
        assert cvm_p_value(0.4315, 110) < 0.01 < cvm_p_value(0.2783, 33)

    def test_interval_one(self):
        assert nhpp.fit_power_law(with_beta(33, 0.7612, 10_000)).lambda_ == approx(0.02977, abs=5e-6)

    def test_interval_two_holds_58_failures(self):
        start, end, beta = 10_307.5, 22_596, 1.308
        quantiles = start**beta + np.arange(0.5, 58) / 58 * (end**beta - start**beta)
        fit = nhpp.fit_power_law(FailureHistory(quantiles ** (1 / beta), start, end))
        # The paper gives lambda to three digits, which is 0.3%.
        assert fit.beta == approx(beta, abs=1e-3)
        assert (fit.lambda_, fit.mtbf().hours, fit.expected_failures(360)) == approx(
            (0.000182, 191.5, 1.884), rel=5e-3
        )


def test_nist_five_repairs():
    """NIST/SEMATECH e-Handbook 8.2.3.4."""
    history = FailureHistory([22, 58, 71, 156, 225], end=300)
    test = nhpp.mil_hdbk_189_test(history)
    assert (test.statistic, 1 - test.p_value / 2) == approx((13.28, 0.79), abs=5e-3)
    assert nhpp.laplace_test(history).statistic == approx(-1.125747, abs=1e-6)
    assert nhpp.reverse_arrangement_test(history).statistic == 7


def test_nist_case_study_trend():
    """NIST/SEMATECH e-Handbook 8.2.3.4: 33 reversals are significant at 5%, one-sided."""
    test, reversals = nhpp.mil_hdbk_189_test(NIST_CASE), nhpp.reverse_arrangement_test(NIST_CASE)
    assert (test.statistic, test.direction) == (approx(37.23, abs=5e-3), "decreasing")
    assert 1 - test.p_value / 2 == approx(0.989, abs=5e-4)
    assert (reversals.statistic, reversals.direction, reversals.significant(0.90)) == (33, "decreasing", True)


def test_nist_case_study_fit():
    """NIST/SEMATECH e-Handbook 8.4.5.2 works with the unbiased beta, and approximates Crow's bounds."""
    fit = nhpp.fit_power_law(NIST_CASE)
    assert (1 - fit.unbiased_beta, 10 / 1500**fit.unbiased_beta) == approx((0.5165, 0.2913), abs=5e-5)
    assert fit.mtbf().hours * fit.beta / fit.unbiased_beta == approx(310.234, abs=5e-4)
    exact = fit.mtbf().interval(0.80)
    assert 0.9 * 157.7139 < exact.low < 157.7139
    assert 548.5565 < exact.high < 1.1 * 548.5565


@pytest.mark.parametrize("name", ["reliawiki_22_failures", "mil_hdbk_189_46_failures", "reliawiki_3_systems"])
def test_worked_examples(examples, name):
    given, answer = examples[name]["input"], examples[name]["recomputed"]
    histories = [FailureHistory(ages, end=given["end"]) for ages in given.get("systems") or [given["times"]]]
    fit = nhpp.fit_power_law(histories)
    assert (fit.beta, fit.lambda_) == approx((answer["beta"], answer["lam"]))
    assert nhpp.cramer_von_mises_test(fit).statistic == approx(answer["cvm"])
    assert nhpp.laplace_test(histories).statistic == approx(answer["laplace"])
    if "intensity" in answer:
        assert (fit.intensity(), fit.mtbf().hours) == approx((answer["intensity"], answer["mtbf_inst"]))


def test_grouped_helicopter():
    """ReliaWiki's grouped Crow-AMSAA example."""
    fit = nhpp.fit_power_law_to_counts([62, 100, 187, 210, 350, 500], [12, 6, 15, 3, 18, 16])
    assert (fit.beta, fit.lambda_) == approx((0.81361, 0.44585), abs=5e-6)


def test_crows_table_of_critical_values(examples):
    """The table was itself simulated, and prints its 1% column to two digits."""
    table = examples["cvm_critical_values"]
    for size, row in table["published"].items():
        for level, printed in zip(table["alpha"], row, strict=True):
            critical = optimize.brentq(
                lambda c, n, p: cvm_p_value(c, n) - p, 0.05, 1, args=(int(size), level)
            )
            assert critical == approx(printed, abs=0.011 if level == 0.01 else 0.004), (size, level)


@pytest.mark.parametrize(("name", "beta", "u"), [("halfbeak", 2.7603, 7.596), ("grampus", 1.1351, 0.397)])
def test_submarine_diesels(real_data, name, beta, u):
    """Meeker and Escobar's data. Grampus has a tie."""
    rows = list(csv.DictReader((real_data / f"{name}.csv").read_text().splitlines()))
    history = FailureHistory([row["hours"] for row in rows[:-1]], end=float(rows[-1]["hours"]))
    fit = nhpp.fit_power_law(history)
    test = nhpp.cramer_von_mises_test(fit)
    assert fit.beta == approx(beta, abs=5e-5)
    assert nhpp.laplace_test(history).statistic == approx(u, abs=5e-4)
    if name == "halfbeak":
        assert test.statistic == approx(0.762, abs=5e-4)
    assert (test.p_value < 0.01) == (name == "halfbeak")


def test_the_chance_of_n_failures_is_poisson():
    fit = nhpp.fit_power_law(NIST_CASE)
    mean = fit.lambda_ * (900**fit.beta - 200**fit.beta)
    assert [fit.probability_of(n, 700, at=200) for n in range(9)] == approx(stats.poisson.pmf(range(9), mean))
    assert fit.expected_failures(1500, at=0) == approx(10)
