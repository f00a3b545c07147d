namespace AggregationService.Core.Panels.Teaching;

/// <summary>
/// The size of a loss in one series: the recent mean of its middle expert's. It depends on no algorithm, and one broken
/// model does not move it. It is saved as it lies in memory, and kept in a field that is not readonly.
/// </summary>
internal struct LossScale
{
    private const int Memory = 100;
    private const int LeastCount = 3;
    private const int LargestOnStack = 256;

    private double mean;
    private long count;

    /// <summary>0 until a few losses are known.</summary>
    public readonly double Value => count >= LeastCount ? mean : 0;

    public void Add(ReadOnlySpan<double> expertLosses)
    {
        if (expertLosses.IsEmpty)
        {
            return;
        }

        var length = expertLosses.Length;
        var sorted = length <= LargestOnStack ? stackalloc double[length] : new double[length];
        expertLosses.CopyTo(sorted);
        sorted.Sort();
        count++;
        mean += (Math.Max(sorted[(length - 1) / 2], 0) - mean) / Math.Min(count, Memory);
    }
}
