using System.Buffers.Binary;
using System.IO.Hashing;
using System.Runtime.InteropServices;
using AggregationService.Core.Panels.Rows;

namespace AggregationService.Core.Panels.Pages;

/// <summary>A page that follows from the log cannot be read, so all such pages must be made again.</summary>
internal sealed class DamagedPageException(PageKind kind) : Exception($"A page of the kind {kind} cannot be read.");

/// <summary>A page's bytes are a format version, the content, and a hash of both. Little-endian.</summary>
internal static class PageFormat
{
    /// <summary>Every version of the truth that was ever written must stay readable.</summary>
    private const byte TruthVersion = 1;

    /// <summary>Raise it when any derived page or learner's state changes, and stored panels are rebuilt.</summary>
    private const byte DerivedVersion = 1;

    private const int LargestKeptBuffer = 4 << 20;

    [ThreadStatic]
    private static BinaryWriter? keptWriter;

    public static Page Encode(PageKey key, Action<BinaryWriter> write)
    {
        var data = Bytes((key, write), static (writer, page) =>
        {
            writer.Write(VersionOf(page.key));
            page.write(writer);
            writer.Write(0UL);
        });
        BinaryPrimitives.WriteUInt64LittleEndian(data.AsSpan(^sizeof(ulong)), HashOf(data));
        return new Page(key, data);
    }

    public static bool IsSound(this Page page) =>
        page.Data is { Length: > sizeof(ulong) } data
        && data[0] == VersionOf(page.Key)
        && HashOf(data) == BinaryPrimitives.ReadUInt64LittleEndian(data.AsSpan(^sizeof(ulong)));

    public static T Decode<T>(this Page page, Func<BinaryReader, T> read)
    {
        if (page.Data is { } data && page.IsSound())
        {
            return read(Reader(new ArraySegment<byte>(data, 1, data.Length - 1 - sizeof(ulong))));
        }

        throw page.Key.IsDerived
            ? new DamagedPageException(page.Key.Kind)
            : new InvalidDataException($"The stored page {page.Key} is damaged, or of a newer format.");
    }

    public static byte[] Bytes<T>(T value, Action<BinaryWriter, T> write)
    {
        // Taken while in use, since a page's writer may encode its entries through here too.
        var writer = keptWriter ?? new BinaryWriter(new MemoryStream());
        keptWriter = null;
        var stream = (MemoryStream)writer.BaseStream;
        stream.SetLength(0);
        write(writer, value);
        keptWriter = stream.Capacity <= LargestKeptBuffer ? writer : null;
        return stream.ToArray();
    }

    public static BinaryReader Reader(ArraySegment<byte> bytes) =>
        new(new MemoryStream(bytes.Array ?? [], bytes.Offset, bytes.Count, writable: false, publiclyVisible: true));

    /// <summary>The next bytes, where they lie.</summary>
    public static ArraySegment<byte> ReadSlice(this BinaryReader reader, int length)
    {
        var stream = (MemoryStream)reader.BaseStream;
        stream.TryGetBuffer(out var whole);
        var slice = whole.Slice((int)stream.Position, length);
        stream.Position += length;
        return slice;
    }

    /// <summary>Values whose number the reader will know.</summary>
    public static void WriteValues<T>(this BinaryWriter writer, ReadOnlySpan<T> values)
        where T : unmanaged => writer.Write(MemoryMarshal.AsBytes(values));

    public static T[] ReadValues<T>(this BinaryReader reader, int count)
        where T : unmanaged
    {
        T[] values = count == 0 ? [] : new T[count];
        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
        return values;
    }

    public static void WriteArray<T>(this BinaryWriter writer, T[] values)
        where T : unmanaged
    {
        writer.Write7BitEncodedInt(values.Length);
        writer.WriteValues<T>(values);
    }

    public static T[] ReadArray<T>(this BinaryReader reader)
        where T : unmanaged => reader.ReadValues<T>(reader.Read7BitEncodedInt());

    public static void WriteEach<T>(this BinaryWriter writer, IReadOnlyCollection<T> items, Action<T> write)
    {
        writer.Write7BitEncodedInt(items.Count);
        foreach (var item in items)
        {
            write(item);
        }
    }

    public static T[] ReadEach<T>(this BinaryReader reader, Func<T> read)
    {
        var items = new T[reader.Read7BitEncodedInt()];
        for (var i = 0; i < items.Length; i++)
        {
            items[i] = read();
        }

        return items;
    }

    public static void Write(this BinaryWriter writer, Moment? time)
    {
        writer.Write(time is null ? byte.MaxValue : (byte)time.Value.Kind);
        if (time is { } known)
        {
            writer.Write(known.Value);
            writer.Write(known.OffsetMinutes);
        }
    }

    public static Moment? ReadOptionalMoment(this BinaryReader reader)
    {
        var kind = reader.ReadByte();
        return kind == byte.MaxValue ? null : new Moment((MomentKind)kind, reader.ReadInt64(), reader.ReadInt16());
    }

    public static Moment ReadMoment(this BinaryReader reader) =>
        reader.ReadOptionalMoment() ?? throw new InvalidDataException("A stored time is missing.");

    private static byte VersionOf(PageKey key) => key.IsDerived ? DerivedVersion : TruthVersion;

    private static ulong HashOf(byte[] data) => XxHash3.HashToUInt64(data.AsSpan(..^sizeof(ulong)));
}
