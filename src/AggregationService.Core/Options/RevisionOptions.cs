using System.Text.Json.Serialization;

namespace AggregationService.Core;

/// <summary>What is learned from an outcome that changes. Scores always use the latest value.</summary>
public sealed record RevisionOptions
{
    /// <summary>The policy. The default is to replay.</summary>
    public RevisionPolicy? Policy { get; init; }

    /// <summary>
    /// A round is final once this many further rounds are open. Left out, only its outcome can say so.
    /// </summary>
    public int? Lag { get; init; }

    /// <summary>
    /// When preempting: the share of the estimated gap kept at each final round. Left out, gaps are averaged.
    /// </summary>
    public double? Alpha { get; init; }

    /// <summary>
    /// When preempting: each expert's first-minus-final loss, as estimated before any round is final.
    /// </summary>
    public IReadOnlyDictionary<string, double>? Offsets { get; init; }
}

/// <summary>The ways to learn from an outcome that changes.</summary>
[JsonConverter(typeof(KebabCaseConverter<RevisionPolicy>))]
public enum RevisionPolicy
{
    /// <summary>Learn from the latest value, as if it had been known from the start.</summary>
    Replay,

    /// <summary>Learn from the first report.</summary>
    First,

    /// <summary>Until a round is final, learn from its first report less each expert's usual gap.</summary>
    Preempt,

    /// <summary>Refuse a changed outcome.</summary>
    Reject,
}
