namespace AggregationService.Core;

/// <summary>
/// An algorithm's theorem, evaluated on one session. While it applies, the regret is at most the bound.
/// </summary>
public sealed record Guarantee
{
    internal Guarantee() { }

    /// <summary>Whether every assumption of the theorem has held.</summary>
    public bool Applies { get; init; }

    /// <summary>
    /// The quantity that the theorem bounds: discounted, expected, linearised or against a linear rule, as it requires.
    /// </summary>
    public double? Regret { get; init; }

    /// <summary>The bound now; null if the algorithm has none.</summary>
    public double? Bound { get; init; }

    /// <summary>The paper and the theorem.</summary>
    public string? Source { get; init; }

    /// <summary>Why it does not apply; null while it does.</summary>
    public string? Reason { get; init; }

    /// <summary>
    /// Whether the theorem holds for the same algorithm given each outcome on time and as it now stands. Late,
    /// corrected and voided outcomes do not count against this.
    /// </summary>
    public bool HoldsOnReplay { get; init; }
}
