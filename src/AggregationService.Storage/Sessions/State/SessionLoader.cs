using AggregationService.Core.Scoring;
using AggregationService.Storage.Connections;
using Microsoft.EntityFrameworkCore;

namespace AggregationService.Storage.Sessions.State;

/// <summary>
/// Checks cached sessions against the store and loads the others, many in one trip, with their latest rounds.
/// </summary>
internal sealed class SessionLoader
{
    // A larger one is left to work that reserves memory for it.
    private const int LargestRecentRound = 256 * 1024;

    private readonly Database database;
    private readonly SessionCache cache;
    private readonly SharedTrips<(string Id, StoredSession? Cached), StoredSession?> trips;

    public SessionLoader(StoreConnection connection, SessionCache cache)
    {
        database = connection.Database;
        this.cache = cache;
        trips = new(connection, lanes: 2, _ => 16 * 1024, LoadAsync);
    }

    /// <summary>The session as it is stored now, which may be the cached one; null if there is none.</summary>
    public Task<StoredSession?> CurrentAsync(string id, StoredSession? cached) => trips.SendAsync((id, cached));

    private async Task<StoredSession?[]> LoadAsync(IReadOnlyList<(string Id, StoredSession? Cached)> requests)
    {
        await using var context = database.NewContext();
        var current = new Dictionary<string, StoredSession>(StringComparer.Ordinal);
        var cached = requests
            .Select(request => request.Cached)
            .OfType<StoredSession>()
            .ToDictionary(stored => stored.Info.Id, StringComparer.Ordinal);
        if (cached.Keys.ToList() is { Count: > 0 } known)
        {
            var versions = await context
                .Sessions.Where(row => known.Contains(row.Id))
                .Select(row => new { row.Id, row.Version })
                .ToListAsync();
            current = versions
                .Where(row => cached[row.Id].Version == row.Version)
                .ToDictionary(row => row.Id, row => cached[row.Id], StringComparer.Ordinal);
        }

        var wanted = requests.Select(request => request.Id).Where(id => !current.ContainsKey(id)).ToList();
        if (wanted.Count > 0)
        {
            var sessions = context.Sessions.Where(row => wanted.Contains(row.Id));
            foreach (var row in await sessions.ToListAsync())
            {
                current[row.Id] = cache.Restore(row);
            }

            var recent =
                from session in sessions
                from round in context.Rounds
                where
                    round.SessionId == session.Id
                    && round.Number > session.RoundsOpened - RecentScores.Span
                    && round.Number <= session.RoundsOpened
                    && round.Opening.Length <= LargestRecentRound
                    && (round.IsOpen || round.Number == session.RoundsOpened)
                select new { session.Version, Round = round };
            foreach (var row in await recent.ToListAsync())
            {
                // After a write between the two queries, the rounds are not those of the session that was read.
                if (current.GetValueOrDefault(row.Round.SessionId) is { } stored && stored.Version == row.Version)
                {
                    stored.Session.Log.Remember(stored.Session.Amendments.Reread(RoundFormat.Read(row.Round)));
                }
            }
        }

        return [.. requests.Select(request => current.GetValueOrDefault(request.Id))];
    }
}
