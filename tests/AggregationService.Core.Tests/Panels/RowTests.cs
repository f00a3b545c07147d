using AggregationService.Core.Panels.Rows;
using static AggregationService.Core.Tests.Panels.HonestyTests;

namespace AggregationService.Core.Tests.Panels;

public class RowTests
{
    private readonly Panel panel = new(new() { Algorithm = new("mean") });

    [Fact]
    public void One_bad_row_costs_one_row()
    {
        var result = panel.Forecast([
            Row("x", 1, 2),
            Row("y", 1, 2, double.NaN, double.NaN),
            Row("z", 1, 2, a: 1e300),
            Row("", 1, 2),
        ]);
        Assert.Equal([2, null, 3, null], result.Forecasts.Select(forecast => forecast?.Value));
        Assert.Equal(["Row 2", "Row 4"], result.Problems.Select(problem => problem[..5]));
        Assert.Contains("a", result.Forecasts[2].Skipped.Keys);
        Assert.Throws<RefusalException>(() => panel.Regret(series: "y"));
    }

    [Fact]
    public void A_table_with_no_good_row_is_refused_and_changes_nothing()
    {
        var refusal = Assert.Throws<RefusalException>(() => panel.Forecast([Row("y", new DateOnly(2026, 1, 1), 2)]));
        Assert.Contains("no good row", refusal.Message);
        Assert.Equal(2, panel.Forecast([Row("y", 1, 2)]).Forecasts[0].Value);
    }

    [Fact]
    public void A_resent_row_gets_its_stored_answer_and_an_altered_one_is_a_problem()
    {
        panel.Forecast([Row("x", 1, 2), Row("y", 1, 2), Row("x", 2, 3)]);
        var again = panel.Forecast([Row("x", 1, 2), Row("y", 1, 2, a: 5)]);
        Assert.Equal([2, null], again.Forecasts.Select(forecast => forecast?.Value));
        Assert.Contains("other predictions", Assert.Single(again.Problems));
        Assert.Empty(again.Notes);
        Assert.Equal(3, panel.Regret().OpenRounds);
    }

    [Fact]
    public void Rows_that_clash_in_one_table_are_all_problems_and_rows_that_agree_are_one()
    {
        var forecasts = panel.Forecast([Row("x", 1, 2), Row("x", 1, 2), Row("y", 1, 2), Row("y", 1, 2, a: 2)]);
        Assert.Equal([2, 2, null, null], forecasts.Forecasts.Select(forecast => forecast?.Value));
        var outcomes = panel.Report([
            new("x", 2, 5),
            new("x", 2, 6),
            new("x", 2, 7) { AsOf = 3 },
            new("x", 2, 7) { AsOf = 3 },
        ]);
        Assert.All(outcomes.Problems, problem => Assert.Contains("Rows 1, 2 have different outcomes", problem));
        Assert.Equal((2, 1, 25), (outcomes.Problems.Count, panel.Regret().Rounds, panel.Regret().Loss));
    }

    [Fact]
    public void The_scores_use_the_latest_vintage_in_whatever_order_they_come()
    {
        panel.Forecast([Row("x", 1, 2)]);
        panel.Report([new("x", 2, 5) { AsOf = 9 }]);
        panel.Report([new("x", 2, 3) { AsOf = 4 }]);
        Assert.Equal(9, panel.Regret().Loss);
        Assert.Contains("send an asOf", Assert.Single(panel.Report([new("x", 2, 4)]).Notes));

        // A correction of that date stands, and a retry of what it corrected cannot undo it.
        panel.Report([new("x", 2, 6) { AsOf = 9 }]);
        panel.Report([new("x", 2, 5) { AsOf = 9 }]);
        Assert.Equal(16, panel.Regret().Loss);
        panel.Report([OutcomeRow.Void("x", 2)]);
        Assert.Equal((0, 1), (panel.Regret().Rounds, panel.Regret().OpenRounds));
    }

    [Fact]
    public void Under_the_reject_policy_a_changed_outcome_is_a_problem()
    {
        var strict = new Panel(new() { Revisions = new() { Policy = RevisionPolicy.Reject } });
        strict.Report([new("x", 2, 5)]);
        Assert.Contains("reject", Assert.Single(strict.Report([new("x", 2, 6), new("y", 2, 6)]).Problems));
    }

    [Fact]
    public void A_series_is_text_and_a_note_says_when_two_look_like_one()
    {
        panel.Forecast([Row("01", 1, 2)]);
        Assert.Contains("'01' and '1'", Assert.Single(panel.Report([new("1", 2, 5)]).Notes));
        Assert.Equal(0, panel.Regret().Rounds);
    }

    [Theory]
    [InlineData("2026-03-01", "2026-06-01", TimeUnit.Month, 3)]
    [InlineData("2026-01-31", "2026-02-28", TimeUnit.Month, 1)]
    [InlineData("2026-01-31", "2026-02-01", TimeUnit.Day, 1)]
    [InlineData("2026-03-07", "2026-02-28", TimeUnit.Day, -7)]
    [InlineData("2026-03-28T00:00+01:00", "2026-03-30T00:00+02:00", TimeUnit.Day, 2)]
    [InlineData("2026-03-29T01:00+01:00", "2026-03-29T03:00+02:00", TimeUnit.Hour, 1)]
    [InlineData("2026-03-01T00:00", "2026-03-01T00:30", TimeUnit.Minute, 30)]
    [InlineData("2026-03-01T00:00:05", "2026-03-01T00:01", TimeUnit.Second, 55)]
    public void The_unit_is_the_coarsest_in_which_the_times_are_whole(
        string origin,
        string target,
        TimeUnit unit,
        long horizon
    )
    {
        Assert.Equal(unit, PanelCalendar.UnitOf([Moment.Parse(origin), Moment.Parse(target)]));
        Assert.Equal(horizon, new PanelCalendar(unit, 0).Horizon(Moment.Parse(origin), Moment.Parse(target)));
    }

    [Fact]
    public void A_lag_in_months_keeps_to_the_ends_of_months()
    {
        var calendar = new PanelCalendar(TimeUnit.Month, 1);
        Assert.False(calendar.IsKnown(Moment.Parse("2026-02-28"), null, Moment.Parse("2026-03-01")));
        Assert.True(calendar.IsKnown(Moment.Parse("2026-02-28"), null, Moment.Parse("2026-03-31")));
    }

    [Fact]
    public void A_time_that_does_not_fit_the_unit_is_a_problem_that_names_it()
    {
        var march = new DateOnly(2026, 3, 1);
        panel.Forecast([Row("x", march, march.AddMonths(1))]);
        var result = panel.Forecast([Row("x", march, march.AddDays(3)), Row("x", march, new DateTime(2026, 5, 1))]);
        Assert.Contains("unit, month", Assert.Single(result.Problems));
        Assert.Equal("2026-05-01", result.Forecasts[1].Round);
    }

    [Fact]
    public void A_lag_needs_a_unit_unless_times_are_whole_numbers()
    {
        var day = new DateOnly(2026, 3, 9);
        var refusal = Assert.Throws<RefusalException>(() =>
            new Panel(times: new() { Lag = 2 }).Forecast([Row("x", day, day)])
        );
        Assert.Contains("with a unit", refusal.Message);
    }
}
