"""Writes the files in this folder again, with the programs that users have: pandas, pyarrow, polars and openpyxl."""

from datetime import date, datetime, time
from decimal import Decimal
from pathlib import Path

import openpyxl
import pandas
import polars
import pyarrow
import pyarrow.parquet

HERE = Path(__file__).parent
DAYS = [date(2026, 1, 5), date(2026, 1, 6)]
VALUES: dict[str, list[float | None]] = {"gam": [0.1, 20.5], "ar": [None, 7.0], "y": [3, 4]}

frame = pandas.DataFrame({"date": pandas.to_datetime(DAYS), **VALUES})
frame.set_index("date").astype("float32").to_parquet(HERE / "indexed-float32.parquet")
frame.set_axis([17, 4]).to_parquet(HERE / "row-numbers.parquet", row_group_size=1, compression="gzip")
frame.to_parquet(HERE / "spark-times.parquet", use_deprecated_int96_timestamps=True, data_page_version="2.0")
polars.DataFrame({"date": DAYS, **VALUES}).write_parquet(HERE / "polars.parquet")
exact = {"date": DAYS, **VALUES, "gam": [Decimal("0.1"), Decimal("20.5")], "draws": [[1.0, 2.0], [3.0]]}
pyarrow.parquet.write_table(pyarrow.table(exact), HERE / "decimals-and-lists.parquet")

midnights = pandas.date_range("2026-03-29", periods=2, tz="Europe/Berlin")
zoned = {"unique_id": pandas.Categorical(["007", "007"]), "ds": midnights, "store": [4, 4], "ets": [1.5, 2.5]}
pandas.DataFrame(zoned).to_parquet(HERE / "zoned-panel.parquet")

row: object
book = openpyxl.Workbook()
book.active.title = "About"
book.active.append(["Forecasts of load", "made by two models"])
sheet = book.create_sheet("Load")
for row in [["Load in MW"], [], ["date", *VALUES], *zip(DAYS, *VALUES.values(), strict=True), [], [" "]]:
    sheet.append(row)
sheet = book.create_sheet("Hours")
for row in [["date", "time", "a", "b"], [DAYS[0], time(8), "1,5", "#DIV/0!"], [DAYS[0], time(9), 2, "#N/A"]]:
    sheet.append(row)
sheet = book.create_sheet("Stamps")
for row in [["when", "a", "b"], [datetime(2026, 1, 5), 1, 2], [datetime(2026, 1, 5, 0, 59, 59, 999000), 3, 4]]:
    sheet.append(row)
book.save(HERE / "sheets.xlsx")
