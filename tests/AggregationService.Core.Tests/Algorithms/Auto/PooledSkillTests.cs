using static AggregationService.Core.Tests.Support.Market;

namespace AggregationService.Core.Tests.Algorithms.Auto;

/// <summary>
/// Situations in a panel that <c>auto</c> is built for. No forecast can do better than an error of 1.
/// </summary>
public class PooledSkillTests
{
    private static readonly AggregatorOptions Default = new();
    private static readonly AggregatorOptions Mean = Streams.Options("mean");
    private static readonly AggregatorOptions Version1 = Streams.Options("auto", """{"version": 1}""");

    [Fact]
    public void Many_short_series_learn_together_what_none_could_alone()
    {
        var cases = Noisy(60, 5, 2, 1, 1, 4, 4, 8);
        var pooled = Error(Default, cases, one => one.Origin >= 2);

        Assert.InRange(pooled, 1, 1.8);
        Assert.InRange(pooled / Error(Version1, cases, one => one.Origin >= 2), 0, 0.75);
    }

    [Fact]
    public void A_new_series_starts_with_what_the_panel_knows()
    {
        var cases = Noisy(40, 11, 1, 0.1, 5, 5).Where(one => one.Series < 10 || one.Origin == 10).ToList();

        Assert.InRange(Error(Default, cases, one => one.Series >= 10), 0.5, 1.6);
    }

    [Fact]
    public void Where_the_mean_is_best_it_loses_little_to_it()
    {
        var cases = Noisy(20, 30, 3, 1, 1, 1, 1, 1, 1);

        Assert.InRange(Error(Default, cases, _ => true) / Error(Mean, cases, _ => true), 0.95, 1.04);
    }

    [Fact]
    public void Each_series_finds_its_own_best_expert_and_its_own_bias()
    {
        var cases = Noisy(10, 80, 1, 0.1, 4, 4)
            .ConvertAll(one =>
                one.Series % 2 == 0
                    ? one with
                    {
                        Predictions = [.. one.Predictions.Reverse()],
                        Outcome = one.Outcome + (3 * one.Size),
                    }
                    : one with
                    {
                        Outcome = one.Outcome - (3 * one.Size),
                    }
            );

        Assert.InRange(Error(Default, cases, one => one.Origin >= 40), 0.8, 1.8);
    }

    [Theory]
    [InlineData(TimeUnit.Hour, 24)]
    [InlineData(TimeUnit.Day, 7)]
    [InlineData(TimeUnit.Month, 12)]
    public void It_learns_a_cycle_of_the_calendar_that_every_expert_misses(TimeUnit unit, int period)
    {
        var start = new DateTime(2020, 1, 1);
        PanelTime Time(int step) =>
            unit == TimeUnit.Month ? start.AddMonths(step) : start.AddHours(unit == TimeUnit.Day ? 24 * step : step);
        var random = new Random(1);
        double[] cycle = [.. Enumerable.Range(0, period).Select(_ => random.Next(-5, 6))];
        var rows = Streams.Noisy(20 * period, 0.5, 0.5);
        var outcomes = rows.Select((row, t) => row.Outcome + cycle[t % period]).ToList();
        var panel = new Panel();

        panel.Report(outcomes.Select((outcome, t) => new OutcomeRow("s", Time(t + 1), outcome)));
        var answers = panel.Forecast(
            rows.Select(
                (row, t) =>
                    new ForecastRow(
                        "s",
                        Time(t),
                        Time(t + 1),
                        new Dictionary<string, double> { ["a"] = row.Predictions[0], ["b"] = row.Predictions[1] }
                    )
            )
        );

        var errors = answers.Forecasts.Zip(outcomes, (answer, outcome) => Math.Pow(answer.Value - outcome, 2));
        Assert.InRange(errors.Skip(12 * period).Average(), 0.8, 2);
    }

    [Fact]
    public void One_wild_outcome_does_not_spoil_the_panel()
    {
        var cases = Noisy(10, 30, 2, 0.1, 5, 5)
            .ConvertAll(one => (one.Series, one.Target) == (0, 10) ? one with { Outcome = 1e12 } : one);

        Assert.InRange(Error(Default, cases, one => one.Origin >= 10), 0.8, 1.4);
    }

    [Fact]
    public void Under_pinball_loss_it_finds_the_quantile()
    {
        var cases = Noisy(10, 100, 1, 0.3, 0.3, 0.3);
        var answers = Play(
            new()
            {
                Loss = new() { Name = LossName.Pinball, Level = 0.9 },
            },
            cases
        );

        var later = cases.Zip(answers).Where(pair => pair.First.Origin >= 50);
        Assert.InRange(later.Average(pair => pair.First.Outcome <= pair.Second.Value ? 1 : 0), 0.82, 0.95);
    }

    [Fact]
    public void Quantiles_follow_the_better_experts_and_widen_where_overconfident_ones_disagree()
    {
        var quantiles = new AggregatorOptions
        {
            Forecast = new() { Kind = ForecastKind.Quantiles, Levels = [0.1, 0.5, 0.9] },
        };
        var cases = Noisy(10, 20, 2, 1, 1, 1, 1, 8)
            .ConvertAll(one =>
                one with
                {
                    Predictions = [.. one.Predictions.Select(x => new[] { x[0] - one.Size, x[0], x[0] + one.Size })],
                }
            );
        double Coverage(List<CombinedForecast> answers) =>
            cases
                .Zip(answers)
                .Average(x => x.Second.Values[0] <= x.First.Outcome && x.First.Outcome <= x.Second.Values[2] ? 1 : 0);

        var pooled = Play(quantiles, cases);

        Assert.InRange(pooled[^1].Weights["e4"], 0, 0.01);
        Assert.InRange(Coverage(pooled), 0.72, 0.88);
        Assert.InRange(Coverage(Play(quantiles with { Algorithm = new("median") }, cases)), 0, 0.65);
    }

    [Fact]
    public void When_every_expert_says_0_and_that_has_been_right_it_says_0()
    {
        static bool IsNight(int time) => time % 6 < 2;
        var rows = Streams
            .Noisy(300, 1, 1, 1)
            .Select((row, t) => IsNight(t) ? new Row([0, 0, 0], 0) : row with { Outcome = row.Outcome + 8 })
            .ToList();
        List<Case> cases = [.. rows.Select((row, t) => new Case(0, t, 1, [.. row.Predictions.Chunk(1)], row.Outcome))];

        Assert.All(Play(Default, cases).Where((_, t) => IsNight(t)), answer => Assert.Equal(0, answer.Value));
        Assert.All(Streams.Play(Default, rows).Where((_, t) => IsNight(t)), answer =>
            Assert.Equal(0, answer.Forecast[0])
        );
        Assert.InRange(Error(Default, cases, one => one.Origin >= 150), 0.5, 1.5);
    }

    [Fact]
    public void Experts_who_always_say_0_and_are_always_wrong_are_corrected()
    {
        var rows = Streams.Noisy(200, 1).ConvertAll(row => new Row([0, 0], 5));
        List<Case> cases =
        [
            .. rows.Select(
                (row, t) =>
                    new Case(
                        0,
                        t,
                        1,
                        [
                            [0],
                            [0],
                        ],
                        row.Outcome
                    )
            ),
        ];

        Assert.Equal(5, Play(Default, cases)[^1].Value, 0.5);
        Assert.Equal(5, Streams.Play(Default, rows)[^1].Forecast[0], 0.5);
    }
}
