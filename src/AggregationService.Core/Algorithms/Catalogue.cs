using System.Text.Json.Nodes;
using AggregationService.Core.Algorithms.Field;
using AggregationService.Core.Algorithms.Papers;
using AggregationService.Core.Games;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Algorithms;

/// <summary>Every algorithm, and the games that each can play.</summary>
internal static class Catalogue
{
    private static readonly ForecastOptions[] SampleForecasts =
    [
        new() { Kind = ForecastKind.Point },
        new() { Kind = ForecastKind.Point, Range = [1, 9] },
        new() { Kind = ForecastKind.Binary },
        new()
        {
            Kind = ForecastKind.Vector,
            Size = 3,
            Weights = [0.5, 0.3, 0.2],
        },
        new() { Kind = ForecastKind.Quantiles, Levels = [0.1, 0.5, 0.9] },
        new() { Kind = ForecastKind.Distribution, Edges = [0, 1, 2, 3] },
    ];

    public static IReadOnlyList<Algorithm> All { get; } = [.. FieldAlgorithms.All, .. PaperAlgorithms.All];

    public static Algorithm Find(string? name) =>
        name is null
            ? FieldAlgorithms.Default
            : All.FirstOrDefault(algorithm => algorithm.Name == name)
                ?? throw Invalid(
                    $"algorithm.name is {Quote(name)}; it must be one of {string.Join(", ", All.Select(algorithm => algorithm.Name))}."
                );

    /// <summary>Each variant of an algorithm, with each kind of forecast and loss that it accepts.</summary>
    public static IEnumerable<AggregatorOptions> Examples(Algorithm algorithm) =>
        from variant in algorithm.Variants
        from forecast in SampleForecasts
        from loss in Game.LossesOf(forecast.Kind.GetValueOrDefault())
        let options = new AggregatorOptions
        {
            Forecast = forecast,
            Loss = new() { Name = loss },
            Algorithm = new(algorithm.Name) { Parameters = JsonNode.Parse(variant)?.AsObject() ?? [] },
        }
        where Accepts(algorithm, options)
        select options;

    public static bool Accepts(Algorithm algorithm, AggregatorOptions options)
    {
        try
        {
            algorithm.Configure(Game.From(options.Forecast, options.Loss), options.Algorithm);
            return true;
        }
        catch (RefusalException)
        {
            return false;
        }
    }
}
