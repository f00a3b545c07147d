namespace AggregationService.Tables.Roles;

/// <summary>One forecast of a long table, gathered from rows that may stand anywhere in it.</summary>
/// <param name="firstRow">The number of its first row.</param>
internal sealed class GatheredRound(int firstRow)
{
    private int[] experts = [];
    private double[] values = [];
    private int count;

    public int FirstRow => firstRow;

    public RowMembers Members { get; set; } = RowMembers.None;

    /// <summary>What its first expert's row has in the watched columns.</summary>
    public string[]? Marks { get; set; }

    /// <summary>A vector's outcome, which comes a number at a time.</summary>
    public double[]? Outcome { get; set; }

    /// <summary>Its experts, in the order in which they came.</summary>
    public ReadOnlySpan<int> Experts => experts.AsSpan(0, count);

    /// <summary>The numbers of the expert at this place, with NaN for one that has not come.</summary>
    public Span<double> Prediction(int place, int size) => values.AsSpan(place * size, size);

    /// <summary>Makes room for another expert, and returns its place.</summary>
    public int Add(int expert, int size)
    {
        if (count == experts.Length)
        {
            var capacity = count + (count / 2) + 2;
            Array.Resize(ref experts, capacity);
            Array.Resize(ref values, capacity * size);
        }

        experts[count] = expert;
        Prediction(count, size).Fill(double.NaN);
        count++;
        return count - 1;
    }

    /// <summary>Lets go of the numbers, once they have been copied.</summary>
    public void Release()
    {
        experts = [];
        values = [];
        count = 0;
    }
}
