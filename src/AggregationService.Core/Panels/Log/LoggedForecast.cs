using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Sessions;

namespace AggregationService.Core.Panels.Log;

/// <summary>One forecast in a panel's log.</summary>
/// <param name="Index">Its place among the forecasts of its series and horizon, from 1.</param>
/// <param name="Inputs">What was sent.</param>
/// <param name="Issued">What was answered.</param>
/// <param name="Scale">The size of a loss in its series, as known at its origin; 0 if none was.</param>
/// <param name="IsLate">Whether it came after a later origin, and so got the plain mean.</param>
internal sealed record LoggedForecast(long Index, RoundInputs Inputs, Issued Issued, double Scale, bool IsLate)
{
    private const double LargestForecast = 1e70;

    private static readonly int[][] Everyone = [.. Enumerable.Range(0, 65).Select(FirstExperts)];

    /// <summary>Which of the optional parts are stored. The numbers are a stored format.</summary>
    [Flags]
    private enum Parts
    {
        None = 0,
        Absentees = 1,
        Intercept = 2,
        Memo = 4,
        Intervals = 8,
        Screened = 16,
        Skipped = 32,
        ComponentWeights = 64,
        Discount = 128,
        Weight = 256,
        Features = 512,
        Coefficients = 1024,
        Late = 2048,
    }

    public static LoggedForecast Read(ArraySegment<byte> bytes, int size)
    {
        var reader = PageFormat.Reader(bytes);
        var parts = (Parts)reader.Read7BitEncodedInt();
        var index = reader.Read7BitEncodedInt64();
        var scale = reader.ReadDouble();
        var count = reader.Read7BitEncodedInt();
        var inputs = new RoundInputs(
            parts.HasFlag(Parts.Absentees)
                ? ReadExperts(reader, count)
                : Everyone.ElementAtOrDefault(count) ?? FirstExperts(count),
            reader.ReadPacked(count * size),
            ReadIf<double>(reader, parts, Parts.Features),
            parts.HasFlag(Parts.Discount) ? reader.ReadDouble() : 1,
            parts.HasFlag(Parts.Weight) ? reader.ReadDouble() : 1,
            parts.HasFlag(Parts.Skipped) ? ReadSkipped(reader) : []
        );
        var issued = new Issued(reader.ReadValues<double>(size), reader.ReadValues<double>(count))
        {
            Coefficients = ReadIf<double>(reader, parts, Parts.Coefficients),
            Intercept = ReadIf<double>(reader, parts, Parts.Intercept),
            ComponentWeights = ReadIf<double>(reader, parts, Parts.ComponentWeights),
            Intervals = ReadIf<double>(reader, parts, Parts.Intervals),
            Memo = ReadIf<double>(reader, parts, Parts.Memo),
            Screened = ReadIf<int>(reader, parts, Parts.Screened),
        };
        return new LoggedForecast(index, inputs, issued, scale, parts.HasFlag(Parts.Late));
    }

    /// <summary>Whether its loss on any outcome, and the sum of a panel's losses, will be finite.</summary>
    public static bool IsBounded(Issued issued) =>
        Fold.IsFinite(issued) && Array.TrueForAll(issued.Forecast, value => Math.Abs(value) <= LargestForecast);

    public byte[] ToBytes() => PageFormat.Bytes(this, static (writer, forecast) => forecast.Write(writer));

    private void Write(BinaryWriter writer)
    {
        var parts = PartsPresent();
        writer.Write7BitEncodedInt((int)parts);
        writer.Write7BitEncodedInt64(Index);
        writer.Write(Scale);
        writer.Write7BitEncodedInt(Inputs.Present.Length);
        foreach (var expert in parts.HasFlag(Parts.Absentees) ? Inputs.Present : [])
        {
            writer.Write7BitEncodedInt(expert);
        }

        writer.WritePacked(Inputs.Predictions);
        WriteIfAny(writer, Inputs.Features);
        writer.WriteValues<double>(parts.HasFlag(Parts.Discount) ? [Inputs.Discount] : []);
        writer.WriteValues<double>(parts.HasFlag(Parts.Weight) ? [Inputs.Weight] : []);
        if (parts.HasFlag(Parts.Skipped))
        {
            WriteSkipped(writer, Inputs.Skipped);
        }

        writer.WriteValues<double>(Issued.Forecast);
        writer.WriteValues<double>(Issued.Weights);
        WriteIfAny(writer, Issued.Coefficients);
        WriteIfAny(writer, Issued.Intercept);
        WriteIfAny(writer, Issued.ComponentWeights);
        WriteIfAny(writer, Issued.Intervals);
        WriteIfAny(writer, Issued.Memo);
        WriteIfAny(writer, Issued.Screened);
    }

    private Parts PartsPresent() =>
        If(Inputs.Present is [.., var last] && last != Inputs.Present.Length - 1, Parts.Absentees)
        | If(Inputs.Features.Length > 0, Parts.Features)
        | If(Inputs.Discount != 1, Parts.Discount)
        | If(Inputs.Weight != 1, Parts.Weight)
        | If(Inputs.Skipped.Length > 0, Parts.Skipped)
        | If(Issued.Coefficients.Length > 0, Parts.Coefficients)
        | If(Issued.Intercept.Length > 0, Parts.Intercept)
        | If(Issued.ComponentWeights.Length > 0, Parts.ComponentWeights)
        | If(Issued.Intervals.Length > 0, Parts.Intervals)
        | If(Issued.Memo.Length > 0, Parts.Memo)
        | If(Issued.Screened.Length > 0, Parts.Screened)
        | If(IsLate, Parts.Late);

    private static Parts If(bool isPresent, Parts part) => isPresent ? part : Parts.None;

    private static int[] FirstExperts(int count) => [.. Enumerable.Range(0, count)];

    private static int[] ReadExperts(BinaryReader reader, int count)
    {
        var experts = new int[count];
        for (var k = 0; k < count; k++)
        {
            experts[k] = reader.Read7BitEncodedInt();
        }

        return experts;
    }

    private static SkippedExpert[] ReadSkipped(BinaryReader reader) =>
        reader.ReadEach(() => new SkippedExpert(reader.ReadString(), reader.ReadString()));

    private static void WriteSkipped(BinaryWriter writer, SkippedExpert[] skipped) =>
        writer.WriteEach(skipped, expert =>
        {
            writer.Write(expert.Name);
            writer.Write(expert.Reason);
        });

    private static T[] ReadIf<T>(BinaryReader reader, Parts parts, Parts part)
        where T : unmanaged => parts.HasFlag(part) ? reader.ReadArray<T>() : [];

    private static void WriteIfAny<T>(BinaryWriter writer, T[] values)
        where T : unmanaged
    {
        if (values.Length > 0)
        {
            writer.WriteArray(values);
        }
    }
}
