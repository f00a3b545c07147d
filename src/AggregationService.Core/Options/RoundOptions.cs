namespace AggregationService.Core;

/// <summary>What a round may bring beside its predictions.</summary>
public sealed record RoundOptions
{
    /// <summary>The round's key, such as the target date. Left out, one is picked.</summary>
    public string? Round { get; init; }

    /// <summary>Named inputs of a regression algorithm: the same names in every round.</summary>
    public IReadOnlyDictionary<string, double>? Features { get; init; }

    /// <summary>
    /// The share of the past that is kept before this round, in (0, 1]. The default is the session's.
    /// </summary>
    public double? Discount { get; init; }

    /// <summary>A positive factor on this round's losses, in learning and in the scores. The default is 1.</summary>
    public double? Weight { get; init; }
}
