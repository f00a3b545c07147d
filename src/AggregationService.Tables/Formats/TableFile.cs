using System.Runtime.InteropServices;

namespace AggregationService.Tables.Formats;

/// <summary>Bytes that can be read any number of times, from the start.</summary>
/// <param name="Name">The file's name or path, if it has one.</param>
/// <param name="Open">Gives a new stream, which the caller disposes.</param>
internal sealed record TableFile(string? Name, Func<Stream> Open)
{
    private ReadOnlyMemory<byte>? bytes;

    public static TableFile Of(ReadOnlyMemory<byte> bytes, string? name = null)
    {
        var array = MemoryMarshal.TryGetArray(bytes, out var segment) ? segment : bytes.ToArray();
        return new(name, () => new MemoryStream(array.Array ?? [], array.Offset, array.Count, writable: false))
        {
            bytes = bytes,
        };
    }

    public static TableFile At(string path) => new(path, () => File.OpenRead(path));

    public byte[] Start(int length)
    {
        using var stream = Open();
        var start = new byte[length];
        return start[..stream.ReadAtLeast(start, length, throwOnEndOfStream: false)];
    }

    public ReadOnlyMemory<byte> ReadAll()
    {
        if (bytes is { } known)
        {
            return known;
        }

        using var stream = Open();
        using var copy = new MemoryStream();
        stream.CopyTo(copy);
        return copy.GetBuffer().AsMemory(0, (int)copy.Length);
    }

    /// <summary>For a format that is read from its end. What is being unpacked must first be put in memory.</summary>
    public Stream OpenSeekable()
    {
        var stream = Open();
        if (stream.CanSeek)
        {
            return stream;
        }

        stream.Dispose();
        return Of(ReadAll()).Open();
    }
}
