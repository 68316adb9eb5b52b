"""Forecasts of a fleet's failures, and their score on its own past."""

from ramline.stats.forecast._backtest import ForecastBacktest, ForecastScore, backtest_forecast
from ramline.stats.forecast._counts import CountForecast
from ramline.stats.forecast._forecast import FailureForecast, forecast_failures
from ramline.stats.forecast._tuning import Tuning

__all__ = [
    "CountForecast",
    "FailureForecast",
    "ForecastBacktest",
    "ForecastScore",
    "Tuning",
    "backtest_forecast",
    "forecast_failures",
]
