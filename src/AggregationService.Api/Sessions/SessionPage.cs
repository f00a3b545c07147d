using AggregationService.Core.Scoring;
using AggregationService.Storage.Sessions.State;

namespace AggregationService.Api.Sessions;

/// <summary>A page of sessions.</summary>
/// <param name="Next">The cursor of the next page; null on the last.</param>
/// <param name="Totals">Counts over all pages, if they were asked for.</param>
internal sealed record SessionPage(IReadOnlyList<SessionEntry> Sessions, string? Next, SessionTotals? Totals = null);

/// <summary>How many sessions match the filter. A closed session counts in none of the troubles.</summary>
internal sealed class SessionTotals
{
    public long Sessions { get; private set; }

    public long Closed { get; private set; }

    /// <summary>Those that lost more than the plain mean in their last 28 scored rounds.</summary>
    public long BehindMean { get; private set; }

    /// <summary>Those in which an active expert was screened in the last 28 rounds.</summary>
    public long Screened { get; private set; }

    /// <summary>Those from whose latest round an expert of the last 28 is missing.</summary>
    public long Missing { get; private set; }

    public void Count(SessionSummary summary)
    {
        Sessions++;
        if (summary.IsClosed)
        {
            Closed++;
            return;
        }

        var mean = summary.Recent?.Mean;
        BehindMean += mean is not null && ConfidenceSequence.Lead(mean.Loss + mean.Regret, mean.Loss) < 0 ? 1 : 0;
        Screened += summary.Screened.Length > 0 ? 1 : 0;
        Missing += summary.Missing.Length > 0 ? 1 : 0;
    }
}

/// <summary>A session with its headline scores.</summary>
internal sealed class SessionEntry(SessionInfo info)
{
    public string Id => info.Id;

    public string Algorithm => info.Plan.AlgorithmName;

    public ForecastKind Kind => info.Plan.Game.Kind;

    public IReadOnlyDictionary<string, string> Labels => info.Labels;

    public DateTimeOffset CreatedAt => info.CreatedAt;

    /// <summary>When it was last written to.</summary>
    public DateTimeOffset UpdatedAt => info.UpdatedAt;

    public DateTimeOffset? LastOutcomeAt => info.Summary.LastOutcomeAt;

    /// <summary>The rounds that have an outcome.</summary>
    public long Rounds => info.Summary.Rounds;

    /// <summary>The rounds that wait for one.</summary>
    public long OpenRounds => info.OpenRounds;

    public double Loss => info.Summary.Loss;

    public double MeanLoss => Loss / Math.Max(Rounds, 1);

    public double Regret => info.Summary.Regret;

    public string? BestExpert => info.Summary.BestExpert;

    /// <summary>That expert's loss, over the rounds in which it took part.</summary>
    public double? BestExpertLoss => info.Summary.BestExpertLoss;

    public GuaranteeState Guarantee =>
        new(info.Summary.GuaranteeApplies, info.Summary.BoundedRegret, info.Summary.Bound);

    /// <summary>The regret at up to 24 evenly spaced rounds.</summary>
    public IReadOnlyList<double> Trend => info.Summary.Trend;

    /// <summary>Whether it refuses new rounds.</summary>
    public bool Closed => info.Summary.IsClosed;

    public RecentScores? Recent => info.Summary.Recent;

    /// <summary>The active experts who were screened in the last 28 rounds; at most 100.</summary>
    public IReadOnlyList<string> Screened => info.Summary.Screened;

    /// <summary>The active experts who were in one of the last 28 rounds, but not in the latest; at most 100.</summary>
    public IReadOnlyList<string> Missing => info.Summary.Missing;
}

/// <summary>Whether the algorithm's theorem applies, with its two sides if it has one.</summary>
internal sealed record GuaranteeState(bool Applies, double? Regret, double? Bound);
