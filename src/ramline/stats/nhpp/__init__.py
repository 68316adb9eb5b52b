"""Trend tests and the power-law process (Crow-AMSAA) for repairable units."""

from ramline.stats.nhpp._fit import fit_power_law, fit_power_law_to_counts
from ramline.stats.nhpp._goodness import chi_square_test, cramer_von_mises_test
from ramline.stats.nhpp._mtbf import Mtbf
from ramline.stats.nhpp._power_law import PowerLawFit
from ramline.stats.nhpp._trend import (
    Direction,
    GrowingLaplace,
    TrendTest,
    growing_laplace,
    laplace_test,
    lewis_robinson_test,
    mil_hdbk_189_test,
    reverse_arrangement_test,
)

__all__ = [
    "Direction",
    "GrowingLaplace",
    "Mtbf",
    "PowerLawFit",
    "TrendTest",
    "chi_square_test",
    "cramer_von_mises_test",
    "fit_power_law",
    "fit_power_law_to_counts",
    "growing_laplace",
    "laplace_test",
    "lewis_robinson_test",
    "mil_hdbk_189_test",
    "reverse_arrangement_test",
]
