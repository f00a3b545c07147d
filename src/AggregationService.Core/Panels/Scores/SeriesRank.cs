namespace AggregationService.Core.Panels.Scores;

/// <summary>
/// The figures by which series are sorted. They are stored apart, so that sorting reads little. NaN is none.
/// </summary>
/// <param name="WholeRelativeLoss">Our loss over the mean's.</param>
/// <param name="WindowRelativeLoss">The same, in the window.</param>
/// <param name="Growth">The error in the window over the error before it.</param>
internal readonly record struct SeriesRank(float WholeRelativeLoss, float WindowRelativeLoss, float Growth)
{
    private const double MostGrowth = 1e6;
    private const double LeastEarlierShare = 0.5;

    public static SeriesRank None { get; } = new(float.NaN, float.NaN, float.NaN);

    public float RelativeLoss(bool isWindow) => isWindow ? WindowRelativeLoss : WholeRelativeLoss;

    public static SeriesRank Of(Tallies series, bool hasErrors) =>
        new(
            (float)(RelativeLossOf(series.Whole) ?? double.NaN),
            (float)(RelativeLossOf(series.Window) ?? double.NaN),
            (float)(GrowthOf(series, hasErrors) ?? double.NaN)
        );

    public static double? RelativeLossOf(Tally series) =>
        series.Rounds > 0 ? series.Against(RivalTally.Mean).All.Ratio : null;

    /// <summary>
    /// Of the mean absolute error; or of the mean loss, where forecasts have no error in the data's units.
    /// </summary>
    private static double? GrowthOf(Tallies series, bool hasErrors)
    {
        var earlierRounds = series.Whole.Rounds - series.Window.Rounds;

        // Against a past of a few rounds, chance alone would put healthy series at the top.
        if (series.Window.Rounds == 0 || earlierRounds < LeastEarlierShare * series.Window.Rounds)
        {
            return null;
        }

        var recent = hasErrors ? series.Window.Errors.Absolute : series.Window.Loss;
        var all = hasErrors ? series.Whole.Errors.Absolute : series.Whole.Loss;
        var now = recent / series.Window.Rounds;
        var before = Math.Max(all - recent, 0) / earlierRounds;
        return now == before ? 1 : Math.Min(now / before, MostGrowth);
    }
}
