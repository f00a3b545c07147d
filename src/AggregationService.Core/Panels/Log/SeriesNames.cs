using System.IO.Hashing;
using System.Runtime.InteropServices;
using AggregationService.Core.Panels.Pages;

namespace AggregationService.Core.Panels.Log;

/// <summary>
/// A panel's series, numbered as they arrived. Names match exactly. Immutable, so requests may share it.
/// </summary>
internal sealed class SeriesNames
{
    private readonly string[] names;
    private readonly Dictionary<string, int> indices;

    private SeriesNames(string[] names, ulong stamp)
    {
        this.names = names;
        indices = new(names.Length, StringComparer.Ordinal);
        foreach (var name in names)
        {
            indices.Add(name, indices.Count);
        }

        Stamp = stamp;
    }

    public ulong Stamp { get; }

    public int Count => names.Length;

    public IReadOnlyList<string> All => names;

    public string this[int series] => names[series];

    public static SeriesNames Read(PageBuffer pages, PanelHead head)
    {
        var stored = head.SeriesCount == 0 ? [] : pages.Read(PageRange.Of(PageKind.Names));
        string[] names = [.. stored.SelectMany(page => page.Decode(reader => reader.ReadEach(reader.ReadString)))];
        return names.Length == head.SeriesCount
            ? new SeriesNames(names, head.SeriesStamp)
            : throw new InvalidDataException("Some of the panel's series are missing from the store.");
    }

    /// <summary>The series' number, or −1.</summary>
    public int Find(string name) => indices.GetValueOrDefault(name, -1);

    /// <summary>These names and some new ones, which are written to the pages.</summary>
    public SeriesNames With(IReadOnlyList<string> added, PageBuffer pages, PanelHead head)
    {
        var stamp = Stamp;
        foreach (var name in added)
        {
            stamp = XxHash3.HashToUInt64(MemoryMarshal.AsBytes(name.AsSpan()), (long)stamp);
        }

        var all = new SeriesNames([.. names, .. added], stamp);
        for (var shard = SlotSet.ShardOf(Count); SlotSet.SeriesAt(shard, 0) < all.Count; shard++)
        {
            var first = SlotSet.SeriesAt(shard, 0);
            var own = all.names[first..Math.Min(first + SlotSet.Capacity, all.Count)];
            pages.Write(new PageKey(PageKind.Names, shard), writer => writer.WriteEach(own, writer.Write));
        }

        head.SeriesCount = all.Count;
        head.SeriesStamp = stamp;
        return all;
    }
}
