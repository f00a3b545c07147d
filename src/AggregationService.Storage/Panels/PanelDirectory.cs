using AggregationService.Core;
using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Panels.Reading;
using AggregationService.Core.Panels.State;
using AggregationService.Storage.Connections;
using AggregationService.Storage.Formats;
using AggregationService.Storage.Model;
using AggregationService.Storage.Sessions;
using Microsoft.EntityFrameworkCore;

namespace AggregationService.Storage.Panels;

/// <summary>Creates, lists and deletes panels.</summary>
internal sealed class PanelDirectory(StoreConnection connection, Limits limits, TimeProvider clock)
{
    private static readonly Holdings Holdings = new("panels", "panel_id", ["panel_pages", "panel_labels"]);

    /// <summary>
    /// Creates a panel, with a log if <paramref name="fill"/> gives it one and saves it. Null if the id is taken.
    /// </summary>
    public Task<PanelInfo?> TryCreateAsync(
        string id,
        PanelPlan plan,
        Action<PanelState>? fill,
        CancellationToken cancellation
    ) =>
        connection.RunAsync(
            (context, limit) =>
            {
                if (fill is not null && context.Panels.Any(row => row.Id == id))
                {
                    return null;
                }

                using var overflow = new OverflowFile();
                var pages = new PageBuffer(new MemoryPages(), overflow);
                var panel = new PanelState(plan, pages, limits) { Cancellation = limit };
                fill?.Invoke(panel);
                var filled = panel.Reopen();
                var now = clock.GetStoredTime();
                var info = new PanelInfo(id, plan.Setup, PanelSummary.Of(filled), now)
                {
                    LastOutcomeAt = filled.Head.HasOutcomes ? now : null,
                };
                var steps = PageSave.Steps(context, id, pages.Changes);
                return connection.Database.Owners.Create(context, Holdings, id, steps, () => Insert(context, info))
                    ? info
                    : null;
            },
            cancellation,
            isTimed: fill is null
        );

    public Task<bool> DeleteAsync(string id, CancellationToken cancellation) =>
        connection.RunAsync((context, _) => connection.Database.Owners.Delete(context, Holdings, id), cancellation);

    public Task<PanelInfo?> FindAsync(string id, CancellationToken cancellation) =>
        connection.QueryAsync(async context =>
            await context.Panels.SingleOrDefaultAsync(row => row.Id == id, cancellation) is { } row
                ? PanelInfo.Of(row)
                : null
        );

    /// <summary>The panels that pass a filter, by id.</summary>
    public Task<List<PanelInfo>> ListAsync(
        SessionFilter filter,
        string? after,
        int limit,
        CancellationToken cancellation
    ) =>
        connection.QueryAsync(context =>
        {
            var rows = context.Panels.WithPrefix(filter.Prefix).After(after);
            if (filter.Search is not null && PanelInfo.SearchTextOf(filter.Search) is var search)
            {
                rows = rows.Where(row => row.SearchText.Contains(search));
            }

            foreach (var (name, value) in filter.Labels)
            {
                rows = rows.Where(row =>
                    context.PanelLabels.Any(label =>
                        label.PanelId == row.Id && label.Name == name && (value == null || label.Value == value)
                    )
                );
            }

            return DescribeAsync(rows.OrderBy(row => row.Id).Take(limit), cancellation);
        });

    /// <summary>The panels written to most recently, and how many there are in all.</summary>
    public Task<(List<PanelInfo> Panels, long Total)> MostActiveAsync(
        string prefix,
        int limit,
        CancellationToken cancellation
    ) =>
        connection.QueryAsync(async context =>
        {
            var rows = context.Panels.WithPrefix(prefix);
            var latest = rows.OrderByDescending(row => row.UpdatedAt).ThenBy(row => row.Id).Take(limit);
            return (await DescribeAsync(latest, cancellation), await rows.LongCountAsync(cancellation));
        });

    public Task<List<string>> DueForTrimmingAsync(int limit, CancellationToken cancellation) =>
        connection.QueryAsync(context =>
            context
                .Panels.Where(row => row.IsTrimDue)
                .OrderBy(row => row.UpdatedAt)
                .Select(row => row.Id)
                .Take(limit)
                .ToListAsync(cancellation)
        );

    public static void WriteLabels(StoreContext context, PanelInfo info)
    {
        context.PanelLabels.Where(label => label.PanelId == info.Id).ExecuteDelete();
        foreach (var (name, value) in info.Setup.Current.Labels)
        {
            context.Database.ExecuteSql(
                $"INSERT INTO panel_labels (panel_id, name, value) VALUES ({info.Id}, {name}, {value})"
            );
        }
    }

    private static bool Insert(StoreContext context, PanelInfo info)
    {
        var row = info.ToRow(isTrimDue: info.Setup.Current.Keep is not null);
        var inserted = context.Database.ExecuteSql(
            $"""
            INSERT INTO panels (id, version, setup, search_text, summary, is_trim_due, created_at, updated_at,
                last_outcome_at)
            VALUES ({row.Id}, {row.Version}, {row.Setup}, {row.SearchText}, {row.Summary}, {row.IsTrimDue},
                {row.CreatedAt}, {row.UpdatedAt}, {row.LastOutcomeAt})
            ON CONFLICT (id) DO NOTHING
            """
        );
        if (inserted == 1)
        {
            WriteLabels(context, info);
        }

        return inserted == 1;
    }

    private static async Task<List<PanelInfo>> DescribeAsync(
        IQueryable<PanelInfoRow> rows,
        CancellationToken cancellation
    ) => (await rows.ToListAsync(cancellation)).ConvertAll(PanelInfo.Of);
}
