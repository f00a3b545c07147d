using AggregationService.Core.Scoring;
using AggregationService.Core.Sessions;

namespace AggregationService.Storage.Sessions.State;

/// <summary>A session's headline scores, stored with each outcome.</summary>
internal sealed record SessionSummary
{
    private const int MostNames = 100;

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

    /// <summary>Null before the first outcome.</summary>
    public RecentScores? Recent { get; init; }

    /// <summary>The active experts who were screened in the last 28 rounds.</summary>
    public string[] Screened { get; init; } = [];

    /// <summary>The active experts who were in one of the last 28 rounds, but not in the latest.</summary>
    public string[] Missing { get; init; } = [];

    public bool IsClosed { get; init; }

    public static SessionSummary Of(Session session, DateTimeOffset? lastOutcomeAt)
    {
        var scores = session.Fold.Scores;
        var (regret, best) = scores.Worst(scores.Plain, session.Retired);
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
            Recent = session.Fold.Scorecard.Recent.Scores(session.Experts.Names, session.Retired),
            IsClosed = session.Amendments.IsClosed,
        }.WithNewsOf(session);
    }

    /// <summary>
    /// With who is screened and missing now, which a new round may change; itself if that is no news.
    /// </summary>
    public SessionSummary WithNewsOf(Session session)
    {
        var rollCall = session.RollCall();
        var retired = session.Retired;
        var before = Math.Max(session.Log.Count - RecentScores.Span, 0);
        List<string> screened = [];
        List<string> missing = [];
        for (var expert = 0; expert < session.Experts.Count; expert++)
        {
            var presence = rollCall[expert];
            if (presence.Last.Index <= before || retired.Contains(expert))
            {
                continue;
            }

            if (presence.LastScreened.Index > before && screened.Count < MostNames)
            {
                screened.Add(session.Experts[expert]);
            }

            if (presence.Last.Index < session.Log.Count && missing.Count < MostNames)
            {
                missing.Add(session.Experts[expert]);
            }
        }

        return screened.SequenceEqual(Screened) && missing.SequenceEqual(Missing)
            ? this
            : this with
            {
                Screened = [.. screened],
                Missing = [.. missing],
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

    /// <summary>How many of the latest rounds are kept; null for all. Lists do not read it.</summary>
    public int? Keep { get; init; }

    public SessionSetup Setup => new(Plan.Options, Labels, Keep);

    public required SessionSummary Summary { get; init; }

    public long OpenRounds => RoundsOpened - Summary.Rounds;
}
