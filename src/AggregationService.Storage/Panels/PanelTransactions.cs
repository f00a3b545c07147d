using AggregationService.Core;
using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Panels.Reading;
using AggregationService.Core.Panels.State;
using AggregationService.Core.Panels.Upkeep;
using AggregationService.Storage.Capacity;
using AggregationService.Storage.Connections;
using AggregationService.Storage.Model;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;

namespace AggregationService.Storage.Panels;

/// <summary>What some work on a panel came to, once it has saved the panel to its buffer of pages.</summary>
/// <param name="Result">Its answer.</param>
/// <param name="Info">The panel's row as it should be, but for the summary.</param>
internal sealed record PanelWrite<T>(T Result, PanelInfo Info)
{
    public bool MayNeedTrimming { get; init; } = true;
}

/// <summary>
/// Runs work on a panel in one transaction, on a thread of its own. A write is worked out first, and then stored under
/// the panel's version. Derived pages that cannot be read are made again from the log, and the work is repeated.
/// </summary>
internal sealed partial class PanelTransactions(
    StoreConnection connection,
    PanelCache cache,
    PanelRebuilds rebuilds,
    Limits limits,
    OverloadSettings overload,
    ILogger<PanelTransactions> logger
) : IDisposable
{
    private const long LeastBytesToWrite = 2 * MemoryBudget.Megabyte;
    private const long BytesToWriteSeries = 10_000;
    private const long BytesToPlayRow = 2000;

    // The shards and the pages that a write holds have budgets of their own, beyond which they leave memory.
    public const long MostBytesToWrite = 200 * MemoryBudget.Megabyte;

    private readonly OwnerLocks locks = new("panel", overload);

    /// <summary>What any write to the panel reserves.</summary>
    public static long BytesToWrite(PanelInfo panel) =>
        Math.Min(LeastBytesToWrite + (BytesToWriteSeries * panel.Summary.Series), MostBytesToWrite);

    /// <summary>What a table adds to that, by its new pages and series.</summary>
    public static long BytesToPlay(PanelInfo panel, int rows) =>
        Math.Min(BytesToPlayRow * rows, MostBytesToWrite - BytesToWrite(panel));

    /// <summary>
    /// For work that can be repeated. If it may have to wait for memory, it does so in the long lane.
    /// </summary>
    public static void Reserve(long bytes)
    {
        if (bytes > MemoryBudget.SmallClaim)
        {
            StoreThreads.ExpectLong();
        }

        MemoryClaim.Reserve(bytes);
    }

    public Task<T> ReadAsync<T>(
        string id,
        Func<PanelInfo, PanelState, T> read,
        bool isTimed,
        CancellationToken cancellation
    )
    {
        return RepairingAsync(id, () => connection.RunAsync(Read, cancellation, isTimed), cancellation);

        T Read(StoreContext context, CancellationToken limit)
        {
            using var overflow = new OverflowFile();
            var row = connection.Database.Begin<PanelInfoRow>(context, id, toWrite: false)
                ?? throw PanelInfo.Missing(id);
            var info = PanelInfo.Of(row);
            var panel = Open(context, row, info, overflow, canRepeat: isTimed, limit);
            var result = read(info, panel);
            cache.Keep(id, panel.SeriesIfRead);
            return result;
        }
    }

    public async Task<T> WriteAsync<T>(
        string id,
        Func<PanelInfo, PanelState, PanelWrite<T>> work,
        bool isTimed,
        CancellationToken cancellation
    )
    {
        var (result, isBlurred) = await RepairingAsync(
            id,
            () => InTurnAsync(id, work, isTimed, cancellation),
            cancellation
        );
        if (isBlurred)
        {
            await MendAsync(id, Rebuilding.Recount, cancellation);
        }

        return result;
    }

    public void Dispose() => locks.Dispose();

    private async Task<T> RepairingAsync<T>(string id, Func<Task<T>> attempt, CancellationToken cancellation)
    {
        try
        {
            return await attempt();
        }
        catch (DamagedPageException)
        {
            await rebuilds.JoinAsync(id, () => RebuildAsync(id), cancellation);
            return await attempt();
        }
    }

    private async Task RebuildAsync(string id)
    {
        await MendAsync(id, Rebuilding.Rebuild, CancellationToken.None);
        LogDamage(id);
    }

    // Untimed, since a panel whose mending ran out of time could never be used again.
    private async Task MendAsync(string id, Action<PanelState> mend, CancellationToken cancellation) =>
        await InTurnAsync(
            id,
            (info, panel) =>
            {
                mend(panel);
                return new PanelWrite<bool>(true, info);
            },
            isTimed: false,
            cancellation
        );

    private async Task<(T Result, bool IsBlurred)> InTurnAsync<T>(
        string id,
        Func<PanelInfo, PanelState, PanelWrite<T>> work,
        bool isTimed,
        CancellationToken cancellation
    )
    {
        using var turn = await locks.LockAsync(id, cancellation);
        return await connection.RunAsync(Repeat, cancellation, isTimed);

        (T, bool) Repeat(StoreContext context, CancellationToken limit)
        {
            while (true)
            {
                limit.ThrowIfCancellationRequested();
                if (TryWrite(context, id, work, limit) is { } written)
                {
                    return written;
                }
            }
        }
    }

    /// <summary>Null if another process wrote first, which only SQLite lets happen.</summary>
    private (T Result, bool IsBlurred)? TryWrite<T>(
        StoreContext context,
        string id,
        Func<PanelInfo, PanelState, PanelWrite<T>> work,
        CancellationToken limit
    )
    {
        using var overflow = new OverflowFile();
        var row = connection.Database.Begin<PanelInfoRow>(context, id, toWrite: true) ?? throw PanelInfo.Missing(id);
        var before = PanelInfo.Of(row);
        var bytes = BytesToWrite(before);
        Reserve(bytes);
        try
        {
            var panel = Open(context, row, before, overflow, canRepeat: true, limit);
            var write = work(before, panel);
            var isAmended = !ReferenceEquals(write.Info.Setup, before.Setup);
            var saved = panel.Reopen(isAmended ? new PanelPlan(write.Info.Setup, Limits.None) : null);
            var after = write.Info with { Summary = PanelSummary.Of(saved) };
            var isTrimDue = write.MayNeedTrimming && after.Setup.Current.Keep is not null;
            if (
                !connection.Database.Commit(context, () => Save(context, row, after, isTrimDue, isAmended, saved.Pages))
            )
            {
                return null;
            }

            cache.Keep(id, panel.SeriesIfRead);
            return (write.Result, saved.Book.Ledger.IsBlurred);
        }
        finally
        {
            MemoryClaim.Release(bytes);
        }
    }

    private PanelState Open(
        StoreContext context,
        PanelInfoRow row,
        PanelInfo info,
        OverflowFile overflow,
        bool canRepeat,
        CancellationToken limit
    )
    {
        var pages = new PageBuffer(new StoredPages(context, row.Id, canRepeat, limit), overflow);
        return new PanelState(cache.PlanOf(row.Setup, info.Setup), pages, limits, cache.SeriesOf(row.Id))
        {
            Cancellation = limit,
        };
    }

    private static bool Save(
        StoreContext context,
        PanelInfoRow before,
        PanelInfo info,
        bool isTrimDue,
        bool isAmended,
        PageBuffer pages
    )
    {
        var row = info.ToRow(isTrimDue);
        var updated = context.Database.ExecuteSql(
            $"""
            UPDATE panels SET version = {row.Version}, setup = {row.Setup}, search_text = {row.SearchText},
                summary = {row.Summary}, is_trim_due = {row.IsTrimDue}, updated_at = {row.UpdatedAt},
                last_outcome_at = {row.LastOutcomeAt}
            WHERE id = {row.Id} AND version = {before.Version}
            """
        );
        if (updated == 0)
        {
            return false;
        }

        if (isAmended)
        {
            PanelDirectory.WriteLabels(context, info);
        }

        foreach (var step in PageSave.Steps(context, row.Id, pages.Changes))
        {
            step();
        }

        return true;
    }

    [LoggerMessage(LogLevel.Warning, "The scores and learners of panel {Panel} were rebuilt from its log")]
    private partial void LogDamage(string panel);
}
