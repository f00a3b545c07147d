namespace AggregationService.Core.Learning;

/// <summary>
/// A round as a learner sees it. Whatever is given for each expert follows the order of <see cref="Present"/>.
/// </summary>
internal readonly ref struct RoundView
{
    public RoundView() { }

    /// <summary>
    /// The round's place among all rounds opened, from 1. Rounds without an outcome leave gaps in the fold.
    /// </summary>
    public long Index { get; init; }

    /// <summary>
    /// The experts who take part, by increasing index. Empty only when a regression has features alone.
    /// </summary>
    public ReadOnlySpan<int> Present { get; init; }

    /// <summary>Their predictions, end to end.</summary>
    public ReadOnlySpan<double> Predictions { get; init; }

    /// <summary>Their prior weights: positive and relative, 1 unless configured.</summary>
    public ReadOnlySpan<double> Priors { get; init; }

    /// <summary>The same features in every round of a session, in the same order.</summary>
    public ReadOnlySpan<double> Features { get; init; }

    /// <summary>The factor on the past before this round. It holds in the forecast as well as in the update.</summary>
    public double Discount { get; init; } = 1;

    /// <summary>The factor on this round's losses; positive.</summary>
    public double Weight { get; init; } = 1;

    /// <summary>
    /// What the learner wrote down when this round's forecast was issued; empty while it is being issued.
    /// </summary>
    public ReadOnlySpan<double> Memo { get; init; }

    /// <summary>The positions of those who were set aside when the forecast was issued; empty while it is.</summary>
    public ReadOnlySpan<int> Screened { get; init; }

    /// <summary>Where the round's target lies in the calendar. Only a panel knows that.</summary>
    public Season Season { get; init; }

    public int Count => Present.Length;

    public ReadOnlySpan<double> Prediction(int position, int size) => Predictions.Slice(position * size, size);
}
