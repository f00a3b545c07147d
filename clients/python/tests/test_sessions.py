from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import pytest

from aggregation_service import Client, ConflictError, NotFoundError, ServiceError, TooLargeError

PandasClient = Client[pd.DataFrame]


def load(days: int) -> pd.DataFrame:
    random = np.random.default_rng(1)
    outcome = 100 + random.normal(size=days).cumsum()
    columns = {"good": outcome + random.normal(size=days), "poor": outcome + 5 * random.normal(size=days), "y": outcome}
    return pd.DataFrame(columns, index=pd.date_range("2026-03-01", periods=days))


def test_a_round_is_forecast_scored_corrected_and_voided(client: PandasClient, name: str) -> None:
    session = client.session(name, algorithm="mean")

    forecast = session.forecast({"a": np.float32(1), "b": 3, "c": np.nan, "d": pd.NA}, date(2026, 3, 1))

    assert (forecast.round, forecast.value, forecast.weights) == ("2026-03-01", 2, {"a": 0.5, "b": 0.5})
    assert session.report(pd.Timestamp("2026-03-01"), np.int64(5))["loss"] == 9
    assert session.report("2026-03-01", 0, as_of=date(2026, 3, 9))["loss"] == 4
    assert session.scores().set_index("expert").loc[["a", "b"], "regret"].tolist() == [3, -5]
    session.void("2026-03-01", as_of="2026-03-10")
    assert session.regret()["openRounds"] == 1


def test_a_preview_stores_nothing(client: PandasClient, name: str) -> None:
    session = client.session(name)

    assert session.forecast({"a": 1, "b": 3}, preview=True).value == 2
    assert session.history().empty


def test_a_frame_gets_the_forecasts_of_its_rounds_played_one_by_one(client: PandasClient, name: str) -> None:
    frame = load(12)
    one_by_one = client.session(f"{name} twin")
    expected = []
    for day, row in zip(frame.index, frame.to_dict("records"), strict=True):
        expected.append(one_by_one.forecast({"good": row["good"], "poor": row["poor"]}, day).value)
        one_by_one.report(day, row["y"])

    session = client.session(name)
    played = session.play(frame)

    pd.testing.assert_frame_equal(played, frame.assign(combined=expected), check_exact=True)
    assert session.history()["round"].tolist() == one_by_one.history()["round"].tolist()
    pd.testing.assert_frame_equal(session.play(played), played)


def test_types_and_an_index_that_repeats_are_kept(client: PandasClient, name: str) -> None:
    frame = pd.DataFrame(
        {
            "time": pd.date_range("2026-10-25 00:00", periods=3, freq="60min", tz="UTC").tz_convert("Europe/Paris"),
            "a": pd.array([1, None, None], dtype="Int64"),
            "b": np.array([3, 4, np.nan], dtype="float32"),
            "notes": pd.Categorical(['a "quoted", line\nbreak', "x", "x"]),
            "y": [2, 2, None],
        },
        index=[7, 7, 3],
    )

    played = client.session(name, algorithm="mean").play(frame)

    pd.testing.assert_frame_equal(played, frame.assign(combined=[2, 4, np.nan]))


def test_intervals_and_quantiles_get_a_column_each(client: PandasClient, name: str) -> None:
    with_intervals = client.session(name, intervals=[0.8]).play(load(5))
    quantiles = client.session(f"{name} q", forecast={"kind": "quantiles", "levels": [0.1, 0.5]}, algorithm="mean")
    wide = pd.DataFrame({"round": ["r"], "a[0.1]": 1, "a[0.5]": 2, "b[0.1]": 3, "b[0.5]": 6, "y": 2})
    long = pd.DataFrame({"round": "s", "model": list("abab"), "level": [0.5, 0.1, 0.1, 0.5], "value": [2, 3, 1, 6]})

    assert (with_intervals["combined-lo-80"] < with_intervals["combined-hi-80"]).all()
    assert quantiles.play(wide).iloc[0, -3:].to_dict() == {"combined": 4, "combined[0.1]": 2, "combined[0.5]": 4}
    assert quantiles.play(long.assign(y=2))["combined"].tolist() == [4, 2, 2, 4]


def test_a_frame_over_the_limit_goes_in_parts(client: PandasClient, cramped: PandasClient, name: str) -> None:
    frame = load(70)

    pd.testing.assert_frame_equal(cramped.session(name).play(frame), client.session(name).play(frame), check_exact=True)


def test_a_frame_whose_parts_would_break_rounds_is_refused_whole(cramped: PandasClient, name: str) -> None:
    by_model = load(70).rename_axis("date").reset_index().melt(["date", "y"], var_name="model")
    session = cramped.session(name)

    with pytest.raises(TooLargeError):
        session.play(by_model)
    assert session.history().empty


def test_history_is_read_past_its_first_page(client: PandasClient, name: str) -> None:
    session = client.session(name, algorithm="mean")
    session.play(load(1001))

    assert session.history()["index"].tolist() == list(range(1, 1002))
    assert session.history(limit=2, order="desc")["index"].tolist() == [1001, 1000]


def test_a_backtest_ranks_and_its_winner_can_go_live(client: PandasClient, name: str) -> None:
    frame = load(60)

    result = client.backtest(frame, algorithms=["mean", "ml-poly"], options={"discount": 0.99})
    session = client.session(name, result.best)
    session.play(frame)

    assert result.ranking["algorithm"].tolist() == ["ml-poly", "mean"]
    assert session.regret()["loss"] == pytest.approx(result.ranking["loss"][0])
    assert session.backtest(["mean"]).ranking["loss"].max() == pytest.approx(result.ranking["loss"][1])


def test_refusals_are_raised_with_their_details(client: PandasClient, name: str) -> None:
    session = client.session(name, algorithm="mean", invalid_predictions="refuse")

    with pytest.raises(ConflictError, match="algorithm"):
        client.session(name, algorithm="median")
    with pytest.raises(ServiceError, match="discount") as refusal:
        session.forecast({"a": 1}, discount=2)
    assert (refusal.value.status, refusal.value.type) == (422, "urn:aggregation-service:invalid")
    with pytest.raises(TypeError, match="DataFrame"):
        session.play([1, 2])  # type: ignore[type-var]

    session.delete()
    session.delete()
    with pytest.raises(NotFoundError):
        session.describe()


def test_a_read_key_opens_and_reads_but_cannot_write(cramped: PandasClient, cramped_url: str, name: str) -> None:
    cramped.session(name).play(load(3))

    with Client(cramped_url, "reader", trust_env=False) as reader:
        assert reader.session(name).regret()["rounds"] == 3
        with pytest.raises(ServiceError, match="403"):
            reader.session(name).forecast({"good": 1})


def test_polars_frames_go_in_and_come_out(url: str, name: str, polars: Any) -> None:
    frame = polars.DataFrame(
        {"date": [date(2026, 3, 1), date(2026, 3, 2)], "a": [1, None], "b": [3.0, 4.5], "y": [2.0, None]}
    )

    with Client(url, frames=polars.DataFrame, trust_env=False) as client:
        session = client.session(name, algorithm="mean")

        assert session.play(frame).equals(frame.with_columns(combined=polars.Series([2.0, 4.5])))
        assert session.history()["forecast"].to_list() == [2, 4.5]
        assert session.scores()["expert"].to_list() == ["a", "b"]
