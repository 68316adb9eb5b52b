"""Bursts, change points and the choice of a rate model."""

from ramline.stats.segmentation._bursts import Burst
from ramline.stats.segmentation._rate_models import (
    ConstantRateFit,
    LogLinearFit,
    RateModelComparison,
    compare_rate_models,
    fit_constant_rate,
    fit_log_linear,
)
from ramline.stats.segmentation._search import TrailStep
from ramline.stats.segmentation._segment_history import ChangePoint, SegmentedHistory, segment_history
from ramline.stats.segmentation._segments import CurrentRate, Segment

__all__ = [
    "Burst",
    "ChangePoint",
    "ConstantRateFit",
    "CurrentRate",
    "LogLinearFit",
    "RateModelComparison",
    "Segment",
    "SegmentedHistory",
    "TrailStep",
    "compare_rate_models",
    "fit_constant_rate",
    "fit_log_linear",
    "segment_history",
]
