using AggregationService.Storage.Capacity;

namespace AggregationService.Api.Json;

/// <summary>Splits a file of JSON lines, with one line in memory at a time.</summary>
internal static class Lines
{
    private const int FirstBuffer = 256 * 1024;

    // The buffer, the line's numbers as they are read, and again as they are saved.
    private const int Growth = 6;

    /// <summary>The lines that are not blank. Each holds until the next is asked for.</summary>
    public static IEnumerable<ReadOnlyMemory<byte>> Of(Stream file, long longest)
    {
        var buffer = new byte[FirstBuffer];
        var unread = Memory<byte>.Empty;
        var reserved = 0L;
        var isAtEnd = false;
        try
        {
            while (!isAtEnd || !unread.IsEmpty)
            {
                var end = unread.Span.IndexOf((byte)'\n');
                var line = end < 0 ? unread : unread[..end];
                Limits.CheckCount(line.Length, longest, "bytes in one line of this export");
                if (end < 0 && !isAtEnd)
                {
                    ReadMore();
                    continue;
                }

                unread = end < 0 ? default : unread[(end + 1)..];
                if (line.Span.ContainsAnyExcept(" \r\t"u8))
                {
                    yield return line;
                }
            }
        }
        finally
        {
            MemoryClaim.Release(reserved);
        }

        void ReadMore()
        {
            if (unread.Length == buffer.Length)
            {
                var length = Math.Min(2L * buffer.Length, longest + 1);
                MemoryClaim.Reserve((Growth * length) - reserved);
                reserved = Growth * length;
                buffer = new byte[length];
            }

            unread.CopyTo(buffer);
            var count = file.Read(buffer.AsSpan(unread.Length));
            unread = buffer.AsMemory(0, unread.Length + count);
            isAtEnd = count == 0;
        }
    }
}
