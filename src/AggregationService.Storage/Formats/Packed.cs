using System.Buffers;
using AggregationService.Core.Learning;

namespace AggregationService.Storage.Formats;

/// <summary>The parts of the binary columns. Each column starts with its format version.</summary>
internal static class Packed
{
    private const byte FirstVersion = 1;
    private const int LargestKeptBuffer = 1 << 20;

    [ThreadStatic]
    private static ArrayBufferWriter<byte>? keptBuffer;

    public static byte[] Bytes<T>(T value, Action<StateArchive, T> write) => Bytes(FirstVersion, value, write);

    public static byte[] Bytes<T>(byte version, T value, Action<StateArchive, T> write)
    {
        var buffer = keptBuffer ?? new ArrayBufferWriter<byte>();
        buffer.ResetWrittenCount();
        var archive = new StateArchive(buffer);
        archive.Write(version);
        write(archive, value);
        keptBuffer = buffer.Capacity <= LargestKeptBuffer ? buffer : null;
        return buffer.WrittenSpan.ToArray();
    }

    public static StateArchive Reader(byte[] bytes, byte latestVersion = FirstVersion) =>
        bytes is [>= FirstVersion and var version, ..] && version <= latestVersion
            ? new StateArchive(bytes.AsMemory(1))
            : throw new InvalidDataException("A stored value has a format that this version does not know.");

    public static void Write<T>(this StateArchive archive, T value)
        where T : unmanaged => archive.Transfer(ref value);

    public static T Read<T>(this StateArchive archive)
        where T : unmanaged
    {
        T value = default;
        archive.Transfer(ref value);
        return value;
    }

    public static void WriteArray<T>(this StateArchive archive, T[] values)
        where T : unmanaged => archive.Transfer(ref values);

    public static T[] ReadArray<T>(this StateArchive archive)
        where T : unmanaged
    {
        T[] values = [];
        archive.Transfer(ref values);
        return values;
    }

    public static void WriteList<T>(this StateArchive archive, T[] items, Action<StateArchive, T> write)
    {
        archive.Write(items.Length);
        foreach (var item in items)
        {
            write(archive, item);
        }
    }

    public static T[] ReadList<T>(this StateArchive archive, Func<StateArchive, T> read) =>
        archive.Read<int>() is > 0 and var count ? [.. Enumerable.Range(0, count).Select(_ => read(archive))] : [];

    public static void WriteTime(this StateArchive archive, DateTimeOffset time) => archive.Write(time.UtcTicks);

    public static DateTimeOffset ReadTime(this StateArchive archive) => new(archive.Read<long>(), TimeSpan.Zero);

    public static void WriteOptionalTime(this StateArchive archive, DateTimeOffset? time) =>
        archive.Write(time?.UtcTicks ?? -1);

    public static DateTimeOffset? ReadOptionalTime(this StateArchive archive) =>
        archive.Read<long>() is >= 0 and var ticks ? new(ticks, TimeSpan.Zero) : null;

    public static void WriteOptional(this StateArchive archive, double? value) => archive.Write(value ?? double.NaN);

    public static double? ReadOptional(this StateArchive archive) =>
        archive.Read<double>() is var value && double.IsNaN(value) ? null : value;
}
