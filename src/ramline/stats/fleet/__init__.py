"""A fleet as a whole: its mean failure curve, and whether its units age alike."""

from ramline.stats.fleet._common_shape import CommonShapeTest, common_shape_test
from ramline.stats.fleet._mean_cumulative import MeanCumulative, mean_cumulative

__all__ = ["CommonShapeTest", "MeanCumulative", "common_shape_test", "mean_cumulative"]
