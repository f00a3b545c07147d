namespace AggregationService.Core.Panels.Pages;

/// <summary>
/// Pages that were written or deleted and are not yet stored: in memory, and past a budget outside it.
/// </summary>
/// <param name="overflow">Where they go then; null to keep everything in memory.</param>
internal sealed class StagedPages(IOverflow? overflow)
{
    private const long MostBytesInMemory = 64 << 20;

    private readonly PageMap<Place> places = new();
    private long bytesInMemory;
    private long overflowLength;

    public IEnumerable<Page> All => places.Keys.Select(Read);

    public IEnumerable<PageKey> In(PageRange range) => places.In(range);

    public bool Has(PageKey key) => places.Find(key) is not null;

    public bool IsDeleted(PageKey key) => places[key] is { Data: null, Length: 0 };

    public Page Read(PageKey key)
    {
        var place = places[key];
        if (place.Length == 0 || overflow is null)
        {
            return new Page(key, place.Data);
        }

        var data = GC.AllocateUninitializedArray<byte>(place.Length);
        overflow.Read(place.Offset, data);
        return new Page(key, data);
    }

    public void Write(Page page)
    {
        var earlier = places.Find(page.Key) ?? new Place(null);
        bytesInMemory -= earlier.Data?.Length ?? 0;
        if (page.Data is not { } data || overflow is null || bytesInMemory + data.Length <= MostBytesInMemory)
        {
            bytesInMemory += page.Data?.Length ?? 0;
            places[page.Key] = earlier with { Data = page.Data, Length = 0 };
            return;
        }

        // A page that is written again and again grows a little each time, and should mostly fit where it was.
        if (data.Length > earlier.Room)
        {
            earlier = new Place(null, overflowLength, Room: data.Length + (data.Length / 4L));
            overflowLength += earlier.Room;
        }

        overflow.Write(earlier.Offset, data);
        places[page.Key] = earlier with { Data = null, Length = data.Length };
    }

    /// <summary>A page's data; or its length in the overflow; or neither, if it is deleted.</summary>
    private sealed record Place(byte[]? Data, long Offset = 0, int Length = 0, long Room = 0);
}
