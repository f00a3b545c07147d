using System.Buffers;
using System.Runtime.InteropServices;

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

    public void Transfer<T>(ref T value)
        where T : unmanaged => Transfer(new Span<T>(ref value));

    /// <summary>Values whose number both sides know.</summary>
    public void Transfer<T>(Span<T> values)
        where T : unmanaged
    {
        var bytes = MemoryMarshal.AsBytes(values);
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
        var length = values.Length;
        Transfer(ref length);
        if (IsReading)
        {
            values =
                (uint)length <= unread.Length
                    ? new T[length]
                    : throw new InvalidDataException("The saved state ends early.");
        }

        Transfer(values.AsSpan());
    }
}
