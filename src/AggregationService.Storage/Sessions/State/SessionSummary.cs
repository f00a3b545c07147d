using AggregationService.Core.Sessions;

namespace AggregationService.Storage.Sessions.State;

/// <summary>A session's headline scores, stored with each outcome.</summary>
internal sealed record SessionSummary
{
    /// <summary>The rounds with an outcome.</summary>
    public long Rounds { get; init; }

    public double Loss { get; init; }

    public double Regret { get; init; }

    public string? BestExpert { get; init; }

    public double? BestExpertLoss { get; init; }

    public bool GuaranteeApplies { get; init; }

    /// <summary>The quantity that the theorem bounds.</summary>
    public double? BoundedRegret { get; init; }

    public double? Bound { get; init; }

    public DateTimeOffset? LastOutcomeAt { get; init; }

    /// <summary>The regret at up to 24 evenly spaced rounds.</summary>
    public double[] Trend { get; init; } = [];

    public static SessionSummary Of(Session session, DateTimeOffset? lastOutcomeAt)
    {
        var scores = session.Fold.Scores;
        var (regret, best) = scores.Worst(scores.Plain);
        var guarantee = session.Guarantee();
        return new SessionSummary
        {
            Rounds = scores.Rounds,
            Loss = scores.Plain.Loss,
            Regret = regret,
            BestExpert = session.NameOf(best),
            BestExpertLoss = best is { } expert ? scores.Plain.Losses[expert] : null,
            GuaranteeApplies = guarantee.Applies,
            BoundedRegret = guarantee.Regret,
            Bound = guarantee.Bound,
            LastOutcomeAt = lastOutcomeAt,
            Trend = session.Fold.Trend.Points,
        };
    }
}

/// <summary>What is known of a session without its fold. Immutable.</summary>
internal sealed record SessionInfo(
    string Id,
    SessionPlan Plan,
    IReadOnlyDictionary<string, string> Labels,
    DateTimeOffset CreatedAt
)
{
    public DateTimeOffset UpdatedAt { get; init; } = CreatedAt;

    public long RoundsOpened { get; init; }

    public required SessionSummary Summary { get; init; }

    public long OpenRounds => RoundsOpened - Summary.Rounds;
}
