using AggregationService.Core.Sessions;
using static AggregationService.Core.Tests.Support.Streams;

namespace AggregationService.Core.Tests.Algorithms.Weighting;

/// <summary>Each algorithm against its rule, written out plainly.</summary>
public class SelfTuningRuleTests
{
    private static readonly double[] Prior = [2, 1, 1, 1, 1];

    [Fact]
    public void ML_Poly_follows_its_rule() => AssertFollows(Options("ml-poly"), past =>
        {
            var largest = past.SelectMany(regrets => regrets).Max(r => r * r);
            return [.. past.Select(regrets => Math.Max(regrets.Sum(), 0) / (regrets.Sum(r => r * r) + largest))];
        });

    [Fact]
    public void ML_Ewa_follows_its_rule() =>
        AssertFollows(Options("ml-ewa"), past =>
            [
                .. past.Select(
                    (regrets, k) =>
                        Prior[k] * Math.Exp(Math.Sqrt(Math.Log(5) / regrets.Sum(r => r * r)) * regrets.Sum())
                ),
            ]
        );

    [Fact]
    public void Boa_follows_its_rule() => AssertFollows(Options("boa"), past => [
                .. past.Select(
                    (regrets, k) =>
                    {
                        double variance = 0;
                        double sum = 0;
                        foreach (var r in regrets)
                        {
                            variance += 2.2 * r * r;
                            sum += r - (r * r / Math.Sqrt(variance));
                        }

                        return Prior[k] * Math.Exp(sum / Math.Sqrt(variance)) / Math.Sqrt(variance);
                    }
                ),
            ]);

    [Fact]
    public void ML_Prod_follows_its_rule() => AssertFollows(Options("ml-prod"), past => [
                .. past.Select(
                    (regrets, k) =>
                    {
                        double rate = double.PositiveInfinity;
                        double wealth = Math.Log(Prior[k]);
                        for (var t = 1; t <= regrets.Count; t++)
                        {
                            var next = Math.Min(
                                0.5 / regrets.Take(t).Max(Math.Abs),
                                Math.Sqrt(Math.Log(5) / (1 + regrets.Take(t).Sum(r => r * r)))
                            );
                            wealth = (wealth * next / rate) + Math.Log(1 + (next * regrets[t - 1]));
                            rate = next;
                        }

                        return rate * Math.Exp(wealth);
                    }
                ),
            ]);

    [Fact]
    public void Fixed_share_follows_its_rule() =>
        AssertFollows(Options("fixed-share", """{"eta": 0.1, "share": 0.05}"""), past => Enumerable
                .Range(0, past[0].Count)
                .Aggregate(Prior, (weights, t) =>
                {
                    var stepped = weights.Select((weight, k) => weight * Math.Exp(0.1 * past[k][t])).ToArray();
                    return [.. stepped.Select(weight => (0.05 / 5) + (0.95 * weight / stepped.Sum()))];
                }));

    [Theory]
    [InlineData("boa")]
    [InlineData("ml-prod")]
    public void A_newcomer_gets_its_prior_share(string name)
    {
        var rows = Noisy(20, 1, 2, 3, 1);
        rows[..^1].ForEach(row => row.Predictions[3] = double.NaN);

        Assert.Equal(0.25, Play(Options(name), rows)[^1].Weights[3], 1e-12);
    }

    [Fact]
    public void Without_a_share_an_expert_far_behind_still_comes_back()
    {
        var answers = Play(
            Options("fixed-share", """{"eta": 1, "share": 0, "gradient": false}"""),
            [new([0, 100], 0), new([0, 100], 100), new([0, 100], 0)]
        );

        Assert.Equal([50, 0, 50], answers.Select(answer => Math.Round(answer.Forecast[0], 6)));
    }

    [Fact]
    public void Tuned_fixed_share_follows_a_change_of_leader()
    {
        var rows = Noisy(600, 0.2, 6, 6, 6);
        rows[300..].ForEach(row => Array.Reverse(row.Predictions));

        Assert.InRange(
            Error(Options("fixed-share"), rows, from: 330)
                / Error(Options("hedge", """{"eta": 0.1}"""), rows, from: 330),
            0,
            0.1
        );
    }

    [Theory]
    [InlineData("fixed-share", "{}")]
    [InlineData("fixed-share", """{"share": 0.1}""")]
    [InlineData("ridge", "{}")]
    public void Tuning_is_free_of_the_data_s_scale(string name, string parameters)
    {
        var rows = Noisy(80, 1, 2, 3);
        var scaled = Play(
            Options(name, parameters),
            [.. rows.Select(row => new Row([.. row.Predictions.Select(x => x * 1e7)], row.Outcome * 1e7))]
        );

        Assert.All(Play(Options(name, parameters), rows).Zip(scaled), pair =>
            Assert.Equal(pair.First.Forecast[0], pair.Second.Forecast[0] / 1e7, 1e-6)
        );
    }

    [Theory]
    [InlineData(new[] { 9.0, 1, 4 }, 1, 4, new[] { 0.0, 0, 1 })]
    [InlineData(new[] { 9.0, 1, 4, 2 }, 1, 3, new[] { 0, 0, 0.5, 0.5 })]
    [InlineData(new[] { 4.0, 1, 4 }, 1, 4, new[] { 0.5, 0, 0.5 })]
    [InlineData(new[] { 9.0, 1, 4 }, 3, 9, new[] { 1.0, 0, 0 })]
    public void The_median_is_the_middle_of_the_prior_s_mass(
        double[] predictions,
        double firstPrior,
        double median,
        double[] weights
    )
    {
        var answer = Play(
            Options("median") with
            {
                Prior = new Dictionary<string, double> { ["e0"] = firstPrior },
            },
            [new(predictions, 0)]
        )[0];

        Assert.Equal(median, answer.Forecast[0]);
        Assert.Equal(weights, answer.Weights);
    }

    [Fact]
    public void Distributions_that_share_no_class_have_their_mean_as_median()
    {
        var session = Start(
            Options("median") with
            {
                Forecast = new() { Kind = ForecastKind.Distribution, Edges = [0, 1, 2, 3] },
            }
        );

        var answer = session
            .Apply(new Step { Predictions = Stories.Panel([1, 0, 0], [0, 1, 0], [0, 0, 1]) }, default)
            .Round.Issued;

        Assert.All(answer.Forecast, probability => Assert.Equal(1.0 / 3, probability, 1e-15));
    }

    /// <summary>The rule maps each expert's past linearised regrets to weights, up to a factor.</summary>
    private static void AssertFollows(AggregatorOptions options, Func<List<double>[], double[]> rule)
    {
        var rows = Noisy(60, 1, 2, 3, 1, 5);
        var past = Array.ConvertAll(Prior, _ => new List<double>());
        foreach (
            var (row, answer) in rows.Zip(
                Play(options with { Prior = new Dictionary<string, double> { ["e0"] = Prior[0] } }, rows)
            )
        )
        {
            var forecast = answer.Forecast[0];
            if (past[0].Count > 0)
            {
                var weights = rule(past);
                Assert.Equal(
                    weights.Zip(row.Predictions, (weight, x) => weight * x).Sum() / weights.Sum(),
                    forecast,
                    1e-9
                );
            }

            foreach (var (regrets, x) in past.Zip(row.Predictions))
            {
                regrets.Add(2 * (forecast - row.Outcome) * (forecast - x));
            }
        }
    }
}
