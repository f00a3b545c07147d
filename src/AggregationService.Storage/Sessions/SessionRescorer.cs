using AggregationService.Storage.Capacity;
using AggregationService.Storage.Connections;
using AggregationService.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace AggregationService.Storage.Sessions;

/// <summary>
/// After an upgrade, goes once through the sessions that an earlier version scored, so that lists and metrics have
/// their new scores, and no request need wait for a long log to be learned again.
/// </summary>
internal sealed class SessionRescorer(StoreConnection connection, SessionStore store) : IChore
{
    private string? after;
    private bool isDone;

    public async Task<bool> WorkAsync(CancellationToken cancellation)
    {
        var id = isDone
            ? null
            : await connection.QueryAsync(context =>
                context
                    .Sessions.After(after)
                    .Where(row => row.NeedsRescoring)
                    .OrderBy(row => row.Id)
                    .Select(row => row.Id)
                    .FirstOrDefaultAsync(cancellation)
            );
        if (id is null)
        {
            isDone = true;
            return false;
        }

        try
        {
            await store.RescoreAsync(id, cancellation);
        }
        catch (Exception failure) when (failure is not (StoreUnavailableException or OverloadedException))
        {
            // This one would fail again, and must not hold up the others.
            after = id;
            throw;
        }

        after = id;
        return true;
    }
}
