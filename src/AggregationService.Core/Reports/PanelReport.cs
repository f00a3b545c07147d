namespace AggregationService.Core;

/// <summary>
/// How a panel's forecasts have done against the current outcomes. A round is one forecast, and losses are sums. Series
/// differ in size, so judge a rival by its <see cref="RivalScore.RelativeLoss"/>.
/// </summary>
public sealed record PanelReport
{
    internal PanelReport() { }

    /// <summary>The forecasts that have an outcome.</summary>
    public long Rounds { get; init; }

    /// <summary>The forecasts that wait for one.</summary>
    public long OpenRounds { get; init; }

    /// <summary>The combined forecast's loss.</summary>
    public double Loss { get; init; }

    /// <summary>The loss for each round.</summary>
    public double MeanLoss { get; init; }

    /// <summary>The largest regret against any expert who is not retired.</summary>
    public double Regret { get; init; }

    /// <summary>
    /// The expert against whom the regret is largest, of those not retired; null until one is scored.
    /// </summary>
    public string? BestExpert { get; init; }

    /// <summary>
    /// The errors of the point forecasts or of the medians; null for other kinds, and before any outcome.
    /// </summary>
    public ErrorScores? Errors { get; init; }

    /// <summary>The combination against the plain mean of the experts present.</summary>
    public RivalScore Mean { get; init; } = new();

    /// <summary>The combination against their plain median.</summary>
    public RivalScore Median { get; init; } = new();

    /// <summary>
    /// Each expert's scores, by name. Its weight is its mean at the latest origin, and its rounds are origins.
    /// </summary>
    public IReadOnlyDictionary<string, ExpertScore> Experts { get; init; } = new Dictionary<string, ExpertScore>();

    /// <summary>How the prediction intervals have done; null if none were asked for.</summary>
    public IReadOnlyList<IntervalScore>? Intervals { get; init; }

    /// <summary>What these scores leave out because old origins were trimmed; null if nothing.</summary>
    public string? Note { get; init; }
}
