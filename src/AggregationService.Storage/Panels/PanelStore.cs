using AggregationService.Core;
using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Panels.State;
using AggregationService.Core.Panels.Upkeep;
using AggregationService.Core.Panels.Writing;
using AggregationService.Storage.Formats;

namespace AggregationService.Storage.Panels;

/// <summary>Reads and writes panels.</summary>
internal sealed class PanelStore(PanelTransactions transactions, TimeProvider clock)
{
    /// <summary>Reads the panel as it stands at one moment. What the reader changes is not kept.</summary>
    public Task<T> ReadAsync<T>(
        string id,
        Func<PanelInfo, PanelState, T> read,
        CancellationToken cancellation,
        bool isTimed = true
    ) => transactions.ReadAsync(id, read, isTimed, cancellation);

    /// <summary>Plays a table of forecasts or outcomes, all or nothing.</summary>
    public Task<PlayResult> PlayAsync(
        string id,
        PanelTable table,
        PlayOptions options,
        CancellationToken cancellation
    ) =>
        transactions.WriteAsync(
            id,
            (info, panel) =>
            {
                PanelTransactions.Reserve(PanelTransactions.BytesToPlay(info, table.Rows.Count));
                var result = panel.Play(table, options);
                panel.Save();
                var now = clock.GetStoredTime();
                var hasNews = result.Outcomes.New + result.Outcomes.Revised > 0;
                var after = info with { UpdatedAt = now, LastOutcomeAt = hasNews ? now : info.LastOutcomeAt };
                return new PanelWrite<PlayResult>(result, after);
            },
            isTimed: true,
            cancellation
        );

    /// <summary>Plays a table, and stores nothing.</summary>
    public Task<PlayResult> PreviewAsync(
        string id,
        PanelTable table,
        PlayOptions options,
        CancellationToken cancellation
    ) =>
        ReadAsync(
            id,
            (info, panel) =>
            {
                PanelTransactions.Reserve(
                    PanelTransactions.BytesToWrite(info) + PanelTransactions.BytesToPlay(info, table.Rows.Count)
                );
                return panel.Play(table, options);
            },
            cancellation
        );

    public Task WithdrawAsync(string id, Moment origin, CancellationToken cancellation) =>
        transactions.WriteAsync(
            id,
            (info, panel) =>
            {
                panel.Withdraw(origin);
                panel.Save();
                return new PanelWrite<bool>(true, info with { UpdatedAt = clock.GetStoredTime() });
            },
            isTimed: true,
            cancellation
        );

    /// <summary>It takes as long as the log is, where that must be learned again.</summary>
    public Task PatchAsync(string id, Patch patch, CancellationToken cancellation) =>
        transactions.WriteAsync(
            id,
            (info, panel) =>
            {
                var now = clock.GetStoredTime();
                var setup = panel.Amend(patch, now);
                return new PanelWrite<bool>(true, setup is null ? info : info with { Setup = setup, UpdatedAt = now });
            },
            isTimed: false,
            cancellation
        );

    /// <summary>Takes one step of trimming. False if there was nothing to do.</summary>
    public Task<bool> TrimAsync(string id, CancellationToken cancellation) =>
        transactions.WriteAsync(
            id,
            (info, panel) =>
            {
                var hasTrimmed = info.Setup.Current.Keep is { } keep && panel.Trim(keep);
                return new PanelWrite<bool>(hasTrimmed, info) { MayNeedTrimming = hasTrimmed };
            },
            isTimed: false,
            cancellation
        );
}
