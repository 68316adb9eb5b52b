"""Virtual-age fits against surpyval, a plain loop over events, and known truth."""

from itertools import pairwise

import numpy as np
import polars as pl
import pytest
from maintenance.synthetic import virtual_age_unit
from pytest import approx
from scipy import optimize
from surpyval.recurrent import GeneralizedRenewal

from ramline._errors import InputError, NotEnoughData
from ramline.stats import FailureHistory
from ramline.stats.maintenance import MaintenanceLog, fit_kijima


def fleet(units, **truth):
    rng = np.random.default_rng(0)
    return [virtual_age_unit(rng, 2.5, 1000, 6000, **truth) for _ in range(units)]


def surpyval_fit(histories, model):
    rows = [(age, unit, 0) for unit, history in enumerate(histories) for age in history.ages]
    rows += [
        (history.end, unit, 1) for unit, history in enumerate(histories) if not history.failure_truncated
    ]
    ages, units, censored = map(np.array, zip(*rows, strict=True))
    peer = GeneralizedRenewal.fit(ages, units, censored, kijima=model.lower())
    return (peer.q, *peer.model.params)


def plain_log_likelihood(logs, model, shape, scale, repair, overhaul):
    total = 0.0
    for log in logs:
        events = [(age, "failure") for age in log.history.ages] + [(age, "overhaul") for age in log.overhauls]
        age = virtual = 0.0
        for time, kind in [*sorted(events), (log.history.end, "end")]:
            reached = virtual + time - age
            total -= (reached / scale) ** shape - (virtual / scale) ** shape
            if kind == "failure":
                total += np.log(shape / scale * (reached / scale) ** (shape - 1))
                virtual = virtual + repair * (time - age) if model == "I" else repair * reached
            else:
                virtual = overhaul * reached
            age = time
    return total


def values(fit):
    return [each.value for each in (fit.shape, fit.scale_hours, fit.repair_factor, fit.overhaul_factor)]


@pytest.mark.parametrize("model", ["I", "II"])
def test_agrees_with_surpyval(model):
    logs = fleet(8, repair=0.4, model=model)
    fit = fit_kijima(logs, model)
    found = fit.repair_factor.value, fit.scale_hours.value, fit.shape.value
    assert found == approx(surpyval_fit([log.history for log in logs], model), rel=5e-3)
    assert fit.overhaul_factor is None


@pytest.mark.parametrize("model", ["I", "II"])
def test_recovers_the_repair_and_the_overhaul(model):
    fit = fit_kijima(fleet(300, repair=0.5, model=model, overhauls=[2000, 4000], overhaul=0.2), model, 0.999)
    estimates = fit.shape, fit.scale_hours, fit.repair_factor, fit.overhaul_factor
    for estimate, true in zip(estimates, (2.5, 1000, 0.5, 0.2), strict=True):
        assert estimate.low < true < estimate.high
        assert estimate.value == approx(true, rel=0.2)
    assert max(fit.as_good_as_new.p_value, fit.as_bad_as_old.p_value, fit.no_ageing.p_value) < 1e-6


@pytest.mark.parametrize("model", ["I", "II"])
def test_bounds_lie_on_the_profile_likelihood(model):
    logs = fleet(12, repair=0.5, model=model, overhauls=[3000], overhaul=0.3)
    fit = fit_kijima(logs, model)
    assert fit.log_likelihood == approx(plain_log_likelihood(logs, model, *values(fit)), abs=1e-3)

    def profile(place, value):
        def loss(logarithms):
            return -plain_log_likelihood(logs, model, *np.insert(np.exp(logarithms), place, value))

        return -optimize.minimize(loss, np.log(np.delete(values(fit), place)), method="Nelder-Mead").fun

    # 2.706 is the 90% point of χ²(1).
    for place, estimate in enumerate((fit.shape, fit.scale_hours, fit.repair_factor, fit.overhaul_factor)):
        for bound in estimate.low, estimate.high:
            assert 2 * (fit.log_likelihood - profile(place, bound)) == approx(2.706, rel=0.15)


def test_tells_new_from_old():
    new, old = fit_kijima(fleet(20, repair=0), "I"), fit_kijima(fleet(3, repair=1), "II")
    assert new.as_bad_as_old.p_value < 0.001 < new.as_good_as_new.p_value
    assert old.as_good_as_new.p_value < 0.001 < old.as_bad_as_old.p_value


@pytest.mark.parametrize("model", ["I", "II"])
def test_offroad_engines_agree_with_surpyval_when_each_overhaul_starts_a_new_engine(real_data, model):
    engines, cycles = [], []
    for rows in pl.read_csv(real_data / "offroad_engines.csv").partition_by("unit"):
        failures, overhauls = (
            rows.filter(event=kind)["hours"].to_numpy() for kind in ("failure", "maintenance")
        )
        history = FailureHistory(failures, end=rows["hours"].max())
        engines.append(MaintenanceLog(history, overhauls))
        edges = sorted({0, *overhauls, history.end})
        cycles += [FailureHistory(history.window(a, b).ages - a, end=b - a) for a, b in pairwise(edges)]
    renewed = fit_kijima([MaintenanceLog(cycle) for cycle in cycles], model)
    found = renewed.repair_factor.value, renewed.scale_hours.value, renewed.shape.value
    assert found == approx(surpyval_fit(cycles, model), rel=5e-3)
    # A free overhaul factor includes that case, so it can only fit better.
    fit = fit_kijima(engines, model)
    assert fit.log_likelihood >= renewed.log_likelihood - 1e-3
    assert fit.log_likelihood == approx(plain_log_likelihood(engines, model, *values(fit)), abs=1e-3)


def test_declines_what_it_cannot_fit():
    for logs in (
        [],
        [MaintenanceLog(FailureHistory([5] * 20 + [9]))],
        [MaintenanceLog(FailureHistory(range(1, 30)))],
    ):
        with pytest.raises(NotEnoughData):
            fit_kijima(logs, "I")
    with pytest.raises(InputError):
        fit_kijima(fleet(2), "III")
