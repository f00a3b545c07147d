using System.Text.Json.Nodes;
using AggregationService.Core.Games;
using AggregationService.Core.Sessions;

namespace AggregationService.Core.Tests.Support;

/// <summary>One round of point predictions, where NaN is an absent expert.</summary>
internal sealed record Row(double[] Predictions, double Outcome)
{
    public double? Discount { get; init; }

    public double? Weight { get; init; }

    public Step Step =>
        new()
        {
            Predictions = Stories.Panel([.. Predictions.Select(x => double.IsNaN(x) ? null : new[] { x })]),
            Outcome = Observation.Of(Outcome),
            Discount = Discount,
            Weight = Weight,
        };
}

/// <summary>Seeded streams of point forecasts, and the means to play them.</summary>
internal static class Streams
{
    public static AggregatorOptions Options(string algorithm, string parameters = "{}") =>
        new() { Algorithm = new(algorithm) { Parameters = JsonNode.Parse(parameters).AsObject() } };

    public static Session Start(AggregatorOptions options) => new Stories(options, 0).NewSession();

    /// <summary>
    /// Each expert sees a slow wave through its own noise, and the outcome adds noise of deviation 1.
    /// </summary>
    public static List<Row> Noisy(int rounds, params double[] deviations)
    {
        var random = new Random(17);
        double Noise() => Math.Sqrt(6) * (random.NextDouble() - random.NextDouble());
        return
        [
            .. Enumerable
                .Range(0, rounds)
                .Select(t => 100 + (10 * Math.Sin(t / 9.0)))
                .Select(wave => new Row(
                    [.. deviations.Select(deviation => wave + (deviation * Noise()))],
                    wave + Noise()
                )),
        ];
    }

    /// <summary>The answers as issued, when each outcome comes <paramref name="delay"/> rounds late.</summary>
    public static List<Issued> Play(AggregatorOptions options, IReadOnlyList<Row> rows, int delay = 0)
    {
        var session = Start(options);
        var answers = new List<Issued>();
        for (var t = 0; t < rows.Count; t++)
        {
            answers.Add(session.Apply(rows[t].Step with { Round = $"{t}", Outcome = null }, default).Round.Issued);
            if (t >= delay)
            {
                session.Apply(
                    new Step { Round = $"{t - delay}", Outcome = Observation.Of(rows[t - delay].Outcome) },
                    default
                );
            }
        }

        return answers;
    }

    /// <summary>The mean squared error from a round on.</summary>
    public static double Error(AggregatorOptions options, IReadOnlyList<Row> rows, int from = 0, int delay = 0) =>
        Play(options, rows, delay)
            .Zip(rows, (answer, row) => Math.Pow(answer.Forecast[0] - row.Outcome, 2))
            .Skip(from)
            .Average();
}
