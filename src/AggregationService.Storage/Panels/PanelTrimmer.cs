using System.Runtime.ExceptionServices;
using AggregationService.Core;
using AggregationService.Storage.Connections;

namespace AggregationService.Storage.Panels;

/// <summary>Drops what panels are not to keep, a step at a time.</summary>
internal sealed class PanelTrimmer(PanelDirectory directory, PanelStore store) : IChore
{
    private const int PanelsAtOnce = 16;

    public async Task<bool> WorkAsync(CancellationToken cancellation)
    {
        var due = await directory.DueForTrimmingAsync(PanelsAtOnce, cancellation);
        ExceptionDispatchInfo? failure = null;
        foreach (var id in due)
        {
            try
            {
                await store.TrimAsync(id, cancellation);
            }
            catch (RefusalException deleted) when (deleted.Kind == RefusalKind.NotFound)
            {
                // It has gone since it was listed.
            }
            catch (InvalidDataException damage)
            {
                // One damaged panel must not keep the others from their turn.
                failure ??= ExceptionDispatchInfo.Capture(damage);
            }
        }

        failure?.Throw();
        return due.Count > 0;
    }
}
