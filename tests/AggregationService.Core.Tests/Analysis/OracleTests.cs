using AggregationService.Core.Algorithms;
using AggregationService.Core.Analysis.Hindsight;
using AggregationService.Core.Games;
using AggregationService.Core.Sessions;

namespace AggregationService.Core.Tests.Analysis;

public class OracleTests
{
    private static readonly AggregatorOptions Plain = new() { Algorithm = new("mean") };

    [Fact]
    public void On_every_game_no_mixture_on_a_fine_grid_beats_the_convex_oracle()
    {
        foreach (
            var options in Catalogue
                .Examples(Catalogue.Find("mean"))
                .Where(options => options.Loss.Name != LossName.ZeroOne)
        )
        {
            var stories = new Stories(options, seed: 3);
            var rounds = Stories.Play(stories.NewSession(), stories.Rounds(25, 3, hard: true));
            var convex = Compute(rounds, 3, options: options).Convex.Result;
            var grid =
                from a in Enumerable.Range(0, 41)
                from b in Enumerable.Range(0, 41 - a)
                select new[] { a / 40.0, b / 40.0, (40 - a - b) / 40.0 };

            Assert.True(convex.Converged);
            Assert.Equal(1, convex.Weights.Sum(), 1e-12);
            Assert.All(convex.Weights, weight => Assert.True(weight >= 0));
            Assert.Equal(LossOf(stories.Plan.Game, rounds, convex.Weights), convex.Loss, 1e-9);
            Assert.InRange(convex.Loss, 0, grid.Min(weights => LossOf(stories.Plan.Game, rounds, weights)) + 1e-9);
        }
    }

    [Fact]
    public void On_every_real_valued_game_no_nearby_combination_beats_the_linear_oracle()
    {
        var random = new Random(5);
        foreach (var options in Catalogue.Examples(Catalogue.Find("mean")))
        {
            var stories = new Stories(options, seed: 4);
            var rounds = Stories.Play(stories.NewSession(), stories.Rounds(25, 4, hard: true));
            var report = Compute(rounds, 4, options: options);
            if (options.Forecast.Kind is ForecastKind.Binary or ForecastKind.Distribution)
            {
                Assert.Contains("probability", report.Linear.Reason);
                continue;
            }

            var linear = report.Linear.Result;
            var nearby = Enumerable
                .Range(0, 200)
                .Select(_ => linear.Weights.Select(weight => weight + (1e-3 * (random.NextDouble() - 0.5))).ToArray());
            Assert.InRange(linear.Loss, 0, nearby.Min(weights => LossOf(stories.Plan.Game, rounds, weights)) + 1e-7);
            Assert.True(
                linear.Loss <= report.Convex.Result.Loss
                    && report.Convex.Result.Loss <= report.BestExpert.Result.Loss * (1 + 1e-12)
            );
        }
    }

    [Theory]
    [InlineData(0, 1e-40)]
    [InlineData(1e8, 1)]
    [InlineData(0, 1e40)]
    public void An_exact_combination_is_recovered_beside_a_duplicate_expert_at_any_level_and_scale(
        double level,
        double scale
    )
    {
        var random = new Random(1);
        var rounds = Play(
            Enumerable
                .Range(0, 50)
                .Select(_ =>
                {
                    var a = level + (scale * random.NextDouble());
                    var b = level + (scale * random.NextDouble());
                    return new[] { a, b, b, (1.5 * a) - (0.5 * b) };
                })
        );

        var weights = Compute(rounds, 3).Linear.Result.Weights;

        Assert.Equal(1.5, weights[0], 1e-6);
        Assert.Equal(-0.5, weights[1] + weights[2], 1e-6);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(int.MaxValue)]
    public void The_best_sequence_equals_an_exhaustive_search(int switches)
    {
        var stories = new Stories(Plain, seed: 11);
        var rounds = Stories.Play(stories.NewSession(), stories.Rounds(8, 3));
        double Loss(IEnumerable<int> path) =>
            path.Select((expert, t) => Math.Pow(rounds[t].Inputs.Predictions[expert] - rounds[t].Outcome[0], 2)).Sum();
        var paths = Enumerable
            .Range(0, 6561)
            .Select(code => Enumerable.Range(0, 8).Select(t => code / (int)Math.Pow(3, t) % 3).ToArray());

        var sequence = Compute(rounds, 3, switches).Sequence.Result;

        Assert.Equal(
            paths.Where(path => path.Zip(path.Skip(1)).Count(pair => pair.First != pair.Second) <= switches).Min(Loss),
            sequence.Loss,
            1e-9
        );
        Assert.Equal(
            sequence.Loss,
            Loss(rounds.Select(round => sequence.Segments.Last(segment => segment.Index <= round.Index).Expert)),
            1e-9
        );
        Assert.InRange(sequence.Switches, 0, switches);
    }

    [Fact]
    public void The_mean_of_those_present_stands_in_and_an_expert_who_never_took_part_gets_nothing()
    {
        var report = Compute(
            Play([
                [5, 9, 1, 5],
                [double.NaN, 2, 4, 4],
            ]),
            experts: 4
        );

        Assert.Equal(new ExpertChoice(1, 0), report.BestExpert.Result);
        Assert.Equal(0, report.Convex.Result.Weights[3]);
    }

    [Fact]
    public void Open_rounds_are_left_out_and_corrections_count()
    {
        var session = new Session(new SessionPlan(Plain, Limits.Default), Limits.Default);
        session.Apply(new Step { Round = "a", Predictions = Stories.Panel([1], [3]) }, default);
        session.Apply(new Step { Round = "b", Predictions = Stories.Panel([1], [3]) }, default);
        Assert.NotNull(Compute([.. session.Log.Read(0, 2)], 2).BestExpert.Reason);

        session.Apply(new Step { Round = "a", Outcome = Observation.Of(1) }, default);
        session.Apply(new Step { Round = "a", Outcome = Observation.Of(3) }, default);
        var report = Compute([.. session.Log.Read(0, 2)], 2);

        Assert.Equal((1, new ExpertChoice(0, 1)), (report.Rounds, report.BestExpert.Result));
    }

    [Fact]
    public void What_is_too_large_is_left_out_with_its_limit_and_the_rest_is_found()
    {
        var stories = new Stories(Plain, seed: 2);
        var wide = Stories.Play(stories.NewSession(), stories.Rounds(10, 1200));
        var report = Compute(wide, 1200);
        Assert.Contains("1000 experts", report.Linear.Reason);
        Assert.True(report.Convex.Result.Loss < report.BestExpert.Result.Loss);

        var alternating = Play([
            [0, 1, 0],
            [0, 1, 1],
        ]);
        Assert.Contains(
            "at most 500 switches",
            Compute([.. Enumerable.Range(0, 10_000).Select(t => alternating[t % 2])], 2, switches: 501).Sequence.Reason
        );
    }

    [Fact]
    public void Cancellation_stops_the_work() =>
        Assert.Throws<OperationCanceledException>(() =>
            Oracles.Compute(
                Game.From(null, null),
                1,
                Play([
                    [1, 2],
                ]),
                1,
                new CancellationToken(canceled: true)
            )
        );

    private static OracleReport Compute(
        List<Round> rounds,
        int experts,
        int switches = 2,
        AggregatorOptions? options = null
    ) =>
        Oracles.Compute(Game.From(options?.Forecast, options?.Loss), experts, rounds, switches, CancellationToken.None);

    /// <summary>Each row holds the predictions, and then the outcome.</summary>
    private static List<Round> Play(IEnumerable<double[]> rows) =>
        Stories.Play(
            new Stories(Plain, 0).NewSession(),
            rows.Select(row => new Step
            {
                Predictions = Stories.Panel([.. row[..^1].Select(x => double.IsNaN(x) ? null : new[] { x })]),
                Outcome = Observation.Of(row[^1]),
            })
        );

    private static double LossOf(Game game, List<Round> rounds, double[] weights) =>
        rounds.Sum(round =>
        {
            var present = round.Inputs.Present;
            var spare = (weights.Sum() - present.Sum(expert => weights[expert])) / present.Length;
            var forecast = Enumerable
                .Range(0, game.Size)
                .Select(i =>
                    present
                        .Select(
                            (expert, k) => (weights[expert] + spare) * round.Inputs.Predictions[(k * game.Size) + i]
                        )
                        .Sum()
                );
            return round.Inputs.Weight * game.Loss.Value([.. forecast], game.Shape.Locate(round.Outcome));
        });
}
