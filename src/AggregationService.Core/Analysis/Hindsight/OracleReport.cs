namespace AggregationService.Core.Analysis.Hindsight;

/// <summary>
/// The best that could have been done with hindsight. Losses are sums over the same rounds, times their weights.
/// </summary>
/// <param name="Rounds">The rounds that have an outcome and at least one expert.</param>
/// <param name="BestExpert">The best single expert.</param>
/// <param name="Convex">The best fixed weights that are not negative and sum to 1.</param>
/// <param name="Linear">The best fixed weights of any sign and sum, with no intercept.</param>
/// <param name="Sequence">The best sequence of experts within the switches allowed.</param>
internal sealed record OracleReport(
    int Rounds,
    Oracle<ExpertChoice> BestExpert,
    Oracle<Mixture> Convex,
    Oracle<Mixture> Linear,
    Oracle<ExpertSequence> Sequence
);

/// <summary>A result, or else a sentence that says why there is none.</summary>
internal readonly record struct Oracle<T>(T? Result, string? Reason)
    where T : class
{
    public static implicit operator Oracle<T>(T result) => new(result, null);

    public static Oracle<T> Missing(string reason) => new(null, reason);
}

/// <summary>One expert, by index.</summary>
internal sealed record ExpertChoice(double Loss, int Expert);

/// <param name="Loss">The loss of these weights.</param>
/// <param name="Weights">A weight for every expert, by index.</param>
/// <param name="Converged">False if the search ran out of work first, so that better weights may exist.</param>
internal sealed record Mixture(double Loss, double[] Weights, bool Converged);

/// <summary>Experts in turn. Each segment lasts until the next begins.</summary>
internal sealed record ExpertSequence(double Loss, Segment[] Segments)
{
    public int Switches => Segments.Length - 1;
}

/// <summary>The key and index of the round from which an expert is followed.</summary>
internal readonly record struct Segment(string Round, long Index, int Expert);
