namespace AggregationService.Core.Scoring;

/// <summary>How often the intervals issued in some rounds held the outcome, and how wide they were.</summary>
internal sealed class IntervalCoverage(double[] levels)
{
    private readonly long[] hits = new long[levels.Length];
    private readonly double[] widthSums = new double[levels.Length];
    private long rounds;

    /// <summary>Takes the lower and upper end for each level in turn.</summary>
    public void Add(ReadOnlySpan<double> ends, double outcome)
    {
        rounds++;
        for (var i = 0; i < levels.Length; i++)
        {
            hits[i] += outcome >= ends[2 * i] && outcome <= ends[(2 * i) + 1] ? 1 : 0;
            widthSums[i] += ends[(2 * i) + 1] - ends[2 * i];
        }
    }

    /// <summary>Null if no intervals were asked for.</summary>
    public IntervalScore[]? Scores() => levels.Length == 0 ? null : [.. levels.Select(ScoreOf)];

    private IntervalScore ScoreOf(double level, int i) =>
        new()
        {
            Level = level,
            Coverage = rounds > 0 ? (double)hits[i] / rounds : null,
            MeanWidth = rounds > 0 ? widthSums[i] / rounds : null,
        };
}
