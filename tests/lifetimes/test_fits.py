"""The fits against scipy, surpyval, hand calculation and simulation."""

import numpy as np
import pytest
import surpyval
from pytest import approx
from scipy import integrate, stats

from ramline._errors import InputError, NotEnoughData
from ramline.stats.lifetimes import (
    FAMILIES,
    Durations,
    bartlett_test,
    distribution,
    fit_least_squares,
    fit_lifetime,
    lilliefors_test,
    mann_test,
    plotting_positions,
)

SCIPY = {
    "exponential": lambda rate: stats.expon(scale=1 / rate),
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    "normal": lambda mean, sd: stats.truncnorm(-mean / sd, np.inf, mean, sd),
}
LIVES, LIMITS = 100 * np.random.default_rng(0).weibull(1.6, (2, 60))
HOURS, CENSORED = np.minimum(LIVES, LIMITS), LIMITS < LIVES
SAMPLE = Durations(HOURS[~CENSORED], HOURS[CENSORED])


@pytest.mark.parametrize("family", FAMILIES)
def test_censored_fit_agrees_with_surpyval(family):
    name = {"lognormal": "LogNormal"}.get(family, family.title())
    peer = getattr(surpyval, name).fit(HOURS, c=CENSORED.astype(int))
    fit = fit_lifetime(SAMPLE, family)
    assert sorted(fit.distribution.parameters.values()) == approx(sorted(peer.params), rel=1e-4)
    assert fit.log_likelihood == approx(-peer.neg_ll(), abs=1e-6)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("hours", [0.5, 80, 400])
def test_measures_agree_with_scipy(family, hours):
    fit = fit_lifetime(SAMPLE, family)
    law = SCIPY[family](**fit.distribution.parameters)
    assert (fit.mean().value, fit.median().value) == approx((law.mean(), law.median()))
    assert fit.design_life(0.9).value == approx(law.isf(0.9))
    assert fit.reliability(hours).value == approx(law.sf(hours))
    assert fit.hazard(hours).value == approx(law.pdf(hours) / law.sf(hours))
    assert distribution(family, **fit.distribution.parameters).density(hours) == approx(law.pdf(hours))
    left = integrate.quad(lambda t: np.exp(law.logsf(t) - law.logsf(hours)), hours, np.inf)[0]
    assert fit.remaining_life(hours).value == approx(left, rel=1e-5)


def test_remaining_life_far_in_the_tail_is_one_over_the_hazard():
    for family in "exponential", "weibull", "normal":
        fit = fit_lifetime(SAMPLE, family)
        assert fit.remaining_life(1e7).value * fit.hazard(1e7).value == approx(1, rel=1e-5)


def test_complete_lognormal_bounds_are_the_textbook_t_and_chi_square():
    logs = np.log(LIVES[:8])
    found = fit_lifetime(Durations(LIVES[:8]), "lognormal", 0.95).parameters
    assert (found["mu"].low, found["mu"].high) == approx(
        stats.t.interval(0.95, 7, logs.mean(), stats.sem(logs))
    )
    expected = np.sqrt(8 * logs.var() / stats.chi2.ppf([0.975, 0.025], 7))
    assert (found["sigma"].low, found["sigma"].high) == approx(tuple(expected))


def test_censored_weibull_bounds_hold_their_confidence():
    held = []
    for lives in np.random.default_rng(1).weibull(2, (1000, 40)):
        fit = fit_lifetime(Durations(lives[lives < 0.8], np.full((lives >= 0.8).sum(), 0.8)), "weibull")
        pairs = (fit.parameters["shape"], 2), (fit.parameters["scale"], 1), (fit.mean(), np.pi**0.5 / 2)
        held.append([each.low < true < each.high for each, true in pairs])
    assert np.mean(held, axis=0) == approx(0.90, abs=0.03)


def test_plotting_positions_by_hand():
    # Each rank rises by (n + 1 − the rank before) / (1 + those still at risk): 1, 1 + 5/4, 2.25 + 3.75/2.
    ranks = np.array([1, 2.25, 4.125])
    assert plotting_positions(Durations([10, 30, 50], [20, 40])) == approx((ranks - 0.3) / 5.4)


@pytest.mark.parametrize(
    ("family", "parameters"),
    [
        ("exponential", {"rate": 0.02}),
        ("lognormal", {"mu": 3, "sigma": 0.7}),
        ("normal", {"mean": 90, "sd": 9}),
    ],
)
def test_least_squares_recovers_points_on_the_line(family, parameters):
    fit = fit_least_squares(
        Durations(SCIPY[family](**parameters).ppf((np.arange(1, 10) - 0.3) / 9.4)), family
    )
    assert fit.distribution.parameters == approx(parameters)
    assert fit.r_squared == approx(1)


@pytest.mark.parametrize("size", [8, 25, 60, 300])
def test_lilliefors_agrees_with_scipys_monte_carlo(size):
    hours = np.random.default_rng(size).gamma(size, size=size)
    peer = stats.goodness_of_fit(stats.norm, hours, statistic="ks", n_mc_samples=5000, rng=0)
    found = lilliefors_test(Durations(hours))
    assert found.statistic == approx(peer.statistic)
    assert found.p_value == approx(peer.pvalue, abs=0.05)


@pytest.mark.parametrize(
    ("test", "true", "false"),
    [
        (mann_test, stats.weibull_min(2), stats.lognorm(1)),
        (bartlett_test, stats.expon(), stats.weibull_min(1.5)),
        (lilliefors_test, stats.norm(10), stats.expon()),
    ],
)
def test_each_test_keeps_its_level_and_has_power(test, true, false):
    def rejected(law):
        return np.mean([test(Durations(row)).p_value < 0.05 for row in law.rvs((1500, 60), random_state=2)])

    assert rejected(true) == approx(0.05, abs=0.02)
    assert rejected(false) > 0.5


def test_only_mann_allows_for_many_survivors():
    rows = np.sort(np.random.default_rng(3).weibull(2, (1500, 40)))
    samples = [Durations(row[:20], np.full(20, row[19])) for row in rows]
    assert np.mean([mann_test(sample).p_value < 0.05 for sample in samples]) == approx(0.05, abs=0.02)
    for test, sample in (bartlett_test, samples[0]), (lilliefors_test, samples[0]), (mann_test, SAMPLE):
        with pytest.raises(NotEnoughData, match="censored"):
            test(sample)


@pytest.mark.parametrize(
    "call",
    [
        lambda: fit_lifetime(SAMPLE, "gamma"),
        lambda: fit_lifetime(SAMPLE, "weibull", confidence=90),
        lambda: fit_lifetime(SAMPLE, "weibull").design_life(90),
        lambda: fit_lifetime(SAMPLE, "weibull").remaining_life(-1),
        lambda: distribution("weibull", rate=1),
        lambda: distribution("normal", mean=5, sd=0),
        lambda: Durations(["soon"]),
        lambda: Durations([1, np.nan]),
    ],
)
def test_bad_arguments_are_refused(call):
    with pytest.raises(InputError):
        call()
