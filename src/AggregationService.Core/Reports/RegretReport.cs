namespace AggregationService.Core;

/// <summary>How the forecasts that were issued have done against the current outcomes. Losses are sums.</summary>
public sealed record RegretReport
{
    internal RegretReport() { }

    /// <summary>The rounds that have an outcome.</summary>
    public long Rounds { get; init; }

    /// <summary>The rounds that wait for one.</summary>
    public long OpenRounds { get; init; }

    /// <summary>The combined forecast's loss.</summary>
    public double Loss { get; init; }

    /// <summary>The loss for each round that has an outcome.</summary>
    public double MeanLoss { get; init; }

    /// <summary>The largest regret against any expert. Below zero, the combination has beaten them all.</summary>
    public double Regret { get; init; }

    /// <summary>
    /// The expert against whom the regret is largest, of those not retired; null until one has been scored.
    /// </summary>
    public string? BestExpert { get; init; }

    /// <summary>Each expert's scores, by name.</summary>
    public IReadOnlyDictionary<string, ExpertScore> Experts { get; init; } = new Dictionary<string, ExpertScore>();

    /// <summary>The algorithm's theorem on this session.</summary>
    public Guarantee Guarantee { get; init; } = new();

    /// <summary>The same sums with the discounts applied; null if no round was discounted.</summary>
    public DiscountedScores? Discounted { get; init; }

    /// <summary>How the prediction intervals have done; null if none were asked for.</summary>
    public IReadOnlyList<IntervalScore>? Intervals { get; init; }

    /// <summary>
    /// The errors of the point forecasts or of the medians; null for other kinds, and before any outcome.
    /// </summary>
    public ErrorScores? Errors { get; init; }

    /// <summary>The combination against the plain mean of the experts present.</summary>
    public RivalScore Mean { get; init; } = new();

    /// <summary>The combination against their plain median.</summary>
    public RivalScore Median { get; init; } = new();

    /// <summary>
    /// The loss of the forecasts issued, less that of the forecasts that the algorithm makes when it has every earlier
    /// outcome. It is discounted as the session is. It is a measurement, and no part of the guarantee.
    /// </summary>
    public double LatenessCost { get; init; }

    /// <summary>What these scores leave out because old rounds were trimmed; null if nothing.</summary>
    public string? Note { get; init; }
}

/// <summary>One expert's scores over the rounds in which it took part.</summary>
public sealed record ExpertScore
{
    internal ExpertScore() { }

    /// <summary>The rounds with an outcome in which it took part.</summary>
    public long Rounds { get; init; }

    /// <summary>Its loss.</summary>
    public double Loss { get; init; }

    /// <summary>The combination's loss in those rounds, less its own.</summary>
    public double Regret { get; init; }

    /// <summary>Its weight in the next round, if every expert takes part.</summary>
    public double Weight { get; init; }

    /// <summary>
    /// How far luck could have moved the regret, either way; null while the rounds are too few to say.
    /// </summary>
    public double? Radius { get; init; }

    /// <summary>In a panel: the combination's loss over its own, as <see cref="RivalScore.RelativeLoss"/>.</summary>
    public double? RelativeLoss { get; init; }

    /// <summary>Whether the combination is better or worse than this expert by more than luck.</summary>
    public Verdict Verdict { get; init; }

    /// <summary>The same comparison without the rounds in which its prediction was screened.</summary>
    public RivalScore Standing { get; init; } = new();

    /// <summary>The key of the first round in which it took part.</summary>
    public string? FirstRound { get; init; }

    /// <summary>The key of the latest round in which it took part, whether or not that has an outcome.</summary>
    public string? LastRound { get; init; }

    /// <summary>The rounds opened since its first, that one included.</summary>
    public long? RoundsSinceFirst { get; init; }

    /// <summary>The rounds opened since its latest: 0 if it is in the latest of all.</summary>
    public long? AbsentRounds { get; init; }

    /// <summary>How many of its predictions were set aside as wild.</summary>
    public long Screened { get; init; }

    /// <summary>The key of the latest round in which that happened.</summary>
    public string? LastScreened { get; init; }

    /// <summary>Whether its predictions are passed over.</summary>
    public bool Retired { get; init; }
}

/// <summary>Scores in which each round's discount has multiplied all that came before.</summary>
public sealed record DiscountedScores
{
    internal DiscountedScores() { }

    /// <summary>The combined forecast's discounted loss.</summary>
    public double Loss { get; init; }

    /// <summary>The largest discounted regret against any expert.</summary>
    public double Regret { get; init; }

    /// <summary>The expert against whom it is largest.</summary>
    public string? BestExpert { get; init; }

    /// <summary>Each expert's discounted scores, by name.</summary>
    public IReadOnlyDictionary<string, ExpertScore> Experts { get; init; } = new Dictionary<string, ExpertScore>();
}

/// <summary>How the prediction intervals of one level have done.</summary>
public sealed record IntervalScore
{
    internal IntervalScore() { }

    /// <summary>The coverage asked for.</summary>
    public double Level { get; init; }

    /// <summary>The share of outcomes that fell inside; null before the first.</summary>
    public double? Coverage { get; init; }

    /// <summary>The mean width; null before the first outcome.</summary>
    public double? MeanWidth { get; init; }
}
