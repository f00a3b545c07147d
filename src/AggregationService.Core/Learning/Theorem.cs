namespace AggregationService.Core.Learning;

/// <summary>A theorem's two sides on one session, or the reason why there is none.</summary>
/// <param name="Source">The paper and the theorem, as users cite them.</param>
/// <param name="Regret">The quantity that the theorem bounds.</param>
/// <param name="Bound">Its bound now.</param>
/// <param name="Covers">
/// The departures from the plain protocol under which it still holds. Any other makes it lapse.
/// </param>
internal sealed record Theorem(string? Source, double? Regret, double? Bound, Departures Covers = Departures.None)
{
    /// <summary>A failed assumption that only the learner can see, as a sentence.</summary>
    public string? Lapse { get; init; }

    public static Theorem None(string reason) => new(null, null, null) { Lapse = reason };
}

/// <summary>The ways in which a session has left the protocol that most papers assume.</summary>
[Flags]
internal enum Departures
{
    None = 0,

    /// <summary>A forecast was issued before an earlier round's first outcome came.</summary>
    Overlap = 1,
    Revision = 2,
    Void = 4,

    /// <summary>The experts present were not the same in every round.</summary>
    Absence = 8,
    Discount = 16,
    RoundWeight = 32,
    UnequalPriors = 64,
    OutcomeOutsideRange = 128,
    PredictionOutsideRange = 256,

    /// <summary>The preempt policy changed a loss.</summary>
    Offset = 512,

    /// <summary>The log was learned again under other settings, so earlier forecasts were not this learner's.</summary>
    Relearning = 1024,

    /// <summary>Those that touch only the forecasts issued. On replay, the learner meets none of them.</summary>
    OnlyAsIssued = Overlap | Revision | Void | Relearning,

    /// <summary>For theorems that make no use of the range.</summary>
    OutsideRange = OutcomeOutsideRange | PredictionOutsideRange,
}

/// <summary>
/// What a theorem may use beside the learner's own sums: the forecasts as issued, against current outcomes.
/// </summary>
internal sealed record Evidence(
    Scoreboard Scores,
    RevisionTally Revisions,
    RevisionPolicy Policy,
    Departures Departures
)
{
    /// <summary>
    /// Whether the theorem is asked of the learner's own forecasts on replay, and not of those issued.
    /// </summary>
    public bool IsReplay { get; init; }
}
