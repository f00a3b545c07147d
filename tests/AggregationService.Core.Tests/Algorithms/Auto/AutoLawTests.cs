using System.Buffers;
using AggregationService.Core.Algorithms;
using AggregationService.Core.Learning;
using AggregationService.Core.Sessions;
using static AggregationService.Core.Tests.Support.Streams;

namespace AggregationService.Core.Tests.Algorithms.Auto;

/// <summary>What holds for <c>auto</c> on any data.</summary>
public class AutoLawTests
{
    private static readonly AggregatorOptions Default = new();

    private static IEnumerable<AggregatorOptions> Games => Catalogue.Examples(Catalogue.Find("auto"));

    [Fact]
    public void It_is_the_default_and_its_version_is_stored()
    {
        var algorithm = Start(Default).Plan.Options.Algorithm;

        Assert.Equal(("auto", 2), (algorithm.Name, (long)algorithm.Parameters["version"]));
        Assert.Contains(
            "version",
            Assert.Throws<RefusalException>(() => Start(Options("auto", """{"version": 3}"""))).Message
        );
    }

    [Theory]
    [InlineData(2, 1e-30)]
    [InlineData(3, 1000)]
    [InlineData(5, 7e30)]
    public void Rescaling_the_data_rescales_its_forecasts_and_nothing_else(int experts, double scale)
    {
        foreach (
            var options in Games.Where(options =>
                options.Forecast is { Range: null, Kind: not (ForecastKind.Binary or ForecastKind.Distribution) }
            )
        )
        {
            List<Round> Run(Stories stories) =>
                Stories.Play(stories.NewSession(), stories.Rounds(100, experts, hard: true));
            foreach (var (plain, scaled) in Run(new(options, 9)).Zip(Run(new(options, 9, scale))))
            {
                Assert.Equal(plain.Issued.Forecast, scaled.Issued.Forecast.Select(value => value / scale), (a, b) =>
                    Math.Abs(a - b) < 1e-7
                );
                Assert.Equal(plain.Issued.Weights, scaled.Issued.Weights, (a, b) => Math.Abs(a - b) < 1e-7);
            }
        }
    }

    [Fact]
    public void The_weights_sum_to_1_and_with_the_intercept_give_the_forecast()
    {
        foreach (var stories in Games.Select(options => new Stories(options, 5)))
        {
            var size = stories.Plan.Game.Size;
            foreach (
                var (_, _, _, inputs, issued, _) in Stories.Play(
                    stories.NewSession(),
                    stories.Rounds(60, 5, hard: true)
                )
            )
            {
                double[] WeightsOf(int i) =>
                    issued.ComponentWeights.Length == 0
                        ? issued.Weights
                        : [.. issued.ComponentWeights.Chunk(inputs.Present.Length).ElementAt(i)];
                var explained = Enumerable
                    .Range(0, size)
                    .Select(i =>
                        WeightsOf(i).Select((weight, k) => weight * inputs.Predictions[(k * size) + i]).Sum()
                        + issued.Intercept.ElementAtOrDefault(i)
                    );

                Assert.Equal(1, issued.Weights.Sum(), 1e-9);
                Assert.Equal(
                    issued.Forecast,
                    stories.Plan.Game.Kind == ForecastKind.Quantiles ? explained.Order() : explained,
                    (a, b) => Math.Abs(a - b) < 1e-9
                );
            }
        }
    }

    [Fact]
    public void Its_first_forecast_is_the_prior_s_mean()
    {
        var answer = Play(
            Default with
            {
                Prior = new Dictionary<string, double> { ["e0"] = 2 },
            },
            [new([61000, 60400], 0)]
        )[0];

        Assert.Equal(60800, answer.Forecast[0], 1e-9);
        Assert.Equal(0, answer.Intercept[0]);
    }

    [Fact]
    public void Equal_round_weights_change_nothing()
    {
        var rows = Noisy(200, 1, 2, 3);

        Assert.Equal(Error(Default, rows), Error(Default, [.. rows.Select(row => row with { Weight = 1e6 })]), 1e-9);
    }

    [Fact]
    public void It_stays_positive_and_within_the_range_where_the_experts_do()
    {
        var rows = Noisy(300, 1, 1, 1)
            .Select(row => new Row(
                [.. row.Predictions.Select(x => Math.Clamp((2 * x) - 185, 0, 20))],
                Math.Clamp((4 * row.Outcome) - 400, 0, 20)
            ))
            .ToList();

        Assert.All(Play(Default, rows), answer => Assert.True(answer.Forecast[0] >= 0));
        Assert.All(Play(Default with { Forecast = new() { Range = [0, 20] } }, rows), answer =>
            Assert.InRange(answer.Forecast[0], 0, 20 + 1e-12)
        );
    }

    [Fact]
    public void An_outcome_near_zero_does_not_spoil_it_under_percentage_loss()
    {
        var rows = Noisy(600, 0.1, 5, 5);
        rows[0] = rows[0] with { Outcome = 1e-135 };
        rows[9] = rows[9] with { Outcome = 1e-135 };

        Assert.InRange(Error(Default with { Loss = new() { Name = LossName.Percentage } }, rows, from: 400), 0.8, 4);
    }

    [Fact]
    public void Its_guarantee_lapses_after_a_round_that_is_never_told()
    {
        var session = Start(Default);
        Stories.Play(session, Noisy(5, 1, 2).Select((row, t) => t == 2 ? row.Step with { Outcome = null } : row.Step));

        Assert.Contains("no outcome", session.Guarantee().Reason);
    }

    [Theory]
    [InlineData(10, 4_500)]
    [InlineData(101, 8_000)]
    [InlineData(2_000, 100_000)]
    public void Its_state_is_small_for_few_experts_and_linear_past_a_hundred(int experts, int mostBytes)
    {
        var buffer = new ArrayBufferWriter<byte>();
        Drive(Default, experts, 20).Learner.Transfer(new StateArchive(buffer));

        Assert.InRange(buffer.WrittenCount, 1, mostBytes);
    }

    [Fact]
    public void It_carries_on_when_newcomers_pass_the_limit_of_its_regressions()
    {
        var rows = Noisy(150, [0.1, .. Enumerable.Repeat(20.0, 119)]);
        rows[..50].ForEach(row => row.Predictions.AsSpan(90).Fill(double.NaN));

        Assert.InRange(Error(Default, rows, from: 50), 0.7, 1.5);
    }

    [Fact]
    public void A_round_allocates_nothing() =>
        Assert.All(Games, options => Assert.Equal(0, Drive(options, 12, 60).LeastAllocated));

    // The least over the rounds, since the first ones size the working memory and the runtime allocates as it compiles.
    private static (Learner Learner, long LeastAllocated) Drive(AggregatorOptions options, int experts, int rounds)
    {
        var stories = new Stories(options, 1);
        var game = stories.Plan.Game;
        var learner = stories.Plan.NewLearner();
        var least = long.MaxValue;
        var combination = new Combination(game.Size);
        var losses = new double[experts];
        var present = Enumerable.Range(0, experts).ToArray();
        var priors = Enumerable.Repeat(1.0, experts).ToArray();
        foreach (var (t, step) in stories.Rounds(rounds, experts).Index())
        {
            var outcome = game.Shape.Locate(step.Outcome.Value.Numbers);
            var before = GC.GetAllocatedBytesForCurrentThread();
            var round = new RoundView
            {
                Index = t + 1,
                Present = present,
                Predictions = step.Predictions.Values,
                Priors = priors,
            };
            combination.Begin(experts);
            learner.Predict(round, combination);
            learner.Update(round, combination, new Feedback(game, round, outcome, [], losses));
            least = Math.Min(least, GC.GetAllocatedBytesForCurrentThread() - before);
        }

        return (learner, least);
    }
}
