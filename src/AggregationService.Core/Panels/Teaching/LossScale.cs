namespace AggregationService.Core.Panels.Teaching;

/// <summary>
/// The size of a loss in one series: the recent mean of its middle expert's, without the worst target. It depends on no
/// algorithm, and neither one broken model nor one wild outcome moves it. It is saved as it lies in memory, and kept in
/// a field that is not readonly.
/// </summary>
internal struct LossScale
{
    private const int Memory = 100;
    private const int LeastTargets = 3;
    private const int LargestOnStack = 256;

    private double mean;
    private double worst;
    private double openSum;
    private int openCount;
    private int targets;

    /// <summary>0 until a few targets are known.</summary>
    public readonly double Value
    {
        get
        {
            var closed = this;
            closed.BeginTarget();
            return closed.targets >= LeastTargets ? closed.mean : 0;
        }
    }

    public void BeginTarget()
    {
        if (openCount == 0)
        {
            return;
        }

        var loss = openSum / openCount;
        if (targets > 0)
        {
            mean += (Math.Min(loss, worst) - mean) / targets;
        }

        worst = Math.Max(worst, loss);
        targets = Math.Min(targets + 1, Memory);
        openSum = 0;
        openCount = 0;
    }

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
        openSum += Math.Max(sorted[(length - 1) / 2], 0);
        openCount++;
    }
}
