namespace AggregationService.Core.Tests.Scoring;

public class ScoreTests
{
    private static readonly Dictionary<string, double> Both = new() { ["a"] = 0, ["b"] = 4 };

    [Fact]
    public void Scores_count_each_expert_s_own_rounds_with_weights_and_keep_discounted_sums_apart()
    {
        var aggregator = new Aggregator(new() { Algorithm = new("mean") });
        aggregator.Report(aggregator.Forecast(Both, new() { Weight = 3 }).Round, 1);
        aggregator.Forecast(Both, new() { Discount = 0.1 });
        aggregator.Report(
            aggregator
                .Forecast(new Dictionary<string, double> { ["b"] = 4, ["c"] = 2 }, new() { Discount = 0.5 })
                .Round,
            2
        );

        var report = aggregator.Regret();

        Assert.Equal(
            (2, 1, 4, 2, 1, "c"),
            (report.Rounds, report.OpenRounds, report.Loss, report.MeanLoss, report.Regret, report.BestExpert)
        );
        Assert.Equal(
            [(1, 3, 0), (2, 31, -27), (1, 0, 1)],
            report.Experts.Values.Select(score => (score.Rounds, score.Loss, score.Regret))
        );
        Assert.Equal(
            (2.5, 17.5, -15),
            (report.Discounted.Loss, report.Discounted.Experts["b"].Loss, report.Discounted.Experts["b"].Regret)
        );
    }

    [Fact]
    public void With_a_learner_for_each_component_a_feature_s_weight_is_their_mean()
    {
        var aggregator = new Aggregator(
            new()
            {
                Forecast = new() { Kind = ForecastKind.Vector, Size = 2 },
                Algorithm = new("follow-the-leader") { ["perComponent"] = true },
            }
        );
        CombinedForecast Forecast() =>
            aggregator.Forecast(
                new Dictionary<string, double[]>(),
                new() { Features = new Dictionary<string, double> { ["x"] = 2 } }
            );
        aggregator.Report(Forecast().Round, [2, 10]);

        Assert.Equal(3, Forecast().Weights["x"], 1e-6);
    }

    [Theory]
    [InlineData("nothing", null)]
    [InlineData("never told", null)]
    [InlineData("overlap", "overlapped")]
    [InlineData("correction", "corrected")]
    [InlineData("voiding", "voided")]
    [InlineData("absence", null)]
    [InlineData("outlier", "outside the range")]
    public void A_guarantee_lapses_with_its_reason_when_an_assumption_fails(string mishap, string? reason)
    {
        var aggregator = new Aggregator(
            new()
            {
                Algorithm = new("aggregating"),
                Forecast = new() { Range = [0, 4] },
            }
        );
        aggregator.Report(aggregator.Forecast(Both).Round, 1);
        var second = aggregator
            .Forecast(mishap == "absence" ? new Dictionary<string, double> { ["a"] = 0 } : Both)
            .Round;
        if (mishap is not ("overlap" or "never told"))
        {
            aggregator.Report(second, mishap == "outlier" ? 5 : 1);
        }

        aggregator.Report(aggregator.Forecast(Both).Round, 1);
        if (mishap is "overlap" or "correction")
        {
            aggregator.Report(second, 3);
        }
        else if (mishap == "voiding")
        {
            aggregator.Void(second);
        }

        var guarantee = aggregator.Regret().Guarantee;
        Assert.Equal(reason is null, guarantee.Applies);
        Assert.Contains(reason ?? "", guarantee.Reason ?? "");
    }

    [Theory]
    [InlineData(0)]
    [InlineData(7)]
    public void Intervals_are_nested_and_reach_their_coverage_through_heavy_tails_and_a_change_of_scale(int delay)
    {
        var random = new Random(9);
        var aggregator = new Aggregator(new() { Algorithm = new("mean"), Intervals = [0.95, 0.8] });
        var outcomes = Enumerable
            .Range(0, 1500)
            .Select(t => (t is > 500 and < 900 ? 30 : 1) * (random.NextDouble() - 0.5) / Math.Sqrt(random.NextDouble()))
            .ToArray();
        var hits = new int[2];
        for (var t = 0; t < outcomes.Length + delay; t++)
        {
            if (t < outcomes.Length)
            {
                var intervals = aggregator.Forecast(new Dictionary<string, double> { ["a"] = -1, ["b"] = 1 }).Intervals;
                Assert.True(intervals[1].Lower <= intervals[0].Lower && intervals[0].Upper <= intervals[1].Upper);
                hits =
                [
                    .. hits.Zip(intervals, (count, interval) =>
                        count + (interval.Lower <= outcomes[t] && outcomes[t] <= interval.Upper ? 1 : 0)
                    ),
                ];
            }

            if (t >= delay)
            {
                aggregator.Report($"{t - delay + 1}", outcomes[t - delay]);
            }
        }

        foreach (var (score, count) in aggregator.Regret().Intervals.Zip(hits))
        {
            Assert.Equal(count / 1500.0, score.Coverage);
            Assert.Equal(score.Level, count / 1500.0, 0.015);
        }
    }
}
