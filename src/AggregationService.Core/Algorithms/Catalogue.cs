using System.Text.Json.Nodes;
using AggregationService.Core.Algorithms.Baselines;
using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Algorithms.Gradient;
using AggregationService.Core.Algorithms.Regression;
using AggregationService.Core.Algorithms.Screening;
using AggregationService.Core.Algorithms.Weighting;
using AggregationService.Core.Games;
using AggregationService.Core.Learning;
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

    public static Algorithm Default => AutoAlgorithm.Algorithm;

    /// <summary>In the order in which users see them.</summary>
    public static IReadOnlyList<Algorithm> All { get; } =
    [
        AutoAlgorithm.Algorithm,
        MLPoly.Algorithm,
        Boa.Algorithm,
        MLProd.Algorithm,
        MLEwa.Algorithm,
        FixedShare.Algorithm,
        Ridge.Algorithm,
        Mean.Algorithm,
        Median.Algorithm,
        LinearPool.Algorithm,
        UnboundedSquare.Algorithm,
        Aggregating.Algorithm,
        WeakAggregating.Algorithm,
        Defensive.Algorithm,
        Aar.Algorithm,
        KernelAar.Algorithm,
        Halving.Algorithm,
        WeightedMajority.Algorithm,
        Hedge.Algorithm,
        AdaHedge.Algorithm,
        FollowTheLeader.Algorithm,
        RegularisedLeader.Algorithm,
        OnlineGradientDescent.Algorithm,
        AdaGrad.Algorithm,
    ];

    public static Algorithm Find(string? name) =>
        name is null
            ? Default
            : All.FirstOrDefault(algorithm => algorithm.Name == name)
                ?? throw Invalid(
                    $"algorithm.name is {Quote(name)}; "
                        + $"it must be one of {string.Join(", ", All.Select(algorithm => algorithm.Name))}."
                );

    /// <summary>
    /// As <see cref="Algorithm.Configure"/>, for the algorithm named, and behind a screen if it asks for one.
    /// </summary>
    public static (AlgorithmOptions Options, Func<Learner> NewLearner) Configure(Game game, AlgorithmOptions? options)
    {
        var algorithm = Find(options?.Name);
        var (filled, newLearner) = algorithm.Configure(game, options);
        var needsScreen = (bool?)filled["screen"] == true && !algorithm.HasOwnScreen && Screen.Suits(game);
        return (filled, needsScreen ? () => new ScreenedLearner(game, newLearner()) : newLearner);
    }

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
