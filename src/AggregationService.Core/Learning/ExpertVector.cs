using System.Numerics.Tensors;

namespace AggregationService.Core.Learning;

/// <summary>One number of state for each expert. It grows as experts arrive, and a newcomer's number is 0.</summary>
internal sealed class ExpertVector
{
    private double[] values = [];
    private int length;
    private Scratch gathered;

    /// <summary>The numbers by expert index, up to the highest index that has been edited.</summary>
    public Span<double> All => values.AsSpan(0, length);

    public double this[int expert] => expert < length ? values[expert] : 0;

    /// <summary>The numbers of those present, valid until the next call. Changes nothing.</summary>
    public ReadOnlySpan<double> Read(ReadOnlySpan<int> present) =>
        IsPrefix(present) && present.Length <= length ? values.AsSpan(0, present.Length) : Gather(present);

    /// <summary>
    /// The numbers of those present, to be changed in place: <c>using var edit = vector.Edit(round.Present)</c>.
    /// </summary>
    public Editor Edit(ReadOnlySpan<int> present)
    {
        Grow(present.IsEmpty ? 0 : present[^1] + 1);
        return IsPrefix(present)
            ? new Editor(values.AsSpan(0, present.Length), [], [])
            : new Editor(Gather(present), present, values);
    }

    public void Add(ReadOnlySpan<int> present, ReadOnlySpan<double> amounts)
    {
        using var edit = Edit(present);
        TensorPrimitives.Add(edit.Values, amounts, edit.Values);
    }

    public void Add(int expert, double amount)
    {
        Grow(expert + 1);
        values[expert] += amount;
    }

    public void Add(ExpertVector other, double weight)
    {
        Grow(other.length);
        var shared = values.AsSpan(0, other.length);
        TensorPrimitives.MultiplyAdd(other.All, weight, shared, shared);
    }

    /// <summary>Multiplies everyone's number, present or not.</summary>
    public void Scale(double factor)
    {
        if (factor != 1)
        {
            TensorPrimitives.Multiply(All, factor, All);
        }
    }

    public void CopyFrom(ExpertVector other)
    {
        values = other.All.ToArray();
        length = other.length;
    }

    public void Transfer(StateArchive archive)
    {
        length = archive.TransferCount(length);
        if (archive.IsReading)
        {
            values = new double[length];
        }

        archive.Transfer(All);
    }

    private static bool IsPrefix(ReadOnlySpan<int> present) => present.IsEmpty || present[^1] == present.Length - 1;

    private Span<double> Gather(ReadOnlySpan<int> present)
    {
        var result = gathered.Take(present.Length);
        for (var k = 0; k < present.Length; k++)
        {
            result[k] = this[present[k]];
        }

        return result;
    }

    private void Grow(int needed)
    {
        if (needed > values.Length)
        {
            Array.Resize(ref values, Math.Max(needed, values.Length * 3 / 2));
        }

        length = Math.Max(length, needed);
    }

    /// <summary>Writes the numbers back when it is disposed. With nobody absent they were never copied.</summary>
    public readonly ref struct Editor(Span<double> values, ReadOnlySpan<int> places, Span<double> home)
    {
        private readonly ReadOnlySpan<int> places = places;
        private readonly Span<double> home = home;

        public Span<double> Values { get; } = values;

        public void Dispose()
        {
            for (var k = 0; k < places.Length; k++)
            {
                home[places[k]] = Values[k];
            }
        }
    }
}
