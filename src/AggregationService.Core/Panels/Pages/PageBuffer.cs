namespace AggregationService.Core.Panels.Pages;

/// <summary>One request's view of a panel's pages: its own writes, over those that are stored. Thread-safe.</summary>
/// <param name="source">The pages as they were.</param>
/// <param name="overflow">Where writes go that do not fit in memory; null to keep them all there.</param>
internal sealed class PageBuffer(IPageSource source, IOverflow? overflow = null)
{
    private const int PagesInOneRead = 32;

    private readonly Lock gate = new();
    private readonly StagedPages staged = new(overflow);

    /// <summary>What was written or deleted, in the order of the keys. Read it once the work is done.</summary>
    public IEnumerable<Page> Changes => staged.All;

    public T? Find<T>(PageKey key, Func<BinaryReader, T> read)
        where T : class => Read(PageRange.Of(key)) is [var page] ? page.Decode(read) : null;

    public List<Page> Read(PageRange range)
    {
        if (range.IsEmpty)
        {
            return [];
        }

        lock (gate)
        {
            var own = staged.In(range).Where(key => !staged.IsDeleted(key)).Take(range.Most).ToList();
            var isAnswered = range.First == range.Last && staged.Has(range.First);
            var stored = isAnswered ? [] : ReadUnchanged(range);
            if (own.Count == 0)
            {
                return stored;
            }

            var all = own.Select(key => range.IsKeysOnly ? new Page(key, []) : staged.Read(key)).Concat(stored);
            var ordered = range.IsBackwards
                ? all.OrderByDescending(page => page.Key, PageKey.Order)
                : all.OrderBy(page => page.Key, PageKey.Order);
            return [.. ordered.Take(range.Most)];
        }
    }

    /// <summary>Reads a range of any length, a few pages at a time: at most as many as the range says.</summary>
    public IEnumerable<Page> Scan(PageRange range)
    {
        var rest = range with { Most = Math.Min(range.Most, PagesInOneRead) };
        while (Read(rest) is [.., var last] pages)
        {
            foreach (var page in pages)
            {
                yield return page;
            }

            rest = rest.After(last.Key);
            if (pages.Count < rest.Most)
            {
                yield break;
            }
        }
    }

    public List<PageKey> Keys(PageRange range) => Read(range with { IsKeysOnly = true }).ConvertAll(page => page.Key);

    public void Write(PageKey key, Action<BinaryWriter> write) => Write(PageFormat.Encode(key, write));

    public void Write(Page page)
    {
        lock (gate)
        {
            staged.Write(page);
        }
    }

    public void Delete(PageKey key) => Write(new Page(key, null));

    public void Delete(PageRange range) => Keys(range).ForEach(Delete);

    /// <summary>Copies every page of one kind, as another kind, into some pages.</summary>
    public void Copy(PageKind kind, PageKind copyKind, PageBuffer destination)
    {
        foreach (var page in Scan(PageRange.Of(kind)))
        {
            var content = page.Decode(reader => reader.ReadSlice((int)reader.BaseStream.Length));
            destination.Write(page.Key with { Kind = copyKind }, writer => writer.Write(content.AsSpan()));
        }
    }

    // The request's own changes hide some stored pages, so a limited read may have to go on.
    private List<Page> ReadUnchanged(PageRange range)
    {
        var unchanged = new List<Page>();
        while (!range.IsEmpty && unchanged.Count < range.Most)
        {
            var found = source.Read(range);
            unchanged.AddRange(found.Where(page => !staged.Has(page.Key)));
            if (found.Count < range.Most)
            {
                break;
            }

            range = range.After(found[^1].Key);
        }

        return unchanged.Count > range.Most ? unchanged[..range.Most] : unchanged;
    }
}
