using System.Buffers;
using System.Buffers.Binary;
using System.IO.Compression;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Formats;

/// <summary>A gzip file is unpacked as it is read, and is never in memory whole.</summary>
internal static class Gzip
{
    public static bool Starts(ReadOnlySpan<byte> start) => start is [0x1F, 0x8B, ..];

    /// <summary>The file within, once it has proved whole and within the budget.</summary>
    public static (TableFile File, long Length) Unpack(TableFile packed, SizeBudget budget)
    {
        var name =
            packed.Name?.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) == true ? packed.Name[..^3] : packed.Name;
        var file = new TableFile(name, () => new GZipStream(packed.Open(), CompressionMode.Decompress));
        try
        {
            var length = Measure(file, budget);
            return IsWhole(packed, length) ? (file, length) : throw Damaged();
        }
        catch (InvalidDataException)
        {
            throw Damaged();
        }
    }

    public static RefusalException Damaged() => Unreadable("The gzip data is damaged or cut short; pack it again.");

    private static long Measure(TableFile file, SizeBudget budget)
    {
        var buffer = ArrayPool<byte>.Shared.Rent(64 * 1024);
        try
        {
            using var stream = file.Open();
            var length = 0L;
            for (var read = stream.Read(buffer); read > 0; read = stream.Read(buffer))
            {
                budget.Spend(read);
                length += read;
            }

            return length;
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(buffer);
        }
    }

    /// <summary>
    /// .NET takes data that is cut short for data that ends. A whole file ends with its own length or, if several were
    /// joined, with that of its last part. Only then is it unpacked again, with one more part behind it, which is
    /// reached only if all before it are whole.
    /// </summary>
    private static bool IsWhole(TableFile packed, long length)
    {
        using var stream = packed.OpenSeekable();
        Span<byte> end = stackalloc byte[4];
        stream.Position = Math.Max(stream.Length - end.Length, 0);
        stream.ReadAtLeast(end, end.Length, throwOnEndOfStream: false);
        if (length > 0 && BinaryPrimitives.ReadUInt32LittleEndian(end) == (uint)length)
        {
            return true;
        }

        var marker = "the end of the last part"u8;
        using var extended = new MemoryStream();
        extended.Write(packed.ReadAll().Span);
        using (var last = new GZipStream(extended, CompressionLevel.Fastest, leaveOpen: true))
        {
            last.Write(marker);
        }

        extended.Position = 0;
        using var unpacked = new GZipStream(extended, CompressionMode.Decompress);
        var buffer = new byte[64 * 1024];
        for (var left = length; left > 0; left -= buffer.Length)
        {
            unpacked.ReadExactly(buffer, 0, (int)Math.Min(left, buffer.Length));
        }

        var read = unpacked.ReadAtLeast(buffer, marker.Length, throwOnEndOfStream: false);
        return buffer.AsSpan(0, read).SequenceEqual(marker);
    }
}
