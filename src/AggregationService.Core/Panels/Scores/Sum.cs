namespace AggregationService.Core.Panels.Scores;

/// <summary>
/// A sum whose terms can be taken out again. It keeps what each addition rounds off, so it has about 32 digits, and a
/// large term that leaves does not take the small ones with it.
/// </summary>
internal struct Sum
{
    private double high;
    private double low;

    public readonly double Value => high + low;

    public static Sum Read(BinaryReader reader) => new() { high = reader.ReadDouble(), low = reader.ReadDouble() };

    // Knuth's two-sum.
    public void Add(double term)
    {
        var sum = high + term;
        var taken = sum - high;
        low += high - (sum - taken) + (term - taken);
        high = sum;
    }

    public void Add(in Sum other, int sign)
    {
        Add(sign * other.high);
        low += sign * other.low;
    }

    public readonly bool IsSameAs(in Sum other) => high == other.high && low == other.low;

    public readonly void Write(BinaryWriter writer)
    {
        writer.Write(high);
        writer.Write(low);
    }
}
