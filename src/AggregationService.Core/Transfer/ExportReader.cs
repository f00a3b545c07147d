using System.Text;
using System.Text.Json;

namespace AggregationService.Core.Transfer;

/// <summary>Reads an export's JSON lines, with one in memory at a time. A host may account for that memory.</summary>
internal class ExportReader(Limits limits)
{
    private const int FirstBuffer = 256 * 1024;

    // The buffer, the line's numbers as they are read, and again as they are saved.
    private const int Growth = 6;

    public Limits Limits => limits;

    /// <summary>Reads one line, and names its number if it is at fault.</summary>
    public T Read<T>(ReadOnlyMemory<byte> line, long number)
        where T : class
    {
        try
        {
            return Parse<T>(line.Span);
        }
        catch (RefusalException refusal)
        {
            throw refusal.At($"Line {number} of the export");
        }
    }

    /// <summary>The lines that are not blank. Each holds until the next is asked for.</summary>
    public IEnumerable<ReadOnlyMemory<byte>> Lines(Stream file)
    {
        var longest = limits.BatchBytes;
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
            Release(reserved);
        }

        void ReadMore()
        {
            if (unread.Length == buffer.Length)
            {
                var length = Math.Min(2L * buffer.Length, longest + 1);
                Reserve((Growth * length) - reserved);
                reserved = Growth * length;
                buffer = new byte[length];
            }

            unread.CopyTo(buffer);
            var count = file.Read(buffer.AsSpan(unread.Length));
            unread = buffer.AsMemory(0, unread.Length + count);
            isAtEnd = count == 0;
        }
    }

    protected virtual T Parse<T>(ReadOnlySpan<byte> line)
        where T : class
    {
        try
        {
            var mark = Encoding.UTF8.Preamble;
            return JsonSerializer.Deserialize<T>(line[(line.StartsWith(mark) ? mark.Length : 0)..], ExportJson.Options)
                ?? throw RefusalException.Invalid("It must be a JSON object, not null.");
        }
        catch (JsonException failure)
        {
            throw RefusalException.Unreadable(
                $"It is not as an export has it, at {RefusalException.Quote(failure.Path ?? "$")}."
            );
        }
    }

    protected virtual void Reserve(long bytes) { }

    protected virtual void Release(long bytes) { }
}
