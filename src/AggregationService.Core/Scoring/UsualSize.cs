namespace AggregationService.Core.Scoring;

/// <summary>
/// The mean of about the last 20 values, which one wild value hardly moves, while two in a row are believed. It is
/// saved as it lies in memory, and kept in a field that is not readonly.
/// </summary>
internal struct UsualSize
{
    private const double Memory = 20;
    private const double Outlier = 5;

    private double previous;
    private double count;

    /// <summary>0 until something above 0 is added.</summary>
    public double Value { get; private set; }

    /// <summary>Returns the value as it was counted, over the new mean; 1 if both are 0.</summary>
    public double Add(double value)
    {
        // The first value had nothing to be checked against until now.
        if (count == 1 && value > 0)
        {
            Value = Math.Min(Value, Outlier * Outlier * value);
            previous = Value;
        }

        var counted = Value > 0 ? Math.Min(value, Math.Max(Outlier * Value, previous)) : value;
        previous = value;
        count = Math.Min(count + 1, Memory);
        Value += (counted - Value) / count;
        return Value > 0 ? counted / Value : 1;
    }
}
