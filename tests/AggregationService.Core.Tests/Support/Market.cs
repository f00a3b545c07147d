namespace AggregationService.Core.Tests.Support;

/// <summary>One forecast of a generated panel. Each expert has its numbers, or null where it is absent.</summary>
internal sealed record Case(int Series, int Origin, int Horizon, double[][] Predictions, double Outcome)
{
    public int Target => Origin + Horizon;

    /// <summary>The size of its series, by which errors are divided.</summary>
    public double Size { get; init; } = 1;

    public Case With(int expert, Func<double, double> change) =>
        this with
        {
            Predictions = [.. Predictions.Select((values, k) => k == expert ? [.. values.Select(change)] : values)],
        };

    public Case Without(int expert) =>
        this with
        {
            Predictions = [.. Predictions.Select((values, k) => k == expert ? null : values)],
        };
}

/// <summary>Seeded panels, and the means to play them.</summary>
internal static class Market
{
    /// <summary>
    /// Series whose sizes span four orders of magnitude, each a slow wave around 100 sizes. Each expert sees it through
    /// its own noise, and the outcome adds noise of deviation 1, so no forecast has a squared error below 1.
    /// </summary>
    public static List<Case> Noisy(int series, int origins, int horizons, params double[] deviations)
    {
        var random = new Random(23);
        double Noise() => Math.Sqrt(6) * (random.NextDouble() - random.NextDouble());
        var cases = new List<Case>();
        for (var s = 0; s < series; s++)
        {
            var size = Math.Pow(10, s % 5);
            for (var target = 1; target < origins + horizons; target++)
            {
                var wave = 100 + (10 * Math.Sin(s + (target / 4.0)));
                var outcome = size * (wave + Noise());
                for (var origin = Math.Max(target - horizons, 0); origin < Math.Min(target, origins); origin++)
                {
                    double[][] predictions =
                    [
                        .. deviations.Select(deviation => new[] { size * (wave + (deviation * Noise())) }),
                    ];
                    cases.Add(new Case(s, origin, target - origin, predictions, outcome) { Size = size });
                }
            }
        }

        return cases;
    }

    /// <summary>The answer to each case, in their order.</summary>
    public static List<CombinedForecast> Play(AggregatorOptions options, IReadOnlyList<Case> cases)
    {
        var panel = new Panel(options);
        panel.Report(Outcomes(cases));
        return [.. panel.Forecast(cases.Select(Row)).Forecasts];
    }

    public static IEnumerable<OutcomeRow> Outcomes(IEnumerable<Case> cases) =>
        cases
            .DistinctBy(one => (one.Series, one.Target))
            .Select(one => new OutcomeRow($"s{one.Series}", Day(one.Target), one.Outcome));

    public static ForecastRow Row(Case one)
    {
        var named = one.Predictions.Index().Where(expert => expert.Item is not null).ToList();
        return named[0].Item.Length == 1
            ? new(
                $"s{one.Series}",
                Day(one.Origin),
                Day(one.Target),
                named.ToDictionary(x => $"e{x.Index}", x => x.Item[0])
            )
            : new(
                $"s{one.Series}",
                Day(one.Origin),
                Day(one.Target),
                named.ToDictionary(x => $"e{x.Index}", x => x.Item)
            );
    }

    /// <summary>The mean squared error of the cases counted, each in its series' size.</summary>
    public static double Error(AggregatorOptions options, IReadOnlyList<Case> cases, Func<Case, bool> isCounted) =>
        cases
            .Zip(Play(options, cases))
            .Where(pair => isCounted(pair.First))
            .Average(pair => Math.Pow((pair.Second.Value - pair.First.Outcome) / pair.First.Size, 2));

    private static DateOnly Day(int step) => new DateOnly(2026, 1, 5).AddDays(step);
}
