namespace AggregationService.Core.Panels.Pages;

/// <summary>A panel's pages, kept in memory.</summary>
internal sealed class MemoryPages : IPageSource
{
    private readonly PageMap<byte[]> pages = new();

    public List<Page> Read(PageRange range) =>
        [.. pages.In(range).Take(range.Most).Select(key => new Page(key, pages[key]))];

    public void Write(IEnumerable<Page> changes)
    {
        foreach (var (key, data) in changes)
        {
            if (data is null)
            {
                pages.Remove(key);
            }
            else
            {
                pages[key] = data;
            }
        }
    }
}
