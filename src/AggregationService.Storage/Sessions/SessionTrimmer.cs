using AggregationService.Storage.Capacity;
using AggregationService.Storage.Connections;
using Microsoft.EntityFrameworkCore;

namespace AggregationService.Storage.Sessions;

/// <summary>Goes round the sessions that have more rounds than they are to keep, and trims each a little.</summary>
internal sealed class SessionTrimmer(StoreConnection connection, SessionStore store) : IChore
{
    private readonly Queue<(string Id, long Version)> due = [];

    // The versions at which nothing could go. Until it is written to again, such a session costs no second attempt.
    private Dictionary<string, long> stuck = [];
    private bool hasMore;

    public async Task<bool> WorkAsync(CancellationToken cancellation)
    {
        if (due.Count == 0)
        {
            await FindDueAsync(cancellation);
        }

        if (!due.TryDequeue(out var session))
        {
            return false;
        }

        // Noted first, so that a session whose trimming fails does not hold up the others.
        stuck[session.Id] = session.Version;
        try
        {
            hasMore |= await store.TrimAsync(session.Id, cancellation);
        }
        catch (Exception failure) when (failure is StoreUnavailableException or OverloadedException)
        {
            stuck.Remove(session.Id);
            throw;
        }
        catch (InvalidDataException damage)
        {
            throw new InvalidDataException($"Session {session.Id} cannot be trimmed.", damage);
        }

        return due.Count > 0 || hasMore;
    }

    private async Task FindDueAsync(CancellationToken cancellation)
    {
        hasMore = false;
        var found = await connection.QueryAsync(context =>
            context
                .Sessions.Where(row => row.Keep != null && row.RoundsOpened - row.Keep > row.Trimmed)
                .Select(row => new { row.Id, row.Version })
                .ToListAsync(cancellation)
        );
        stuck = found
            .Where(row => stuck.TryGetValue(row.Id, out var version) && version == row.Version)
            .ToDictionary(row => row.Id, row => row.Version);
        foreach (var row in found.Where(row => !stuck.ContainsKey(row.Id)))
        {
            due.Enqueue((row.Id, row.Version));
        }
    }
}
