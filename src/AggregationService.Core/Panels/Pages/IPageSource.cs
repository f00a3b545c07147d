namespace AggregationService.Core.Panels.Pages;

/// <summary>
/// Where one panel's pages are kept. The core reads through it, and so does no I/O of its own. Calls may come from
/// several threads, but one at a time.
/// </summary>
internal interface IPageSource
{
    /// <summary>The pages in the order of their keys, or in reverse.</summary>
    List<Page> Read(PageRange range);
}
