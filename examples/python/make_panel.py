"""Prints examples/panel.csv: generated sales of eight stores, and four simple models' forecasts of them.

The columns are those of statsforecast's cross_validation. The last week has no outcomes yet.
"""

import csv
import math
import random
import sys
from collections.abc import Callable
from datetime import date, timedelta
from statistics import fmean

FIRST_DAY = date(2025, 5, 5)
STORES = 8
WEEK = 7
WEEKS_BEFORE = 12
ORIGINS = 30

# From the sales so far, the forecast for this many days ahead.
Model = Callable[[list[float], int], float]


def same_weekdays(sales: list[float], ahead: int) -> list[float]:
    return sales[ahead - 1 :: WEEK]


def seasonal_naive(sales: list[float], ahead: int) -> float:
    return same_weekdays(sales, ahead)[-1]


def seasonal_average(sales: list[float], ahead: int) -> float:
    return fmean(same_weekdays(sales, ahead)[-8:])


def window_average(sales: list[float], _ahead: int) -> float:
    return fmean(sales[-WEEK:])


def weekly_profile(sales: list[float], ahead: int) -> float:
    """The last three days' level, times this weekday's usual share."""
    shares = [fmean(same_weekdays(sales, day + 1)) / fmean(sales) for day in range(WEEK)]
    return sum(sales[-3:]) / sum(shares[-3:]) * shares[ahead - 1]


MODELS: dict[str, Model] = {
    "SeasonalNaive": seasonal_naive,
    "SeasonalAverage": seasonal_average,
    "WindowAverage": window_average,
    "WeeklyProfile": weekly_profile,
}


def generate_sales(draws: random.Random) -> list[float]:
    """A level that wanders, a weekly pattern and noise, in proportions that differ from store to store."""
    level = draws.uniform(80, 240)
    wander = draws.uniform(0.002, 0.03)
    season = draws.uniform(0.05, 0.45)
    noise = draws.uniform(0.05, 0.12)
    sales: list[float] = []
    for day in range((WEEKS_BEFORE + ORIGINS) * WEEK):
        level *= math.exp(draws.gauss(0, wander))
        pattern = 1 + season * math.cos(2 * math.pi * (day - 5) / WEEK)
        sales.append(round(level * pattern * math.exp(draws.gauss(0, noise))))
    return sales


def main() -> None:
    draws = random.Random(1)
    table = csv.writer(sys.stdout, lineterminator="\n")
    table.writerow(["unique_id", "ds", "cutoff", "y", *MODELS])
    for store in range(1, STORES + 1):
        sales = generate_sales(draws)
        for known in range(WEEKS_BEFORE * WEEK, len(sales), WEEK):
            cutoff = FIRST_DAY + timedelta(known - 1)
            for ahead in range(1, WEEK + 1):
                outcome = sales[known + ahead - 1] if known + WEEK < len(sales) else None
                forecasts = [round(model(sales[:known], ahead), 1) for model in MODELS.values()]
                table.writerow([f"store_{store}", cutoff + timedelta(ahead), cutoff, outcome, *forecasts])


if __name__ == "__main__":
    main()
