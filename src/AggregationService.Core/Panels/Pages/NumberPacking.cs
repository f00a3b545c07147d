namespace AggregationService.Core.Panels.Pages;

/// <summary>
/// Writes numbers in the shortest of three forms that gives every bit back. Predictions are mostly short decimals or
/// single-precision numbers, which take half the room of a double or less. The forms are a stored format.
/// </summary>
internal static class NumberPacking
{
    private const byte Doubles = 0;
    private const byte Singles = 1;

    // This plus the number of decimal places. Each value is a whole number of the last place, in few bytes.
    private const byte Decimals = 2;

    // Up to here a whole number takes at most five bytes.
    private const double LargestDecimal = 1L << 34;

    private static ReadOnlySpan<double> Scales => [1, 10, 100, 1e3, 1e4, 1e5, 1e6];

    /// <summary>Values whose number the reader will know.</summary>
    public static void WritePacked(this BinaryWriter writer, ReadOnlySpan<double> values)
    {
        if (PlacesOf(values) is { } places)
        {
            writer.Write((byte)(Decimals + places));
            foreach (var value in values)
            {
                var whole = (long)Math.Round(value * Scales[places]);
                writer.Write7BitEncodedInt64((whole << 1) ^ (whole >> 63));
            }
        }
        else if (AreSingles(values))
        {
            writer.Write(Singles);
            foreach (var value in values)
            {
                writer.Write((float)value);
            }
        }
        else
        {
            writer.Write(Doubles);
            writer.WriteValues(values);
        }
    }

    public static double[] ReadPacked(this BinaryReader reader, int count)
    {
        var form = reader.ReadByte();
        if (form == Doubles)
        {
            return reader.ReadValues<double>(count);
        }

        var values = new double[count];
        for (var i = 0; i < count; i++)
        {
            values[i] = form == Singles ? reader.ReadSingle() : ReadWhole(reader) / Scales[form - Decimals];
        }

        return values;
    }

    private static long ReadWhole(BinaryReader reader)
    {
        var folded = reader.Read7BitEncodedInt64();
        return (folded >>> 1) ^ -(folded & 1);
    }

    private static int? PlacesOf(ReadOnlySpan<double> values)
    {
        for (var places = 0; places < Scales.Length; places++)
        {
            if (AreDecimals(values, Scales[places]))
            {
                return places;
            }
        }

        return null;
    }

    private static bool AreDecimals(ReadOnlySpan<double> values, double scale)
    {
        foreach (var value in values)
        {
            var whole = Math.Round(value * scale);
            if (!(Math.Abs(whole) < LargestDecimal) || !AreSame((long)whole / scale, value))
            {
                return false;
            }
        }

        return true;
    }

    private static bool AreSingles(ReadOnlySpan<double> values)
    {
        foreach (var value in values)
        {
            if (!AreSame((float)value, value))
            {
                return false;
            }
        }

        return true;
    }

    private static bool AreSame(double left, double right) =>
        BitConverter.DoubleToInt64Bits(left) == BitConverter.DoubleToInt64Bits(right);
}
