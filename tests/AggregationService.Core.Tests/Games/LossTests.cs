using AggregationService.Core.Algorithms;
using AggregationService.Core.Games;
using AggregationService.Core.Sessions;
using CsCheck;

namespace AggregationService.Core.Tests.Games;

public class LossTests
{
    private const string Bins = """ "forecast": { "kind": "distribution", "edges": [0, 1, 2, 5] } """;

    public static TheoryData<string, double[], double[], double> WorkedExamples =>
        new()
        {
            { "", [3], [5], 4 },
            { """ "loss": { "name": "absolute" } """, [3], [5], 2 },
            { """ "loss": { "name": "percentage" } """, [-3], [-4], 0.25 },
            { """ "loss": { "name": "pinball", "level": 0.9 } """, [3], [5], 1.8 },
            { """ "loss": { "name": "pinball", "level": 0.9 } """, [5], [3], 0.2 },
            { """ "forecast": { "kind": "binary" } """, [0.75], [0], Math.Log(4) },
            { """ "forecast": { "kind": "binary" }, "loss": { "floor": 0.01 } """, [0], [1], Math.Log(100) },
            { """ "forecast": { "kind": "binary" }, "loss": { "name": "zero-one" } """, [0.5], [0], 1 },
            { """ "forecast": { "kind": "vector", "size": 2, "weights": [2, 3] } """, [1, 1], [2, 3], 14 },
            { """ "forecast": { "kind": "vector", "size": 2 }, "loss": { "name": "absolute" } """, [1, 5], [2, 3], 3 },
            { """ "forecast": { "kind": "quantiles", "levels": [0.25, 0.75] } """, [1, 7], [3], 0.75 },
            { Bins, [0.5, 0.25, 0.25], [1], Math.Log(4) },
            { Bins + """, "loss": { "name": "miss" } """, [0.5, 0.3, 0.2], [0.999], 0.5 },
            { Bins + """, "loss": { "name": "brier" } """, [0.5, 0.3, 0.2], [4], 0.98 },
            { Bins + """, "loss": { "name": "rps" } """, [0.5, 0.3, 0.2], [1.5], 0.29 },
        };

    [Theory]
    [MemberData(nameof(WorkedExamples))]
    public void A_loss_has_its_worked_value(string members, double[] forecast, double[] outcome, double loss)
    {
        var game = PlanOf(members).Game;
        var each = new double[2];
        game.Loss.Values([.. forecast, .. forecast], game.Shape.Locate(outcome), each);

        Assert.Equal(loss, game.Loss.Value(forecast, game.Shape.Locate(outcome)), 1e-12);
        Assert.All(each, value => Assert.Equal(loss, value, 1e-12));
    }

    [Fact]
    public void The_tangent_of_every_convex_loss_stays_below_it_and_has_its_slope()
    {
        var games = Catalogue
            .Examples(Catalogue.Find("mean"))
            .Where(options => options.Loss.Name != LossName.ZeroOne)
            .ToArray();
        Gen.Select(Gen.Int[0, games.Length - 1].Select(index => games[index]), Gen.Int)
            .Sample(
                (options, seed) =>
                {
                    var stories = new Stories(options, seed);
                    var game = stories.Plan.Game;
                    var at = stories.Prediction();
                    var other = stories.Prediction();
                    var outcome = game.Shape.Locate(stories.Outcome().Numbers);
                    var gradient = new double[game.Size];
                    game.Loss.Gradient(at, outcome, gradient);
                    double Rise(double step) =>
                        (
                            game.Loss.Value([.. at.Select((value, i) => value + (step * (other[i] - value)))], outcome)
                            - game.Loss.Value(at, outcome)
                        ) / step;
                    var slope = gradient.Select((value, i) => value * (other[i] - at[i])).Sum();
                    return Rise(1) >= slope - 1e-9 && Math.Abs(Rise(1e-8) - slope) <= 1e-3 * (1 + Math.Abs(slope));
                },
                seed: "0000000000a1",
                iter: 500,
                threads: 1
            );
    }

    [Theory]
    [InlineData(Bins, new[] { 0.5, 0.3, 0.09 }, "sum to 0.89")]
    [InlineData(Bins, new[] { 0.5, 0.6, -0.1 }, "probability -0.1")]
    [InlineData(Bins, new[] { 0.5, 0.5 }, "has 2 numbers; this session takes 3")]
    [InlineData(""" "forecast": { "kind": "quantiles", "levels": [0.25, 0.75] } """, new[] { 2, 1.0 }, "crossing")]
    [InlineData(""" "forecast": { "kind": "binary" } """, new[] { 1.5 }, "between 0 and 1")]
    public void A_malformed_prediction_is_refused_by_name(string members, double[] prediction, string words)
    {
        var refusal = Assert.Throws<RefusalException>(() =>
            new Aggregator(PlanOf(members).Options).Forecast(new Dictionary<string, double[]> { ["gam"] = prediction })
        );

        Assert.Contains("'gam'", refusal.Message);
        Assert.Contains(words, refusal.Message);
    }

    [Theory]
    [InlineData(0.3)]
    [InlineData(1.1 / 3)]
    public void Probabilities_that_nearly_sum_to_one_are_rescaled(double each) =>
        Assert.All(
            new Aggregator(PlanOf(Bins).Options)
                .Forecast(new Dictionary<string, double[]> { ["a"] = [each, each, each] })
                .Values,
            probability => Assert.Equal(1.0 / 3, probability, 1e-12)
        );

    [Theory]
    [InlineData(Bins, 5, "in no bin")]
    [InlineData(""" "forecast": { "kind": "binary" } """, 0.5, "0 or 1")]
    [InlineData(""" "forecast": { "kind": "vector", "size": 2 } """, 1, "array of 2")]
    [InlineData(""" "forecast": { "kind": "distribution", "labels": ["H", "A"] } """, 1, "labels H, A")]
    public void An_outcome_that_does_not_fit_the_kind_is_refused(string members, double outcome, string words) =>
        Assert.Contains(
            words,
            Assert
                .Throws<RefusalException>(() =>
                    PlanOf(members).Game.Shape.Encode(Observation.Of(outcome), Limits.Default)
                )
                .Message
        );

    private static SessionPlan PlanOf(string members) => new(OptionsJson.Parse($"{{{members}}}"), Limits.Default);
}
