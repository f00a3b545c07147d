namespace AggregationService.Core.Learning;

/// <summary>
/// Working memory that only grows, so that a round allocates nothing. Keep it in a field that is not readonly.
/// </summary>
internal struct Scratch
{
    private double[]? memory;

    /// <summary>Numbers left over from the last use, unless it had to grow.</summary>
    public Span<double> Take(int length)
    {
        if (memory is null || memory.Length < length)
        {
            memory = new double[length];
        }

        return memory.AsSpan(0, length);
    }
}
