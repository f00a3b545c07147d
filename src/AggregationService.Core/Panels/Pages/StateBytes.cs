using System.Buffers;
using AggregationService.Core.Learning;

namespace AggregationService.Core.Panels.Pages;

/// <summary>Carries what has a <c>Transfer</c> method to the bytes of a page, and back.</summary>
internal static class StateBytes
{
    private const int LargestKeptBuffer = 1 << 20;

    [ThreadStatic]
    private static ArrayBufferWriter<byte>? keptBuffer;

    public static byte[] Save(Action<StateArchive> transfer)
    {
        var buffer = keptBuffer ?? new ArrayBufferWriter<byte>();
        buffer.ResetWrittenCount();
        transfer(new StateArchive(buffer));
        keptBuffer = buffer.Capacity <= LargestKeptBuffer ? buffer : null;
        return buffer.WrittenSpan.ToArray();
    }

    public static void Restore(ArraySegment<byte> saved, Action<StateArchive> transfer, PageKind kind)
    {
        var archive = new StateArchive(saved);
        try
        {
            transfer(archive);
        }
        catch (InvalidDataException)
        {
            throw new DamagedPageException(kind);
        }

        if (!archive.IsExhausted)
        {
            throw new DamagedPageException(kind);
        }
    }

    public static void WriteState(this BinaryWriter writer, Action<StateArchive> transfer) =>
        writer.WriteArray(Save(transfer));

    public static void ReadState(this BinaryReader reader, Action<StateArchive> transfer, PageKind kind) =>
        Restore(reader.ReadSlice(reader.Read7BitEncodedInt()), transfer, kind);
}
