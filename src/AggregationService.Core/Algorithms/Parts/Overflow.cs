namespace AggregationService.Core.Algorithms.Parts;

/// <summary>
/// A linearised regret can be far larger than any loss, and one infinity would spoil a learner's sums for good.
/// </summary>
internal static class Overflow
{
    private const double Largest = 1e140;

    /// <summary>A loss or a regret, cut to a size whose square can be summed for ever.</summary>
    public static double Tame(double value)
    {
        if (Math.Abs(value) <= Largest)
        {
            return value;
        }

        return double.IsNaN(value) ? 0 : Math.CopySign(Largest, value);
    }
}
