namespace AggregationService.Core.Panels.Pages;

/// <summary>
/// A small page of each shard, read for one shard or for all in one visit, and then kept. Thread-safe.
/// </summary>
internal sealed class PerShard<T>(PageBuffer pages, PageKind kind, Func<BinaryReader, T> read)
    where T : class
{
    private readonly Lock gate = new();
    private readonly SortedList<int, T> known = [];
    private bool hasAll;

    /// <summary>Those that have been read or set, by shard.</summary>
    public IEnumerable<KeyValuePair<int, T>> InMemory => known;

    public T? this[int shard]
    {
        get
        {
            lock (gate)
            {
                if (!hasAll && !known.ContainsKey(shard) && pages.Find(new PageKey(kind, shard), read) is { } found)
                {
                    known.Add(shard, found);
                }

                return known.GetValueOrDefault(shard);
            }
        }
    }

    public void Set(int shard, T value)
    {
        lock (gate)
        {
            known[shard] = value;
        }
    }

    /// <summary>Every shard that has one, in order.</summary>
    public IEnumerable<KeyValuePair<int, T>> All()
    {
        foreach (var page in hasAll ? [] : pages.Read(PageRange.Of(kind)))
        {
            known.TryAdd(page.Key.Shard, page.Decode(read));
        }

        hasAll = true;
        return known;
    }
}
