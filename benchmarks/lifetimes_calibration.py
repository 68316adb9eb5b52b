"""Error rates of the lifetime fits, on synthetic samples with known truth."""

import math

import numpy as np
from scipy import stats

from ramline.stats.lifetimes import (
    FAMILIES,
    Durations,
    bartlett_test,
    fit_lifetime,
    leading_fits,
    lilliefors_test,
    mann_test,
)

SAMPLES = 1000
TRUTHS = {
    "exponential": stats.expon(scale=100),
    "weibull": stats.weibull_min(1.8, scale=100),
    "lognormal": stats.lognorm(1.0, scale=100),
    "normal": stats.norm(100, 15),
}
TESTS = {
    "exponential": bartlett_test,
    "weibull": mann_test,
    "lognormal": lambda durations: lilliefors_test(durations, logarithms=True),
    "normal": lilliefors_test,
}


def outcomes(family, lives, limits, truth):
    """Whether each 90% bound holds the truth, then the test's and the choice's errors."""
    durations = Durations(lives[lives <= limits], limits[lives > limits])
    fits = {name: fit_lifetime(durations, name) for name in FAMILIES}
    fit, median = fits[family], truth["median"]
    estimates = fit.mean(), fit.median(), fit.design_life(0.9), fit.hazard(median), fit.remaining_life(median)
    held = [each.low <= true <= each.high for each, true in zip(estimates, truth.values(), strict=True)]
    best, *rivals = leading_fits(list(fits.values()))
    wrong_winner = best.family != family and not rivals
    rejected = math.nan if durations.censored.size else TESTS[family](durations).p_value < 0.05
    return [*held, rejected, wrong_winner]


def main():
    columns = "mean", "median", "design", "hazard", "remaining", "rejected", "wrong win"
    print(f"{'truth':12}{'n':>4}{'censored':>10}" + "".join(f"{column:>10}" for column in columns))
    for seed, (family, law) in enumerate(TRUTHS.items()):
        rng, median = np.random.default_rng(seed), law.median()
        truth = {
            "mean": law.mean(),
            "median": median,
            "design": law.isf(0.9),
            "hazard": 2 * law.pdf(median),
            "remaining": law.expect(lb=median, conditional=True) - median,
        }
        for size, censored in (5, False), (25, False), (110, False), (30, True):
            lives, limits = law.rvs((2, SAMPLES, size), random_state=rng)
            limits = limits if censored else limits + np.inf
            rates = np.mean(
                [outcomes(family, *pair, truth) for pair in zip(lives, limits, strict=True)], axis=0
            )
            cells = "".join(f"{'-':>10}" if math.isnan(rate) else f"{rate:10.1%}" for rate in rates)
            print(f"{family:12}{size:4}{'half' if censored else 'none':>10}{cells}")


if __name__ == "__main__":
    main()
