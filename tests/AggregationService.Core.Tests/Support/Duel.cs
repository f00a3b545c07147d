namespace AggregationService.Core.Tests.Support;

/// <summary>How a theorem counts a round's regret.</summary>
public enum Counting
{
    Plain,

    /// <summary>With the learner's loss averaged over its draw.</summary>
    Expected,

    /// <summary>On the tangent of a loss that is quadratic or linear.</summary>
    Linearised,
}

/// <summary>
/// A session against an opponent who sees each forecast before choosing the outcome and the next discount. It keeps its
/// own accounts, with its own loss functions.
/// </summary>
internal sealed class Duel(AggregatorOptions options, int seed, int experts, Counting counting = Counting.Plain)
{
    private readonly Random random = new(seed);
    private readonly ForecastKind kind = options.Forecast.Kind ?? ForecastKind.Point;

    public Aggregator Aggregator { get; } = new(options);

    public bool Discounts { get; init; }

    /// <summary>Rounds weigh up to this much; 0 leaves them unweighted.</summary>
    public double Heaviest { get; init; }

    /// <summary>The chance that an outcome is the one that hurts most, rather than one at random.</summary>
    public double Malice { get; init; } = 0.8;

    /// <summary>Discounted, by expert.</summary>
    public double[] Regrets { get; } = new double[experts];

    public double DiscountedRounds { get; private set; }

    /// <summary>Duels that between them have few and many experts, discounts, weights and priors.</summary>
    public static IEnumerable<Duel> Variety(AggregatorOptions options, Counting counting, double heaviest) =>
        Enumerable
            .Range(0, 6)
            .Select(seed => new Duel(
                seed == 5
                    ? options with
                    {
                        Prior = new Dictionary<string, double> { ["e0"] = 0.01, ["e1"] = 7 },
                    }
                    : options,
                seed,
                2 + (seed * 7 % 10),
                counting
            )
            {
                Discounts = seed % 2 == 1,
                Heaviest = seed is 2 or 3 ? heaviest : 0,
            });

    /// <summary>Yields the number of rounds played, after each.</summary>
    public IEnumerable<int> Play(int rounds, Func<int, double[][]>? panel = null)
    {
        for (var round = 1; round <= rounds; round++)
        {
            // It forgets the learner's gains, and mostly keeps its losses.
            var discount =
                Discounts && random.NextDouble() < (Regrets.Max() < 0 ? 0.5 : 0.05) ? 1 - random.NextDouble() : 1;
            var weight = Heaviest > 0 ? Heaviest * (1 - random.NextDouble()) : 1;
            var predictions = panel?.Invoke(round) ?? [.. Enumerable.Range(0, experts).Select(Prediction)];
            var forecast = Aggregator.Forecast(
                Configurations.Named(predictions),
                new RoundOptions { Discount = discount, Weight = weight }
            );
            var candidates = Outcomes(predictions);
            var outcome =
                random.NextDouble() < Malice
                    ? candidates.MaxBy(candidate => After(candidate).Max())
                    : candidates[random.Next(candidates.Length)];
            After(outcome).CopyTo(Regrets, 0);
            DiscountedRounds = (discount * DiscountedRounds) + 1;
            if (kind == ForecastKind.Vector)
            {
                Aggregator.Report(forecast.Round, outcome);
            }
            else
            {
                Aggregator.Report(forecast.Round, outcome[0]);
            }

            yield return round;

            double[] After(double[] candidate) =>
                [
                    .. RoundRegrets(forecast, predictions, candidate)
                        .Select((regret, k) => (discount * Regrets[k]) + (weight * regret)),
                ];
        }
    }

    public double Loss(IReadOnlyList<double> forecast, double[] outcome)
    {
        var y = outcome[0];
        return options.Loss.Name switch
        {
            LossName.Square => forecast
                .Select((f, i) => (options.Forecast.Weights?[i] ?? 1) * (f - outcome[i]) * (f - outcome[i]))
                .Sum(),
            LossName.Absolute => forecast
                .Select((f, i) => (options.Forecast.Weights?[i] ?? 1) * Math.Abs(f - outcome[i]))
                .Sum(),
            LossName.Pinball => forecast
                .Zip(options.Forecast.Levels ?? [0.8], (f, level) => Math.Max(level * (y - f), (level - 1) * (y - f)))
                .Average(),
            LossName.ZeroOne => (forecast[0] >= 0.5) == (y == 1) ? 0 : 1,
            LossName.Log => -Math.Log(kind == ForecastKind.Binary ? Math.Abs(1 - y - forecast[0]) : forecast[(int)y]),
            LossName.Miss => 1 - forecast[(int)y],
            LossName.Brier => forecast.Sum(p => p * p) - (2 * forecast[(int)y]) + 1,
            _ => forecast.Select((_, i) => Math.Pow(forecast.Take(i + 1).Sum() - (y <= i ? 1 : 0), 2)).Sum(),
        };
    }

    private IEnumerable<double> RoundRegrets(CombinedForecast forecast, double[][] predictions, double[] outcome)
    {
        var values = forecast.Values;
        if (counting == Counting.Linearised)
        {
            // A central difference is exact for a quadratic.
            return predictions.Select(x =>
                (Loss([.. values.Zip(x, (f, other) => (2 * f) - other)], outcome) - Loss(x, outcome)) / 2
            );
        }

        var losses = Array.ConvertAll(predictions, x => Loss(x, outcome));
        var own =
            counting == Counting.Plain
                ? Loss(values, outcome)
                : forecast.Weights.Values.Zip(losses, (w, loss) => w * loss).Sum();
        return losses.Select(loss => own - loss);
    }

    // Two experts stay near the extremes, where regret is easiest to force.
    private double[] Prediction(int expert)
    {
        double Draw() =>
            expert < 2
                ? Math.Abs(expert - 0.001 - (0.05 * random.NextDouble()))
                : 0.001 + (0.998 * random.NextDouble());
        double[] draws = [Draw(), Draw(), Draw()];
        return kind switch
        {
            ForecastKind.Binary => [draws[0]],
            ForecastKind.Point => [(3 * draws[0]) - 1],
            ForecastKind.Distribution => [draws[0], (1 - draws[0]) * draws[1], (1 - draws[0]) * (1 - draws[1])],
            _ => [.. draws.Select(draw => (3 * draw) - 1).Order()],
        };
    }

    private double[][] Outcomes(double[][] predictions) =>
        kind switch
        {
            ForecastKind.Binary =>
            [
                [0],
                [1],
            ],
            ForecastKind.Distribution =>
            [
                [0],
                [1],
                [2],
            ],
            ForecastKind.Vector =>
            [
                [-1, -1, -1],
                [2, 2, 2],
                [2, -1, 2],
                predictions[random.Next(experts)],
            ],
            _ =>
            [
                [-1],
                [2],
                [predictions[random.Next(experts)][0]],
            ],
        };
}
