using AggregationService.Storage.Connections;
using AggregationService.Storage.Model;
using AggregationService.Storage.Sessions.State;
using AggregationService.Storage.Sessions.Writes;
using Microsoft.EntityFrameworkCore;

namespace AggregationService.Storage.Sessions;

/// <summary>Which sessions to list.</summary>
/// <param name="Prefix">What each id starts with.</param>
/// <param name="Search">Text that the id or a label holds, in any letter case.</param>
/// <param name="Labels">Labels that each must have; a null value matches any.</param>
internal sealed record SessionFilter(string Prefix, string? Search, IReadOnlyList<(string Name, string? Value)> Labels);

/// <summary>A session's place in a list: the highest score comes first, and equal scores go by id.</summary>
internal readonly record struct SessionRank(double Score, string Id)
{
    public static Comparer<SessionRank> Order { get; } =
        Comparer<SessionRank>.Create(
            (left, right) =>
                left.Score == right.Score ? string.CompareOrdinal(left.Id, right.Id) : right.Score.CompareTo(left.Score)
        );
}

/// <summary>Reads sessions' stored summaries, and so loads no state and no log.</summary>
internal sealed class SessionList(StoreConnection connection, SessionCache cache)
{
    public Task<List<SessionInfo>> ByIdAsync(
        SessionFilter filter,
        string? after,
        int limit,
        CancellationToken cancellation
    ) =>
        connection.QueryAsync(context =>
            DescribeAsync(Matching(context, filter).After(after).OrderBy(row => row.Id).Take(limit), cancellation)
        );

    /// <summary>Those of these sessions that still exist, in the order given.</summary>
    public async Task<List<SessionInfo>> FindAsync(List<string> ids, CancellationToken cancellation)
    {
        var found = await connection.QueryAsync(context =>
            DescribeAsync(context.Sessions.Where(row => ids.Contains(row.Id)), cancellation)
        );
        return [.. ids.Join(found, id => id, session => session.Id, (_, session) => session)];
    }

    /// <summary>Shows the visitor each session's id, summary and time of last write, in any order.</summary>
    public Task VisitAsync(
        SessionFilter filter,
        Action<string, SessionSummary, DateTime> visit,
        CancellationToken cancellation
    ) =>
        connection.QueryAsync(async context =>
        {
            var rows = Matching(context, filter)
                .Select(row => new
                {
                    row.Id,
                    row.Summary,
                    row.UpdatedAt,
                });
            await foreach (var row in rows.AsAsyncEnumerable().WithCancellation(cancellation))
            {
                visit(row.Id, ScoreFormat.ReadSummary(row.Summary), row.UpdatedAt);
            }

            return true;
        });

    /// <summary>The sessions written to most recently, and how many there are in all.</summary>
    public Task<(List<SessionInfo> Sessions, long Total)> MostActiveAsync(
        string prefix,
        int limit,
        CancellationToken cancellation
    ) =>
        connection.QueryAsync(async context =>
        {
            var rows = context.Sessions.WithPrefix(prefix);
            var latest = rows.OrderByDescending(row => row.UpdatedAt).ThenBy(row => row.Id).Take(limit);
            return (await DescribeAsync(latest, cancellation), await rows.LongCountAsync(cancellation));
        });

    private static IQueryable<SessionRow> Matching(StoreContext context, SessionFilter filter)
    {
        var rows = context.Sessions.WithPrefix(filter.Prefix);
        if (filter.Search is not null && SetupRows.Folded(filter.Search) is var search)
        {
            rows = rows.Where(row => row.SearchText.Contains(search));
        }

        foreach (var (name, value) in filter.Labels)
        {
            rows = rows.Where(row =>
                context.Labels.Any(label =>
                    label.SessionId == row.Id && label.Name == name && (value == null || label.Value == value)
                )
            );
        }

        return rows;
    }

    private async Task<List<SessionInfo>> DescribeAsync(IQueryable<SessionRow> rows, CancellationToken cancellation)
    {
        var found = await rows.Select(row => new
            {
                row.Id,
                row.Options,
                row.Labels,
                row.RoundsOpened,
                row.Summary,
                row.CreatedAt,
                row.UpdatedAt,
            })
            .ToListAsync(cancellation);
        return found.ConvertAll(row =>
            cache.Describe(row.Id, row.Options, row.Labels, row.RoundsOpened, row.Summary, row.CreatedAt, row.UpdatedAt)
        );
    }
}
