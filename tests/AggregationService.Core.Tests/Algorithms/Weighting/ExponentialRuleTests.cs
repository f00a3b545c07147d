using AggregationService.Core.Algorithms.Linear;

namespace AggregationService.Core.Tests.Algorithms.Weighting;

/// <summary>Forecasts against the rules as the papers state them, worked out the slow way.</summary>
public class ExponentialRuleTests
{
    [Theory]
    [InlineData("range square", "'aggregating'", 2.0 / 9)]
    [InlineData("range square", "'weak-aggregating', 'substitution': 'minimax'", 1.0 / 9)]
    [InlineData("range absolute", "'weak-aggregating', 'substitution': 'minimax'", 1.0 / 3)]
    [InlineData("range pinball", "'weak-aggregating', 'substitution': 'minimax'", 1 / 2.4)]
    public void The_substitution_is_the_forecast_that_is_best_in_the_worst_case(
        string game,
        string algorithm,
        double rate
    )
    {
        rate *= algorithm.Contains("weak") ? 2 * Math.Sqrt(Math.Log(3)) : 1;
        var duel = new Duel(Configurations.Of(game, algorithm), 0, 3);
        double[] predictions = [-0.7, 0.1, 1.9];
        double[] grid = [.. Enumerable.Range(0, 101).Select(i => -1 + (0.03 * i))];
        var g = Array.ConvertAll(grid, y =>
            -Math.Log(predictions.Average(x => Math.Exp(-rate * duel.Loss([x], [y])))) / rate
        );
        double WorstCase(double forecast) => grid.Select((y, i) => duel.Loss([forecast], [y]) - g[i]).Max();

        var issued = duel.Aggregator.Forecast(Configurations.Named(predictions)).Value;
        Assert.True(WorstCase(issued) < Math.Min(WorstCase(issued - 1e-6), WorstCase(issued + 1e-6)));
    }

    [Fact]
    public void Defensive_lets_no_outcome_raise_its_potential()
    {
        var random = new Random(5);
        var aggregator = new Aggregator(Configurations.Of("binary absolute", "'defensive'"));
        var regrets = new double[5];
        double rounds = 0;
        double rates = 0;
        for (var round = 0; round < 200; round++)
        {
            var discount = random.Next(10) == 0 ? 0.5 : 1;
            var votes = Array.ConvertAll(regrets, _ => (double)random.Next(2));
            var forecast = aggregator.Play(votes, votes[round / 50], discount).Value;
            rounds = (discount * rounds) + 1;
            var rate = 1 / Math.Sqrt(rounds);
            double[] After(double y) =>
                [
                    .. regrets.Zip(votes, (regret, vote) =>
                        (discount * regret) + Math.Abs(forecast - y) - Math.Abs(vote - y)
                    ),
                ];
            double Potential(IEnumerable<double> of, double summedRates) =>
                of.Sum(regret =>
                    Enumerable
                        .Range(1, 5)
                        .Sum(j => Math.Exp((j * rate * regret) - (j * j * rate * summedRates / 2)) / (j * j))
                );

            var before = Potential(regrets.Select(regret => discount * regret), discount * rates);
            rates = (discount * rates) + rate;
            Assert.True(Math.Max(Potential(After(0), rates), Potential(After(1), rates)) <= before);
            regrets = After(votes[round / 50]);
        }
    }

    [Fact]
    public void AdaHedge_sets_its_rate_from_the_mixability_gaps()
    {
        var random = new Random(6);
        var aggregator = new Aggregator(Configurations.Of("point absolute", "'adahedge'"));
        double[] totals = [1, 2, 6];
        aggregator.Play(totals, 0);
        var gaps = 3.0 - 1;
        for (var round = 0; round < 50; round++)
        {
            var rate = Math.Log(3) / gaps;
            var weights = Array.ConvertAll(totals, total =>
                Math.Exp(-rate * total) / totals.Sum(other => Math.Exp(-rate * other))
            );
            var losses = Array.ConvertAll(totals, _ => 4 * random.NextDouble());
            var mean = weights.Zip(losses, (w, loss) => w * loss).Sum();
            Assert.Equal(mean, aggregator.Play(losses, 0).Value, 1e-10);
            gaps += mean + (Math.Log(weights.Zip(losses, (w, loss) => w * Math.Exp(-rate * loss)).Sum()) / rate);
            totals = [.. totals.Zip(losses, (total, loss) => total + loss)];
        }
    }

    [Theory]
    [InlineData("'hedge'")]
    [InlineData("'hedge', 'gradient': true")]
    [InlineData("'hedge', 'schedule': 'doubling'")]
    [InlineData("'unbounded-square'")]
    [InlineData("'ogd'")]
    [InlineData("'ftrl'")]
    [InlineData("'adagrad'")]
    public void Without_a_rate_the_data_s_scale_does_not_matter(string algorithm)
    {
        double[] Forecasts(double scale)
        {
            var random = new Random(7);
            var aggregator = new Aggregator(Configurations.Of("point square", algorithm));
            double Draw() => scale * random.NextDouble();
            return
            [
                .. Enumerable
                    .Range(0, 30)
                    .Select(_ => aggregator.Play([Draw(), Draw(), 2 * Draw()], Draw()).Value / scale),
            ];
        }

        Assert.All([1e-50, 1e49], scale =>
            Assert.Equal(Forecasts(1), Forecasts(scale), (left, right) => Math.Abs(left - right) < 1e-9)
        );
    }

    [Fact]
    public void Hedge_counts_a_round_of_weight_two_twice_and_discounts_before_the_round()
    {
        var aggregator = new Aggregator(Configurations.Of("point absolute", "'hedge', 'beta': 0.5"));
        aggregator.Play([0, 1], 0, weight: 4);
        Assert.Equal(0.2, aggregator.Play([0, 1], 0, discount: 0.5).Value, 1e-12);
    }

    [Fact]
    public void One_wild_prediction_does_not_blur_the_other_experts()
    {
        var aggregator = new Aggregator(Configurations.Of("point square", "'hedge', 'beta': 0.5"));
        aggregator.Play([0, 1, 1e40], 0);
        Assert.Equal(1.0 / 3, aggregator.Play([0, 1, 0], 0).Value, 1e-12);
    }

    [Fact]
    public void An_absent_expert_gains_no_regret_and_a_newcomer_starts_without_any()
    {
        var aggregator = new Aggregator(Configurations.Of("point absolute", "'hedge', 'beta': 0.5"));
        aggregator.Play([0, 2], 0);
        aggregator.Play([5, double.NaN], 0);
        Assert.Equal([4 / 7.0, 1 / 7.0, 2 / 7.0], aggregator.Play([0, 0, 0], 0).Weights.Values, (left, right) =>
            Math.Abs(left - right) < 1e-12
        );
    }

    [Fact]
    public void The_doubling_trick_starts_again_in_rounds_two_four_and_eight()
    {
        var aggregator = new Aggregator(Configurations.Of("binary absolute", "'hedge', 'schedule': 'doubling'"));
        Assert.Equal(
            [1, 2, 4, 8],
            Enumerable.Range(1, 12).Where(_ => aggregator.Play([0, 1], 0).Value == 0.5).ToArray()
        );
    }

    [Fact]
    public void Aggregating_stays_among_the_experts_when_the_range_is_far_too_wide()
    {
        var aggregator = new Aggregator(
            Configurations.Of("point square", "'aggregating'") with
            {
                Forecast = new() { Range = [-1e50, 1e50] },
            }
        );
        Assert.Equal(3, aggregator.Play([2, 4], 0).Value, 1e-12);
    }

    [Fact]
    public void Draws_follow_the_weights_and_the_seed()
    {
        static double[] Draws(int seed)
        {
            var options = Configurations.Of("point square", $"'hedge', 'eta': 1, 'mode': 'sample', 'seed': {seed}");
            var aggregator = new Aggregator(
                options with
                {
                    Prior = new Dictionary<string, double> { ["e0"] = 6, ["e1"] = 3 },
                }
            );
            return
            [
                .. Enumerable.Range(0, 2000).Select(_ => aggregator.Forecast(Configurations.Named([5.0, 9, 7])).Value),
            ];
        }

        var draws = Draws(1);
        Assert.All([(5, 0.6), (9, 0.3), (7, 0.1)], expected =>
            Assert.Equal(expected.Item2, draws.Count(draw => draw == expected.Item1) / 2000.0, 0.04)
        );
        Assert.Equal(draws, Draws(1));
        Assert.NotEqual(draws, Draws(2));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void No_point_of_the_domain_is_nearer_than_the_projection(bool ontoSimplex)
    {
        var random = new Random(8);
        double[] Draw(double scale) => [.. Enumerable.Range(0, 6).Select(_ => scale * (random.NextDouble() - 0.5))];
        for (var trial = 0; trial < 100; trial++)
        {
            var point = Draw(4);
            var metric = Array.ConvertAll(Draw(10), Math.Exp);
            var nearest = point.ToArray();
            if (ontoSimplex)
            {
                Projection.OntoSimplex(nearest, metric);
                Assert.True(nearest.Min() >= 0 && Math.Abs(nearest.Sum() - 1) < 1e-12);
            }
            else
            {
                Projection.OntoBall(nearest, 0.5, metric);
                Assert.InRange(Projection.Norm(nearest), 0, 0.5 + 1e-12);
            }

            // At the minimum, no point of the domain lies further down the distance's gradient.
            double[] slope = [.. metric.Select((stiffness, i) => stiffness * (nearest[i] - point[i]))];
            Assert.Equal(
                ontoSimplex ? slope.Min() : -0.5 * Projection.Norm(slope),
                slope.Zip(nearest, (g, w) => g * w).Sum(),
                1e-8
            );
        }
    }
}
