using AggregationService.Core.Panels.Rows;

namespace AggregationService.Core.Panels.Log;

/// <summary>One report of an outcome, or its withdrawal.</summary>
/// <param name="Value">The outcome as stored; empty for a withdrawal.</param>
/// <param name="AsOf">When it became known; null for its target plus the panel's lag.</param>
/// <param name="IsFinal">Whether it says that the outcome will not change.</param>
internal sealed record Vintage(double[] Value, Moment? AsOf, bool IsFinal)
{
    public bool IsVoid => Value.Length == 0;

    public bool HasValueOf(Vintage other) => Value.AsSpan().SequenceEqual(other.Value);

    public bool HasDateOf(Vintage other) => AsOf?.Instant == other.AsOf?.Instant;
}
