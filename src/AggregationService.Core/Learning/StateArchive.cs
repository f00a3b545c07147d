using System.Buffers;
using System.Runtime.InteropServices;
using System.Text;

namespace AggregationService.Core.Learning;

/// <summary>
/// Writes state, or reads it back, through the same calls, so that the two cannot drift apart. Little-endian.
/// </summary>
internal sealed class StateArchive
{
    private readonly IBufferWriter<byte>? writer;
    private ReadOnlyMemory<byte> unread;

    public StateArchive(IBufferWriter<byte> writer) => this.writer = writer;

    public StateArchive(ReadOnlyMemory<byte> saved) => unread = saved;

    public bool IsReading => writer is null;

    public bool IsExhausted => unread.IsEmpty;

    /// <summary>The bytes written or read so far.</summary>
    public long Length { get; private set; }

    public void Transfer<T>(ref T value)
        where T : unmanaged => Transfer(new Span<T>(ref value));

    /// <summary>Values whose number both sides know.</summary>
    public void Transfer<T>(Span<T> values)
        where T : unmanaged
    {
        var bytes = MemoryMarshal.AsBytes(values);
        Length += bytes.Length;
        if (writer is not null)
        {
            writer.Write(bytes);
        }
        else if (bytes.Length <= unread.Length)
        {
            unread.Span[..bytes.Length].CopyTo(bytes);
            unread = unread[bytes.Length..];
        }
        else
        {
            throw new InvalidDataException("The saved state ends early.");
        }
    }

    /// <summary>An array with its length.</summary>
    public void Transfer<T>(ref T[] values)
        where T : unmanaged
    {
        var length = TransferCount(values.Length);
        if (IsReading)
        {
            values = new T[length];
        }

        Transfer(values.AsSpan());
    }

    public void Transfer(ref string text)
    {
        var bytes = Encoding.UTF8.GetBytes(text);
        Transfer(ref bytes);
        text = IsReading ? Encoding.UTF8.GetString(bytes) : text;
    }

    /// <summary>
    /// The number of items that follow. When it is read, the rest of the state must have room for them.
    /// </summary>
    public int TransferCount(int count)
    {
        Transfer(ref count);
        return !IsReading || (uint)count <= unread.Length
            ? count
            : throw new InvalidDataException("The saved state ends early.");
    }
}
