using System.Buffers;
using System.Buffers.Binary;
using System.IO.Hashing;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Sessions;

/// <summary>
/// A fold as bytes: a format version, the state, and a hash of both. One that cannot be read is rebuilt from the log.
/// </summary>
internal static class Snapshot
{
    private const byte FormatVersion = 1;
    private const int LargestKeptBuffer = 1 << 20;

    [ThreadStatic]
    private static ArrayBufferWriter<byte>? keptBuffer;

    public static byte[] Of(Fold fold)
    {
        var buffer = keptBuffer ?? new ArrayBufferWriter<byte>();
        buffer.ResetWrittenCount();
        buffer.Write([FormatVersion]);
        fold.Transfer(new StateArchive(buffer));
        var hash = XxHash3.HashToUInt64(buffer.WrittenSpan);
        BinaryPrimitives.WriteUInt64LittleEndian(buffer.GetSpan(sizeof(ulong)), hash);
        buffer.Advance(sizeof(ulong));
        keptBuffer = buffer.Capacity <= LargestKeptBuffer ? buffer : null;
        return buffer.WrittenSpan.ToArray();
    }

    /// <summary>
    /// The fold, or null if the bytes are damaged, of another format, or not of the fold up to that round.
    /// </summary>
    public static Fold? Restore(byte[] saved, long position, SessionPlan plan, Roster experts)
    {
        if (
            saved.Length <= sizeof(ulong)
            || saved[0] != FormatVersion
            || XxHash3.HashToUInt64(saved.AsSpan(..^sizeof(ulong)))
                != BinaryPrimitives.ReadUInt64LittleEndian(saved.AsSpan(^sizeof(ulong)))
        )
        {
            return null;
        }

        try
        {
            var fold = new Fold(plan, experts);
            var archive = new StateArchive(saved.AsMemory(1..^sizeof(ulong)));
            fold.Transfer(archive);
            return archive.IsExhausted && fold.Position == position ? fold : null;
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }
}
