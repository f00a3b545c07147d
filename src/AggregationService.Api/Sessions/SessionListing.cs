using System.ComponentModel;
using System.Globalization;
using AggregationService.Api.Access;
using AggregationService.Api.Http;
using AggregationService.Storage.Sessions;
using AggregationService.Storage.Sessions.State;

namespace AggregationService.Api.Sessions;

/// <summary>The list of sessions. By id it reads one page; sorting and totals read every matching summary.</summary>
internal static class SessionListing
{
    private const int MostLabelFilters = 16;

    public static async Task<Ok<SessionPage>> ListAsync(
        [Description("Only sessions with this label: name=value, or a name alone. May be repeated.")] string[]? label,
        [Description("Only sessions whose id or a label's value holds this text.")] string? search,
        [Description(
            "id (the default); wape or mean, worst first by the recent error or "
                + "by the recent loss over the plain mean's; or updated, latest first."
        )]
            string? sort,
        [Description("true to count the matching sessions, and those in trouble.")] bool? totals,
        [Description("The value of next on the page before.")] string? cursor,
        [Description("The page's length: 100 unless given, at most 1000.")] int? limit,
        KeyScope scope,
        SessionList list,
        CancellationToken cancellation
    )
    {
        var length = Paging.Limit(limit);
        var order = Paging.OneOf(sort, "sort", "id", "wape", "mean", "updated") ?? "id";
        var after = cursor is null ? null : Paging.IdIn(cursor);
        var filter = FilterOf(scope, label ?? [], search, after);
        var counts = totals == true ? new SessionTotals() : null;
        if (order != "id")
        {
            return TypedResults.Ok(await SortedAsync(list, filter, order, after, length, counts, cancellation));
        }

        if (counts is not null)
        {
            await list.VisitAsync(filter, (_, summary, _) => counts.Count(summary), cancellation);
        }

        var found = await list.ByIdAsync(filter, after, length + 1, cancellation);
        var next = found.Count > length ? Paging.CursorAfter(found[length - 1].Id) : null;
        return TypedResults.Ok(
            new SessionPage([.. found.Take(length).Select(info => new SessionEntry(info))], next, counts)
        );
    }

    public static SessionFilter FilterOf(KeyScope scope, string[] labels, string? search, string? after)
    {
        if (
            labels.Length > MostLabelFilters
            || labels.Append(search).Append(after).Any(text => text.AsSpan().ContainsAny('\0', '\uFFFE'))
        )
        {
            throw RefusalException.Invalid(
                "label, search and cursor cannot hold NUL or U+FFFE, "
                    + $"and label may be given at most {MostLabelFilters} times."
            );
        }

        var wanted = labels
            .Select(filter => filter.Split('=', 2))
            .Select(parts => (parts[0], parts.ElementAtOrDefault(1)));
        return new SessionFilter(scope.Prefix, string.IsNullOrEmpty(search) ? null : search, [.. wanted]);
    }

    private static async Task<SessionPage> SortedAsync(
        SessionList list,
        SessionFilter filter,
        string order,
        string? after,
        int length,
        SessionTotals? counts,
        CancellationToken cancellation
    )
    {
        SessionRank? start = after is null ? null : RankIn(after);
        var ranks = new List<SessionRank>();
        await list.VisitAsync(
            filter,
            (id, summary, updatedAt) =>
            {
                counts?.Count(summary);
                var rank = new SessionRank(
                    order == "updated" ? (updatedAt - DateTime.UnixEpoch).TotalMicroseconds : Trouble(summary, order),
                    id
                );
                if (start is null || SessionRank.Order.Compare(rank, start.Value) > 0)
                {
                    ranks.Add(rank);
                }
            },
            cancellation
        );
        var page = ranks.Order(SessionRank.Order).Take(length).ToList();
        var found = await list.FindAsync(page.ConvertAll(rank => rank.Id), cancellation);
        var next =
            ranks.Count > length
                ? Paging.CursorAfter(string.Create(CultureInfo.InvariantCulture, $"{page[^1].Score} {page[^1].Id}"))
                : null;
        return new SessionPage(found.ConvertAll(info => new SessionEntry(info)), next, counts);
    }

    /// <summary>Higher is worse. A session that is closed, or lacks the score, comes last.</summary>
    private static double Trouble(SessionSummary summary, string order)
    {
        if (summary is not { IsClosed: false, Recent: { } recent })
        {
            return double.NegativeInfinity;
        }

        var excessOverMean = recent.Mean.Regret == 0 ? 0 : recent.Mean.Regret / recent.Mean.Loss;
        return order == "mean" ? excessOverMean : recent.Errors?.Wape ?? double.NegativeInfinity;
    }

    private static SessionRank RankIn(string cursor) =>
        cursor.Split(' ', 2) is [var score, var id]
        && double.TryParse(score, NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
            ? new SessionRank(value, id)
            : throw Paging.BadCursor();
}
