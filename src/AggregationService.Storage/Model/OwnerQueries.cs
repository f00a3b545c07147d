namespace AggregationService.Storage.Model;

/// <summary>Narrows a list of sessions or panels by id. Ids compare by their bytes in both stores.</summary>
internal static class OwnerQueries
{
#pragma warning disable CA1309, CA1310, CA1845 // Only these overloads become SQL.
    /// <summary>Those after the last id of the page before, if there was one.</summary>
    public static IQueryable<TRow> After<TRow>(this IQueryable<TRow> rows, string? id)
        where TRow : class, IOwnerRow => id is null ? rows : rows.Where(row => string.Compare(row.Id, id) > 0);

    public static IQueryable<TRow> WithPrefix<TRow>(this IQueryable<TRow> rows, string prefix)
        where TRow : class, IOwnerRow
    {
        // StartsWith would become LIKE, which ignores case in SQLite. The first condition is there for the index.
        var length = prefix.EnumerateRunes().Count();
        return length == 0
            ? rows
            : rows.Where(row => string.Compare(row.Id, prefix) >= 0 && row.Id.Substring(0, length) == prefix);
    }
#pragma warning restore CA1309, CA1310, CA1845
}
