import os
import subprocess
import sys
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest

from aggregation_service import Client, RowWarning, ServiceError, TooLargeError

PandasClient = Client[pd.DataFrame]
REPOSITORY = Path(__file__).parents[3]


def history(series: int = 4, origins: int = 12) -> pd.DataFrame:
    """As statsforecast's cross_validation gives it, two days ahead, but shuffled."""
    random = np.random.default_rng(1)
    sales = 100 + 10 * random.normal(size=(series, origins + 2))
    days = pd.date_range("2026-03-01", periods=origins + 2)
    rows = [
        {"unique_id": f"{store:03}", "ds": days[night + ahead], "cutoff": days[night], "y": sales[store, night + ahead]}
        for store in range(series)
        for night in range(origins)
        for ahead in (1, 2)
    ]
    frame = pd.DataFrame(rows)
    frame["good"] = frame["y"] + random.normal(size=len(frame))
    frame["poor"] = frame["y"] + 9 * random.normal(size=len(frame))
    return frame.sample(frac=1, random_state=1)


def test_a_night_is_forecast_reported_and_scored(client: PandasClient, name: str) -> None:
    panel = client.panel(name, algorithm="mean")
    targets = pd.to_datetime(["2026-03-03", "2026-03-02", "2026-03-02"])
    frame = pd.DataFrame({"unique_id": ["007", "007", "7x"], "ds": targets, "a": [1, 2, 3], "b": [3, 6, np.nan]})

    combined = panel.forecast(frame, issued="2026-03-01")
    panel.report(frame[["unique_id", "ds"]].assign(y=[5, 5, 5]))

    pd.testing.assert_frame_equal(combined, frame.assign(combined=[2.0, 4.0, 3.0]))
    assert panel.scores(by="horizon")[["horizon", "rounds", "loss"]].to_numpy().tolist() == [[1, 2, 5], [2, 1, 9]]
    assert panel.scores().set_index("expert")["loss"].to_dict() == {"a": 29, "b": 5}
    assert panel.history(series="007")["forecast"].tolist() == [4, 2]
    pd.testing.assert_frame_equal(panel.forecast(combined, issued=date(2026, 3, 1)), combined)


def test_zones_categories_awkward_ids_and_the_index_are_kept(client: PandasClient, name: str) -> None:
    ids = ["01", "NA", "#3", 'two\r\nlines, "quoted"', " padded ", "=1+1", "Łódź"]
    origin = pd.Timestamp("2026-10-25 00:00", tz="UTC").tz_convert("Europe/Paris")
    frame = pd.DataFrame(
        {
            "store": pd.Categorical(ids),
            "item": 1,
            "timestamp": origin + pd.Timedelta(hours=1),
            "a": pd.array(range(7), dtype="Int64"),
            "b": np.arange(2, 9, dtype="float32"),
        }
    ).set_index(["store", "timestamp"])

    with pytest.warns(RowWarning) as caught:
        combined = client.panel(name, algorithm="mean").forecast(frame, origin, series=["store", "item"])

    pd.testing.assert_frame_equal(combined, frame.assign(combined=[1, 2, 3, np.nan, 5, 6, 7]))
    assert isinstance(caught[0].message, RowWarning)
    assert [problem.position for problem in caught[0].message.problems] == [3]


def test_a_bad_row_is_warned_of_by_position_or_refuses_a_strict_frame(client: PandasClient, name: str) -> None:
    panel = client.panel(name)
    frame = pd.DataFrame({"series": list("xyz"), "origin": 1, "target": 2, "a": [1, None, 5]}, index=[9, 9, 0])

    with pytest.raises(ServiceError):
        panel.forecast(frame, strict=True)
    assert panel.history().empty
    with pytest.warns(RowWarning, match="position 1, series 'y'"):
        combined = panel.forecast(frame)
    with pytest.warns(RowWarning):
        problems = panel.report(pd.DataFrame({"series": ["x", "z"], "target": 2, "outcome": [1, np.inf]}))

    pd.testing.assert_frame_equal(combined, frame.assign(combined=[1, np.nan, 5]))
    assert [problem.position for problem in problems] == [1]
    assert panel.regret()["rounds"] == 1


def test_quantiles_come_back_in_the_frames_own_shape(client: PandasClient, name: str) -> None:
    panel = client.panel(name, forecast={"kind": "quantiles", "levels": [0.1, 0.5, 0.9]}, algorithm="mean")
    nixtla = pd.DataFrame({"unique_id": ["s"], "ds": "2026-01-10", "a": 5, "a-lo-80": 3, "a-hi-80": 8})
    hub = pd.DataFrame(
        {
            "model_id": list("aaabbb"),
            "reference_date": date(2026, 1, 3),
            "target_end_date": date(2026, 1, 10),
            "location": "06",
            "output_type": "quantile",
            "output_type_id": [0.9, 0.5, 0.1] * 2,
            "value": [30, 20, 10, 50, 40, 30],
        }
    )

    added = panel.forecast(nixtla, issued="2026-01-03").iloc[0, -3:]

    assert added.to_dict() == {"combined": 5, "combined-lo-80": 3, "combined-hi-80": 8}
    assert panel.forecast(hub)["combined"].tolist() == [40, 30, 20] * 2


def test_frames_over_the_limit_go_in_parts(client: PandasClient, cramped: PandasClient, name: str) -> None:
    frame = history(series=15, origins=5)
    actuals = frame[["unique_id", "ds", "y"]].drop_duplicates()
    whole, split = client.panel(name, algorithm="ml-poly"), cramped.panel(name, algorithm="ml-poly")

    with pytest.raises(TooLargeError):
        split.forecast(frame, preview=True)
    pd.testing.assert_frame_equal(split.forecast(frame), whole.forecast(frame), check_exact=True)
    for panel in (whole, split):
        panel.report(actuals.assign(y=0))
    assert split.regret()["loss"] == pytest.approx(whole.regret()["loss"])


def test_a_body_that_is_refused_before_it_has_been_read_goes_in_parts(cramped: PandasClient, name: str) -> None:
    frame = pd.DataFrame({"series": range(24), "origin": 1, "target": 2, "a": range(24), "notes": "x" * 700_000})

    assert cramped.panel(name).forecast(frame)["combined"].tolist() == list(range(24))


def test_a_backtest_of_the_frame_or_the_panel_gives_the_live_loss(client: PandasClient, name: str) -> None:
    frame = history()

    result = client.backtest(frame, algorithms=["mean", "ml-poly"])
    panel = client.panel(name, result.best)
    combined = panel.forecast(frame)

    loss = ((combined["combined"] - frame["y"]) ** 2).sum()
    assert result.ranking["algorithm"].tolist() == ["ml-poly", "mean"]
    assert result.ranking["loss"][0] == pytest.approx(loss)
    assert panel.backtest(["ml-poly"]).ranking["loss"][0] == pytest.approx(loss)


def test_a_retired_model_is_passed_over(client: PandasClient, name: str) -> None:
    panel = client.panel(name, algorithm="mean")
    frame = pd.DataFrame({"series": ["s"], "target": 5, "a": 1, "b": 3})
    panel.forecast(frame, issued=1)

    panel.update(retire=["a"])

    assert panel.forecast(frame, issued=2)["combined"].tolist() == [3]


def test_polars_frames_go_in_and_come_out(client: PandasClient, url: str, name: str, polars: Any) -> None:
    source = history()
    expected = client.panel(f"{name} twin").forecast(source)["combined"].tolist()
    frame = polars.DataFrame(source.to_dict("list")).with_columns(
        polars.col("unique_id").cast(polars.Categorical), polars.col("ds", "cutoff").cast(polars.Date)
    )

    with Client(url, frames=polars.DataFrame, trust_env=False) as own:
        panel = own.panel(name)
        combined = panel.forecast(frame)

        assert combined.drop("combined").equals(frame)
        assert combined["combined"].to_list() == expected
        assert sorted(panel.scores(by="series")["series"]) == ["000", "001", "002", "003"]
        assert panel.history().height == len(source)


def test_the_manuals_example_runs_with_statsforecast(client: PandasClient, url: str) -> None:
    pytest.importorskip("statsforecast", reason="Debian does not package statsforecast")
    example = REPOSITORY / "examples/python/statsforecast_panel.py"
    source = example.read_text(encoding="utf-8")
    shown = source[source.index("sales = ") : source.index("\nprint(")].strip()

    subprocess.run([sys.executable, example, url], check=True, env={**os.environ, "no_proxy": "127.0.0.1"})

    scores = client.panel("statsforecast-example").regret()
    assert shown in (REPOSITORY / "docs/python.md").read_text(encoding="utf-8")
    assert (scores["rounds"], scores["openRounds"]) == (12 * 7 * 8, 12 * 7)
    assert scores["mean"]["relativeLoss"] < 1
