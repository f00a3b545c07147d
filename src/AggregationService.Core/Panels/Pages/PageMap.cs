namespace AggregationService.Core.Panels.Pages;

/// <summary>Something for each page, found by key or by range.</summary>
internal sealed class PageMap<T>
{
    private readonly SortedSet<PageKey> keys = new(PageKey.Order);
    private readonly Dictionary<PageKey, T> values = [];

    public IEnumerable<PageKey> Keys => keys;

    public T this[PageKey key]
    {
        get => values[key];
        set
        {
            keys.Add(key);
            values[key] = value;
        }
    }

    public T? Find(PageKey key) => values.GetValueOrDefault(key);

    public void Remove(PageKey key)
    {
        keys.Remove(key);
        values.Remove(key);
    }

    /// <summary>All the keys in a range, in its order, however many it asks for.</summary>
    public IEnumerable<PageKey> In(PageRange range)
    {
        if (range.First == range.Last)
        {
            return values.ContainsKey(range.First) ? [range.First] : [];
        }

        var between = keys.GetViewBetween(range.First, range.Last);
        var ordered = range.IsBackwards ? between.Reverse() : between;
        return ordered.Where(key => range.Minor is null || key.Minor == range.Minor);
    }
}
