namespace AggregationService.Core.Algorithms.Auto;

/// <summary>
/// A weighted mean that forgets. It is saved as it lies in memory, and kept in a field that is not readonly.
/// </summary>
internal struct FadingMean
{
    private double sum;
    private double mass;

    /// <summary>0 until something is added.</summary>
    public readonly double Value => mass > 0 ? sum / mass : 0;

    public void Add(double value, double memory, double weight = 1)
    {
        sum = (memory * sum) + (weight * value);
        mass = (memory * mass) + weight;
    }
}
