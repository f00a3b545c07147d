using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Panels.Rows;

namespace AggregationService.Core.Panels.Scores;

/// <summary>A panel's origins: those in memory, over those in the pages. Not thread-safe.</summary>
internal sealed class OriginRecords(PageBuffer pages)
{
    private readonly Dictionary<long, OriginRecord?> inMemory = [];
    private readonly HashSet<long> changed = [];

    public OriginRecord? Find(long origin)
    {
        if (!inMemory.TryGetValue(origin, out var record))
        {
            record = pages.Find(KeyOf(origin), OriginRecord.Read);
            inMemory.Add(origin, record);
        }

        return record;
    }

    /// <summary>The origin's record, made if it is new, to be changed.</summary>
    public OriginRecord Edit(Moment origin)
    {
        var record = Find(origin.Instant) ?? new OriginRecord(origin);
        inMemory[origin.Instant] = record;
        changed.Add(origin.Instant);
        return record;
    }

    public void Remove(long origin)
    {
        inMemory[origin] = null;
        changed.Remove(origin);
        pages.Delete(KeyOf(origin));
    }

    public IEnumerable<OriginRecord> Between(long first = long.MinValue, long last = long.MaxValue) =>
        Scan(PageRange.Of(PageKind.Origin, 0, first, last));

    public IEnumerable<OriginRecord> LatestFirst(long first = long.MinValue, int pagesAtOnce = int.MaxValue) =>
        Scan(PageRange.Of(PageKind.Origin, 0, first) with { IsBackwards = true, Most = pagesAtOnce });

    public void Save()
    {
        foreach (var record in changed.Select(Find).OfType<OriginRecord>())
        {
            pages.Write(KeyOf(record.Origin.Instant), record.Write);
        }

        changed.Clear();
    }

    private static PageKey KeyOf(long origin) => new(PageKind.Origin, 0, origin);

    private IEnumerable<OriginRecord> Scan(PageRange range)
    {
        Save();
        return pages
            .Scan(range)
            .Select(page => inMemory.GetValueOrDefault(page.Key.Major) ?? page.Decode(OriginRecord.Read));
    }
}
