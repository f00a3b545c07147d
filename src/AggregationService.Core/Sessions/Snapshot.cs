using System.Buffers;
using System.Buffers.Binary;
using System.IO.Hashing;
using System.Runtime.InteropServices;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Sessions;

/// <summary>
/// A fold as bytes: a format version, the state, and a hash of both. One that cannot be read is rebuilt from the log.
/// </summary>
internal static class Snapshot
{
    private const byte FormatVersion = 2;

    public static byte[] Of(Fold fold) => Of(fold, SizeOf(fold));

    /// <summary>
    /// A state may be hundreds of megabytes, so it is written straight into an array of the right size.
    /// </summary>
    public static byte[] Of(Fold fold, long size)
    {
        var buffer = new ArrayBufferWriter<byte>(checked((int)size));
        buffer.Write([FormatVersion]);
        fold.Transfer(new StateArchive(buffer));
        var hash = XxHash3.HashToUInt64(buffer.WrittenSpan);
        BinaryPrimitives.WriteUInt64LittleEndian(buffer.GetSpan(sizeof(ulong)), hash);
        buffer.Advance(sizeof(ulong));
        return
            MemoryMarshal.TryGetArray(buffer.WrittenMemory, out var written) && written.Array?.Length == written.Count
            ? written.Array
            : buffer.WrittenSpan.ToArray();
    }

    public static long SizeOf(Fold fold)
    {
        var counter = new ByteCounter();
        fold.Transfer(new StateArchive(counter));
        return sizeof(byte) + counter.Count + sizeof(ulong);
    }

    /// <summary>Whether an earlier version wrote it, so that its rebuilding is no sign of damage.</summary>
    public static bool IsOutdated(byte[] saved) => saved is [> 0 and < FormatVersion, ..];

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

    /// <summary>Counts what is written to it, and keeps nothing.</summary>
    private sealed class ByteCounter : IBufferWriter<byte>
    {
        [ThreadStatic]
        private static byte[]? scratch;

        public long Count { get; private set; }

        public void Advance(int count) => Count += count;

        public Span<byte> GetSpan(int sizeHint = 0) => GetMemory(sizeHint).Span;

        public Memory<byte> GetMemory(int sizeHint = 0)
        {
            if (scratch is null || scratch.Length < sizeHint)
            {
                scratch = new byte[Math.Max(sizeHint, 4096)];
            }

            return scratch;
        }
    }
}
