"""From fitted models to a combined forecast: python3 statsforecast_panel.py [URL]. The sales are generated."""

import sys

from statsforecast import StatsForecast
from statsforecast.models import HistoricAverage, SeasonalNaive, SeasonalWindowAverage
from statsforecast.utils import generate_series

from aggregation_service import Client

sales = generate_series(n_series=12, freq="D", min_length=140, max_length=140, seed=1)  # unique_id, ds, y
models = StatsForecast([HistoricAverage(), SeasonalNaive(7), SeasonalWindowAverage(7, 4)], freq="D")
panel = Client(*sys.argv[1:2]).panel("statsforecast-example")

# Once: let the panel learn from what the models would have said in each of the last eight weeks.
panel.forecast(models.cross_validation(df=sales, h=7, n_windows=8, step_size=7))

# Each night: report the latest sales, and combine the new forecasts.
today = sales["ds"].max()
panel.report(sales[sales["ds"] == today])
combined = panel.forecast(models.forecast(df=sales, h=7), issued=today)

print(combined.head(7))
print(panel.scores(by="horizon")[["horizon", "rounds", "errors.mae", "errors.bias"]])
