using System.Text.Json.Nodes;
using AggregationService.Core.Algorithms;
using AggregationService.Core.Algorithms.Definition;

namespace AggregationService.Api.Algorithms;

internal static class AlgorithmsApi
{
    private static readonly Lazy<AlgorithmList> Listing = new(() => new([.. Catalogue.All.Select(Describe)]));

    public static void MapAlgorithms(this IEndpointRouteBuilder routes) =>
        routes
            .MapGet("/v1/algorithms", () => TypedResults.Ok(Listing.Value))
            .WithTags("Algorithms")
            .WithName("listAlgorithms")
            .WithSummary("List the algorithms, with their parameters and guarantees");

    private static AlgorithmEntry Describe(Algorithm algorithm)
    {
        var games = Catalogue
            .Examples(algorithm)
            .Select(options => (Kind: options.Forecast?.Kind ?? default, Loss: options.Loss?.Name ?? default))
            .Distinct()
            .Order()
            .ToList();
        return new AlgorithmEntry(
            algorithm.Name,
            algorithm == Catalogue.Find(null),
            algorithm.Summary,
            [.. algorithm.AllParameters.Select(Describe)],
            [.. games.Select(game => game.Kind).Distinct()],
            [.. games.Select(game => game.Loss).Distinct()],
            games
                .GroupBy(game => game.Kind.Spelled(), game => game.Loss)
                .ToDictionary(kind => kind.Key, kind => kind.ToArray()),
            algorithm.Guarantee,
            algorithm.Paper
        );
    }

    private static ParameterEntry Describe(Parameter parameter) =>
        new(
            parameter.Name,
            parameter.Type.Spelled(),
            parameter.Description,
            parameter.Default,
            parameter.Choices,
            parameter.Members?.Select(Describe).ToList()
        )
        {
            Minimum = parameter.ExclusiveMinimum ? null : parameter.Minimum,
            Maximum = parameter.ExclusiveMaximum ? null : parameter.Maximum,
            ExclusiveMinimum = parameter.ExclusiveMinimum ? parameter.Minimum : null,
            ExclusiveMaximum = parameter.ExclusiveMaximum ? parameter.Maximum : null,
        };
}

/// <summary>Every algorithm.</summary>
internal sealed record AlgorithmList(IReadOnlyList<AlgorithmEntry> Algorithms);

/// <summary>An algorithm.</summary>
/// <param name="Default">Whether a session that names no algorithm gets this one.</param>
/// <param name="LossesByKind">
/// The losses that it takes for each kind of forecast. Some need a range, or certain parameters.
/// </param>
internal sealed record AlgorithmEntry(
    string Name,
    bool Default,
    string Summary,
    IReadOnlyList<ParameterEntry> Parameters,
    IReadOnlyList<ForecastKind> Kinds,
    IReadOnlyList<LossName> Losses,
    IReadOnlyDictionary<string, LossName[]> LossesByKind,
    string Guarantee,
    string? Paper
);

/// <summary>A parameter of an algorithm.</summary>
/// <param name="Type">number, integer, boolean, string or object.</param>
/// <param name="Members">The members of an object.</param>
internal sealed record ParameterEntry(
    string Name,
    string Type,
    string Description,
    JsonNode? Default,
    IReadOnlyList<string>? Choices,
    IReadOnlyList<ParameterEntry>? Members
)
{
    public double? Minimum { get; init; }

    public double? Maximum { get; init; }

    public double? ExclusiveMinimum { get; init; }

    public double? ExclusiveMaximum { get; init; }
}
