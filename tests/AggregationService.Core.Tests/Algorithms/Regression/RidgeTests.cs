using AggregationService.Core.Games;
using AggregationService.Core.Sessions;
using MathNet.Numerics.LinearAlgebra;
using static AggregationService.Core.Tests.Support.Streams;

namespace AggregationService.Core.Tests.Algorithms.Regression;

public class RidgeTests
{
    [Fact]
    public void It_equals_the_batch_solution_through_discounts_weights_absences_and_a_newcomer()
    {
        var rows = Noisy(40, 1, 2, 3, 1)
            .Select((row, t) => row with { Discount = t % 3 == 0 ? 0.8 : 1, Weight = 1 + (t % 4) })
            .ToList();
        rows[..10].ForEach(row => row.Predictions[3] = double.NaN);
        rows[20..25].ForEach(row => row.Predictions[1] = double.NaN);

        foreach (var (t, answer) in Play(Options("ridge", """{"lambda": 5}"""), rows).Index())
        {
            var experts = t < 10 ? 3 : 4;
            Vector<double> Inputs(Row row) =>
                Vector<double>.Build.Dense(experts, k =>
                    double.IsNaN(row.Predictions[k])
                        ? row.Predictions.Where(double.IsFinite).Average()
                        : row.Predictions[k]
                );
            var gram = 5 * Matrix<double>.Build.DenseIdentity(experts);
            var moments = Vector<double>.Build.Dense(experts, 5.0 / experts);
            for (var s = 0; s < t; s++)
            {
                var weighted =
                    Inputs(rows[s])
                    * rows[(s + 1)..(t + 1)]
                        .Aggregate(rows[s].Weight.Value, (factor, later) => factor * later.Discount.Value);
                gram = gram + weighted.OuterProduct(Inputs(rows[s]));
                moments = moments + (weighted * rows[s].Outcome);
            }

            Assert.Equal(gram.Solve(moments) * Inputs(rows[t]), answer.Forecast[0], 1e-8);
        }
    }

    [Theory]
    [InlineData("{}")]
    [InlineData("""{"lambda": 1e-6}""")]
    public void It_finds_a_linear_rule_in_features_alone(string parameters)
    {
        var session = Start(Options("ridge", parameters));
        var random = new Random(3);
        Issued last = null;
        for (var t = 0; t < 200; t++)
        {
            var a = random.NextDouble();
            var b = random.NextDouble();
            last = session
                .Apply(
                    new Step { Features = new(["a", "b"], [a, b]), Outcome = Observation.Of((2 * a) - (3 * b)) },
                    default
                )
                .Round.Issued;
        }

        Assert.Equal(2, last.Coefficients[0], 0.05);
        Assert.Equal(-3, last.Coefficients[1], 0.05);
    }

    [Fact]
    public void It_keeps_its_digits_when_the_experts_differ_in_the_tenth()
    {
        var rows = Noisy(50, 1, 1)
            .Select(row => new Row(
                [1e10 + row.Predictions[0], 1e10 + row.Predictions[1]],
                1e10 + (2 * row.Predictions[0]) - row.Predictions[1]
            ))
            .ToList();

        Assert.Equal(2, Play(Options("ridge", """{"lambda": 1e-3}"""), rows)[^1].Weights[0], 1e-3);
    }

    [Theory]
    [InlineData(1e-50, 1e60)]
    [InlineData(1e-110, 1e50)]
    public void A_rule_that_explodes_still_gives_a_forecast_that_can_be_scored(
        double firstPrediction,
        double expected
    ) =>
        Assert.Equal(
            expected,
            Play(Options("ridge", """{"lambda": 1e-300}"""), [new([firstPrediction], 1e49), new([1e50], 1)])[
                1
            ].Forecast[0]
        );

    [Fact]
    public void Another_loss_is_refused_by_name() =>
        Assert.Contains(
            "absolute",
            Assert
                .Throws<RefusalException>(() =>
                    Start(Options("ridge") with { Loss = new() { Name = LossName.Absolute } })
                )
                .Message
        );
}
