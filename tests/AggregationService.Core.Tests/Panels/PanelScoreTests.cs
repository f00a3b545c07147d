using AggregationService.Core.Games;
using AggregationService.Core.Panels;
using AggregationService.Core.Panels.Reading;
using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Panels.Upkeep;
using static AggregationService.Core.Tests.Panels.HonestyTests;

namespace AggregationService.Core.Tests.Panels;

public class PanelScoreTests
{
    private static readonly Chain Chain = new(
        new() { Algorithm = new("ml-poly"), Intervals = [0.8] },
        series: 135,
        origins: 40,
        horizons: [1, 3]
    );

    private static readonly Lazy<(MemoryPanel Panel, Dictionary<string, double[]> Forecasts)> Played = new(() =>
    {
        var panel = Chain.NewPanel();
        return (panel, Chain.PlayNights(panel));
    });

    [Theory]
    [InlineData(null, null, null)]
    [InlineData(28, null, null)]
    [InlineData(5, null, null)]
    [InlineData(null, "s130", null)]
    [InlineData(28, null, 3L)]
    public void The_sums_are_those_of_the_forecasts_issued_against_the_current_outcomes(
        int? last,
        string? series,
        long? horizon
    )
    {
        var (panel, forecasts) = Played.Value;
        var current = Chain
            .Outcomes.Where(row => row.AsOf.Value.Value <= Chain.LastOrigin)
            .GroupBy(row => (row.Series, row.Target));
        var truth = current
            .Where(reports => !reports.Last().Void)
            .ToDictionary(reports => reports.Key, reports => reports.Last().Outcome.Value.Numbers[0]);
        var scoredOrigins = Chain
            .Forecasts.Where(row => truth.ContainsKey((row.Series, row.Target)))
            .Select(row => row.Origin.Value.Value);
        var first = scoredOrigins.Distinct().TakeLast(last ?? int.MaxValue).First();
        var rows = Chain.Forecasts.FindAll(row =>
            row.Origin.Value.Value >= first
            && row.Series == (series ?? row.Series)
            && row.Target.Value == (row.Origin.Value.Value + horizon ?? row.Target.Value)
        );
        var scored = rows.FindAll(row => truth.ContainsKey((row.Series, row.Target)));
        double Error(PanelRow row, double forecast) => forecast - truth[(row.Series, row.Target)];
        double Ours(PanelRow row) => Math.Pow(Error(row, forecasts[row.Key()][0]), 2);
        double Mean(PanelRow row) => Math.Pow(Error(row, row.Predictions.Values.Average()), 2);
        var withThird = scored.FindAll(row => row.Predictions.Values.Length == 3);

        var report = panel.Report(last, series, horizon);
        Assert.Equal((scored.Count, rows.Count - scored.Count), (report.Rounds, report.OpenRounds));
        Assert.Equal(scored.Sum(Ours), report.Loss, 6);
        Assert.Equal(scored.Sum(Mean), report.Mean.Loss, 6);
        Assert.Equal(scored.Average(row => Error(row, forecasts[row.Key()][0])), report.Errors.Bias, 9);
        Assert.Equal(
            withThird.Sum(row => Ours(row) - Math.Pow(Error(row, row.Predictions.Values[2]), 2)),
            report.Experts["e2"].Regret,
            6
        );
        var ratios = scored
            .GroupBy(row => row.Series)
            .Select(own => Math.Clamp(own.Sum(Ours) / own.Sum(Mean), 0.1, 10));
        Assert.Equal(Math.Exp(ratios.Average(Math.Log)), report.Mean.RelativeLoss.Value, 9);
        var inside = scored.Count(row =>
            Error(row, forecasts[row.Key()][1]) <= 0 && Error(row, forecasts[row.Key()][2]) >= 0
        );
        Assert.Equal((double)inside / scored.Count, report.Intervals[0].Coverage.Value, 12);
    }

    [Theory]
    [InlineData(null)]
    [InlineData(28)]
    [InlineData(7)]
    public void The_groups_add_up(int? last)
    {
        var view = ScoreView.Of(Played.Value.Panel.Open(), new ScoreScope(last));
        IEnumerable<ScoreGroup>[] splits =
        [
            view.ByHorizon(),
            view.ByOrigin(),
            view.BySeries(SeriesOrder.Growth, null, 0, 1000),
        ];
        Assert.All(splits, groups => Assert.Equal(view.Report().Rounds, groups.Sum(group => group.Rounds)));
        Assert.All(splits, groups => Assert.Equal(view.Report().Loss, groups.Sum(group => group.Loss), 6));
    }

    [Fact]
    public void Counting_again_from_the_log_gives_the_scores_that_were_kept_up_to_date()
    {
        var recounted = Played.Value.Panel.Open();
        recounted.Recount();
        foreach (var last in new int?[] { null, 28 })
        {
            Playing.AssertSame(Played.Value.Panel.Report(last), ScoreView.Of(recounted.Reopen(), new(last)).Report());
        }
    }

    [Theory]
    [InlineData(1e9)]
    [InlineData(9.97e36)]
    public void A_wild_value_leaves_no_trace_once_it_is_corrected_or_out_of_the_window(double wild)
    {
        PanelReport Play(double factor, int? last, bool isOutcome)
        {
            var panel = new Panel(new() { Algorithm = new("median") });
            var series = Enumerable.Range(1, 5).ToList();
            for (var night = 0; night < 35; night++)
            {
                var a = night == 2 && !isOutcome ? factor : 1;
                panel.Forecast(
                    series.Select(number => Row($"s{number}", night, night + 1, a * number * 1.1, number * 2.3))
                );
                panel.Report(
                    series.Select(number => new OutcomeRow(
                        $"s{number}",
                        night + 1,
                        number * 1.7 * (night == 20 && isOutcome ? factor : 1)
                    ))
                );
            }

            panel.Report(series.Select(number => new OutcomeRow($"s{number}", 21, number * 1.7)));
            return panel.Regret(last);
        }

        Playing.AssertSame(Play(1, 28, isOutcome: false), Play(wild, 28, isOutcome: false));
        Playing.AssertSame(Play(1, null, isOutcome: true), Play(wild, null, isOutcome: true));
    }

    [Theory]
    [InlineData(1, 60, Verdict.Better)]
    [InlineData(1, 15, Verdict.Undecided)]
    [InlineData(5, 60, Verdict.Undecided)]
    public void A_verdict_counts_origins_that_do_not_overlap_and_not_series(int horizon, int origins, Verdict verdict)
    {
        var panel = new Panel(new() { Algorithm = new("mean") });
        var random = new Random(3);
        var rows = (
            from origin in Enumerable.Range(0, origins)
            from series in Enumerable.Range(1, 30)
            select (origin, series)
        ).ToList();
        panel.Report(
            rows.Select(row => new OutcomeRow(
                $"s{row.series}",
                row.origin + horizon,
                row.series * (2 + (0.2 * random.NextDouble()))
            ))
        );
        panel.Forecast(
            rows.Select(row => Row($"s{row.series}", row.origin, row.origin + horizon, row.series, 3 * row.series))
        );
        Assert.Equal((verdict, Verdict.Undecided), (panel.Regret().Experts["a"].Verdict, panel.Regret().Mean.Verdict));
    }

    [Theory]
    [InlineData(28)]
    [InlineData(10)]
    public void The_series_whose_error_has_grown_come_first(int last)
    {
        var chain = new Chain(
            new() { Algorithm = new("mean") },
            series: 135,
            origins: 45,
            horizons: [1],
            isMessy: false
        );
        var panel = chain.NewPanel();
        var troubled = chain.Outcomes.Select(row =>
            row is { Series: "s007" or "s131", Target.Value: > 40 } ? row with { Outcome = Observation.Of(90) } : row
        );
        panel.Send([.. chain.Forecasts, .. troubled]);
        var worst = ScoreView.Of(panel.Open(), new(last)).BySeries(SeriesOrder.Growth, null, 0, 3);
        Assert.Equal(["s007", "s131"], worst.Take(2).Select(group => group.Series).Order());
        Assert.True(worst[1].Growth > 2 * worst[2].Growth);
    }
}
