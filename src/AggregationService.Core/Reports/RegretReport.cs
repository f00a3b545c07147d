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

    /// <summary>The expert against whom the regret is largest; null until one has been scored.</summary>
    public string? BestExpert { get; init; }

    /// <summary>Each expert's scores, by name.</summary>
    public IReadOnlyDictionary<string, ExpertScore> Experts { get; init; } = new Dictionary<string, ExpertScore>();

    /// <summary>The algorithm's theorem on this session.</summary>
    public Guarantee Guarantee { get; init; } = new();

    /// <summary>The same sums with the discounts applied; null if no round was discounted.</summary>
    public DiscountedScores? Discounted { get; init; }

    /// <summary>How the prediction intervals have done; null if none were asked for.</summary>
    public IReadOnlyList<IntervalScore>? Intervals { get; init; }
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
