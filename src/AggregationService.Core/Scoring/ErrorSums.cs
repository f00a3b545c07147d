using AggregationService.Core.Games;

namespace AggregationService.Core.Scoring;

/// <summary>Errors in the data's own units, summed without weights. It is saved as it lies in memory.</summary>
/// <param name="Count">The forecasts counted.</param>
/// <param name="Signed">Σ (forecast − outcome).</param>
/// <param name="Absolute">Σ |forecast − outcome|.</param>
/// <param name="Squared">Σ (forecast − outcome)².</param>
/// <param name="Outcomes">Σ |outcome|.</param>
internal readonly record struct ErrorSums(long Count, double Signed, double Absolute, double Squared, double Outcomes)
{
    /// <summary>One forecast's error; nothing if the point is NaN.</summary>
    public static ErrorSums Of(double point, double outcome)
    {
        var error = point - outcome;
        return double.IsNaN(error) ? default : new(1, error, Math.Abs(error), error * error, Math.Abs(outcome));
    }

    /// <summary>A point forecast, or the median of quantiles or of bins. NaN for a forecast that has neither.</summary>
    public static double PointOf(Shape shape, ReadOnlySpan<double> forecast) =>
        shape switch
        {
            { Kind: ForecastKind.Point } => forecast[0],
            { Levels: { } levels } => MedianOfQuantiles(levels, forecast),
            { Edges: { } edges } => MedianOfBins(edges, forecast),
            _ => double.NaN,
        };

    public static ErrorSums operator +(ErrorSums left, ErrorSums right) =>
        new(
            left.Count + right.Count,
            left.Signed + right.Signed,
            left.Absolute + right.Absolute,
            left.Squared + right.Squared,
            left.Outcomes + right.Outcomes
        );

    /// <summary>Null while nothing is counted.</summary>
    public ErrorScores? Scores() =>
        Count == 0
            ? null
            : new ErrorScores
            {
                Mae = Absolute / Count,
                Rmse = Math.Sqrt(Math.Min(Squared, double.MaxValue) / Count),
                Bias = Signed / Count,
                Wape = double.IsFinite(Absolute / Outcomes) ? Absolute / Outcomes : null,
            };

    private static double MedianOfQuantiles(double[] levels, ReadOnlySpan<double> quantiles)
    {
        var place = Array.BinarySearch(levels, 0.5);
        if (place >= 0)
        {
            return quantiles[place];
        }

        var above = ~place;
        if (above == 0 || above == levels.Length)
        {
            return double.NaN;
        }

        var share = (0.5 - levels[above - 1]) / (levels[above] - levels[above - 1]);
        return double.Lerp(quantiles[above - 1], quantiles[above], share);
    }

    private static double MedianOfBins(double[] edges, ReadOnlySpan<double> probabilities)
    {
        var below = 0.0;
        for (var bin = 0; bin < probabilities.Length; bin++)
        {
            if (below + probabilities[bin] >= 0.5)
            {
                return double.Lerp(edges[bin], edges[bin + 1], (0.5 - below) / probabilities[bin]);
            }

            below += probabilities[bin];
        }

        return double.NaN;
    }
}
