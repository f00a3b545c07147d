using MathNet.Numerics.LinearAlgebra;

namespace AggregationService.Core.Tests.Algorithms.Regression;

/// <summary>The regressions, against their formulas and theorems worked out afresh from the whole history.</summary>
public class RegressionTests
{
    private const double Low = -1;
    private const double High = 2;
    private const double Middle = 0.5;
    private const double Ridge = 0.3;

    private static readonly Dictionary<string, Func<Vector<double>, Vector<double>, double>> Kernels = new()
    {
        ["'aar'"] = (x, y) => x * y,
        ["'kernel-aar', 'kernel': {'name': 'linear'}"] = (x, y) => x * y,
        ["'kernel-aar', 'kernel': {'name': 'polynomial', 'degree': 3, 'offset': 0.5}"] = (x, y) =>
            Math.Pow((x * y) + 0.5, 3),
        ["'kernel-aar', 'kernel': {'width': 0.7}"] = (x, y) => Math.Exp(-((x - y) * (x - y)) / 0.98),
    };

    public static TheoryData<string> Algorithms => [.. Kernels.Keys];

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void Forecast_regret_and_bound_are_the_paper_s_in_every_round(string algorithm)
    {
        foreach (var (history, guarantee) in Play($"{algorithm}, 'a': 0.3", heaviest: 3))
        {
            var (forecast, ruleLoss, overhead) = WorkOut(history, Kernels[algorithm], Ridge);
            Assert.Equal(forecast, history[^1].Forecast, 1e-8);
            Assert.Equal(Loss(history) - ruleLoss, guarantee.Regret.Value, 1e-7);
            Assert.Equal(overhead, guarantee.Bound.Value, 1e-7);
            Assert.True(guarantee.Applies && Loss(history) <= ruleLoss + overhead);
        }
    }

    [Fact]
    public void Without_a_ridge_it_keeps_up_with_every_one_on_the_grid()
    {
        const string Gaussian = "'kernel-aar', 'kernel': {'width': 0.7}";
        foreach (var (history, guarantee) in Play(Gaussian, heaviest: 1))
        {
            var promised =
                Enumerable
                    .Range(-4, 6)
                    .Select(j => WorkOut(history, Kernels[Gaussian], Math.Pow(8, j)))
                    .Min(best => best.RuleLoss + best.Overhead) + (4.5 * Math.Log(6));
            Assert.True(guarantee.Applies && Loss(history) <= promised);
            Assert.Equal(promised - Loss(history), guarantee.Bound.Value - guarantee.Regret.Value, 1e-6);
        }
    }

    [Fact]
    public void A_horizon_sets_the_ridge_to_its_root() =>
        Assert.Equal(
            Play("'kernel-aar', 'a': 7", heaviest: 1).Select(turn => turn.History[^1].Forecast),
            Play("'kernel-aar', 'horizon': 49", heaviest: 1).Select(turn => turn.History[^1].Forecast)
        );

    [Fact]
    public void A_full_window_forecasts_from_its_rounds_alone_and_says_so()
    {
        const string Gaussian = "'kernel-aar', 'kernel': {'width': 0.7}";
        foreach (var (history, guarantee) in Play($"{Gaussian}, 'a': 0.3, 'window': 6", heaviest: 3))
        {
            Assert.Equal(
                WorkOut([.. history.TakeLast(7)], Kernels[Gaussian], Ridge).Forecast,
                history[^1].Forecast,
                1e-9
            );
            Assert.Equal(
                history.Count <= 6 ? null : "The window of 6 has dropped rounds, and the theorem needs them all.",
                guarantee.Reason
            );
        }
    }

    [Fact]
    public void The_linear_kernel_equals_aar_with_absent_and_new_experts()
    {
        var random = new Random(2);
        var linear = new Aggregator(Configurations.Of("range square", "'aar'"));
        var kernel = new Aggregator(
            Configurations.Of("range square", "'kernel-aar', 'a': 1, 'kernel': {'name': 'linear'}")
        );
        for (var round = 0; round < 40; round++)
        {
            double[] predictions =
            [
                .. Enumerable
                    .Range(0, 2 + (round / 10))
                    .Select(k => k > 0 && random.Next(4) == 0 ? double.NaN : random.NextDouble()),
            ];
            var outcome = random.NextDouble();
            var discount = round % 7 == 0 ? 0.6 : 1;
            var forecast = linear.Play(predictions, outcome, discount);
            Assert.Equal(forecast.Value, kernel.Play(predictions, outcome, discount).Value, 1e-10);
            Assert.Equal(
                forecast.Value,
                Configurations
                    .Named(predictions)
                    .Where(x => !double.IsNaN(x.Value))
                    .Sum(x => x.Value * forecast.Weights[x.Key]),
                1e-10
            );
        }
    }

    [Theory]
    [InlineData("'aar'")]
    [InlineData("'kernel-aar'")]
    public void The_mean_breaks_the_bound_that_the_regression_keeps(string algorithm)
    {
        var mean = new Aggregator(Configurations.Of("range square", "'mean'"));
        var aar = new Aggregator(Configurations.Of("range square", algorithm));
        for (var round = 0; round < 100; round++)
        {
            Array.ForEach([mean, aar], aggregator => aggregator.Play([1, -1], 1));
        }

        var guarantee = aar.Regret().Guarantee;
        Assert.True(guarantee.Applies);
        Assert.True(mean.Regret().Loss - (aar.Regret().Loss - guarantee.Regret) > guarantee.Bound);
    }

    [Fact]
    public void Following_the_leader_on_features_is_least_squares_within_its_bound()
    {
        foreach (var (history, guarantee) in Play("'follow-the-leader'", heaviest: 3, duplicate: true))
        {
            var inputs = Matrix<double>.Build.DenseOfRowVectors(
                history.Select(round => round.Inputs * Math.Sqrt(round.Share))
            );
            var outcomes = Vector<double>.Build.DenseOfEnumerable(
                history.Select(round => round.Outcome * Math.Sqrt(round.Share))
            );
            var errors = (inputs * (inputs.PseudoInverse() * outcomes)) - outcomes;
            Assert.Equal(Loss(history) - (errors * errors), guarantee.Regret.Value, 1e-6);
            Assert.True(guarantee.Applies && Loss(history) - (errors * errors) <= guarantee.Bound + 1e-9);
        }
    }

    [Fact]
    public void The_running_mean_s_regret_is_logarithmic()
    {
        var aggregator = new Aggregator(Configurations.Of("point square", "'follow-the-leader'"));
        for (var round = 1; round <= 500; round++)
        {
            var forecast = aggregator.Regress([1]);
            aggregator.Report(forecast.Round, forecast.Value < 0.5 ? 1 : 0);
            Assert.True(
                aggregator.Regret().Guarantee is { Applies: true } guarantee
                    && guarantee.Bound <= 1 + Math.Log(round) + 1e-9
            );
        }
    }

    [Theory]
    [InlineData("'ogd', 'domain': 'ball', 'radius': 2", 0.0)]
    [InlineData("'ogd', 'domain': 'ball', 'radius': 2, 'eta': 0.05", 0.0)]
    [InlineData("'ogd', 'domain': 'ball', 'radius': 2, 'strongConvexity': 0.5", 0.5)]
    [InlineData("'ogd', 'domain': 'free', 'strongConvexity': 4", 4.0)]
    [InlineData("'ftrl', 'domain': 'ball', 'radius': 2", 0.0)]
    [InlineData("'ftrl', 'domain': 'ball', 'radius': 2, 'schedule': 'doubling'", 0.0)]
    [InlineData("'adagrad', 'domain': 'ball', 'radius': 2", 0.0)]
    public void A_gradient_learner_keeps_up_with_the_best_linear_rule(string algorithm, double strongConvexity)
    {
        foreach (var (history, guarantee) in Play(algorithm, heaviest: 3, rounds: 150))
        {
            var gradients = history
                .Select(round => 2 * round.Share * (round.Forecast - round.Outcome) * round.Inputs)
                .Aggregate((sum, next) => sum + next);
            var curvature = strongConvexity * history.Sum(round => round.Share);
            var length = Math.Min(gradients.L2Norm() / curvature, algorithm.Contains("free") ? double.MaxValue : 2);
            var played = history.Sum(round =>
                round.Share
                * ((2 * (round.Forecast - round.Outcome) * round.Forecast) + (strongConvexity * round.SquaredNorm / 2))
            );
            var regret = played + (length * gradients.L2Norm()) - (curvature * length * length / 2);
            Assert.Equal(regret, guarantee.Regret.Value, 1e-7);
            Assert.True(guarantee.Applies && regret <= guarantee.Bound + 1e-9, guarantee.ToString());
        }
    }

    private static double Loss(List<Past> history) =>
        history.Sum(round => round.Share * Math.Pow(round.Forecast - round.Outcome, 2));

    /// <summary>
    /// Formula 33 for the last round, and the two parts of Theorem 5's right side for the best function.
    /// </summary>
    private static (double Forecast, double RuleLoss, double Overhead) WorkOut(
        List<Past> history,
        Func<Vector<double>, Vector<double>, double> kernel,
        double ridge
    )
    {
        var roots = history.ConvertAll(round => Math.Sqrt(round.Share));
        var gram = Matrix<double>.Build.Dense(history.Count, history.Count, (i, j) =>
            roots[i] * roots[j] * kernel(history[i].Inputs, history[j].Inputs)
        );
        var factor = (gram + (ridge * Matrix<double>.Build.DenseIdentity(history.Count))).Cholesky();
        var outcomes = Vector<double>.Build.Dense(history.Count, i => roots[i] * history[i].Outcome);
        var coefficients = factor.Solve(outcomes);
        var errors = (gram * coefficients) - outcomes;
        var logDeterminant = factor.DeterminantLn - (history.Count * Math.Log(ridge));
        outcomes[^1] = roots[^1] * Middle;
        return (
            Math.Clamp(outcomes * factor.Solve(gram.Column(history.Count - 1) / roots[^1]), Low, High),
            errors * errors,
            (ridge * (coefficients * (gram * coefficients)))
                + (history.Max(round => round.Weight) * 9 / 4 * logDeterminant)
        );
    }

    /// <summary>
    /// The opponent mostly takes the end of the range that is further from the forecast, and discounts when the learner
    /// did well.
    /// </summary>
    private static IEnumerable<(List<Past> History, Guarantee Guarantee)> Play(
        string algorithm,
        double heaviest,
        int rounds = 36,
        bool duplicate = false
    )
    {
        foreach (var seed in new[] { 0, 1 })
        {
            var random = new Random(seed);
            var aggregator = new Aggregator(Configurations.Of("range square", algorithm));
            List<Past> history = [];
            while (history.Count < rounds)
            {
                var wasClose = history is [.., var last] && Math.Abs(last.Forecast - last.Outcome) < 1;
                var discount = seed != 0 && wasClose ? 0.3 + (0.7 * random.NextDouble()) : 1;
                var weight = seed == 0 ? 1 : heaviest * (1 - (0.9 * random.NextDouble()));
                var first = (2 * random.NextDouble()) - 1;
                var second = random.NextDouble();
                double[] features = [first, second, duplicate && seed == 0 ? 2 * first : 1];
                var forecast = aggregator.Regress(features, discount, weight);
                var farEnd = forecast.Value < Middle ? High : Low;
                var outcome = random.Next(3) == 0 ? first + second : farEnd;
                aggregator.Report(forecast.Round, outcome);
                history = history.ConvertAll(round => round with { Share = discount * round.Share });
                history.Add(
                    new(
                        Vector<double>.Build.Dense(features),
                        forecast.Value,
                        outcome,
                        weight,
                        weight,
                        forecast.Weights.Values.Sum(w => w * w)
                    )
                );
                yield return (history, aggregator.Regret().Guarantee);
            }
        }
    }

    /// <summary>A round, whose share is its weight times the discounts since.</summary>
    private sealed record Past(
        Vector<double> Inputs,
        double Forecast,
        double Outcome,
        double Weight,
        double Share,
        double SquaredNorm
    );
}
