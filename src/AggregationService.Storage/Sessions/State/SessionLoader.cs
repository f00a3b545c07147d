using AggregationService.Core.Scoring;
using AggregationService.Core.Sessions;
using AggregationService.Storage.Connections;
using AggregationService.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace AggregationService.Storage.Sessions.State;

/// <summary>
/// Checks cached sessions against the store and loads the others, many in one trip, with the end of their logs.
/// </summary>
internal sealed class SessionLoader
{
    // What is larger or longer is left to a transaction, which reserves memory for it.
    private const int LargestRecentRound = 256 * 1024;
    private const int LargestCheckpoint = 128 * 1024;
    private const int LargestTailRound = 8 * 1024;
    private const int LongestTail = 128;

    private readonly Database database;
    private readonly SessionCache cache;
    private readonly SharedTrips<(string Id, StoredSession? Cached), Loaded?> trips;

    public SessionLoader(StoreConnection connection, SessionCache cache)
    {
        database = connection.Database;
        this.cache = cache;
        trips = new(connection, lanes: 2, _ => 16 * 1024, LoadAsync);
    }

    /// <summary>The session as it is stored now, which may be the cached one; null if there is none.</summary>
    public async Task<StoredSession?> CurrentAsync(string id, StoredSession? cached)
    {
        // The replay comes after the trip, so that the next trip need not wait for it.
        var loaded = await trips.SendAsync((id, cached));
        loaded?.Tail?.TrySettle(loaded.Stored);
        return loaded?.Stored;
    }

    private static async Task AddOpenRoundsAsync(StoreContext context, List<string> ids, Found found)
    {
        var recent =
            from session in context.Sessions
            from round in context.Rounds
            where
                ids.Contains(session.Id)
                && round.SessionId == session.Id
                && round.Number > session.RoundsOpened - RecentScores.Span
                && round.Number <= session.RoundsOpened
                && round.Opening.Length <= LargestRecentRound
                && (round.IsOpen || round.Number == session.RoundsOpened)
            select new { session.Version, Round = round };
        foreach (var row in await recent.ToListAsync())
        {
            var session = found.At(row.Round.SessionId, row.Version)?.Stored.Session;
            session?.Log.Remember(session.Amendments.Reread(RoundFormat.Read(row.Round)));
        }
    }

    private static async Task AddTailsAsync(StoreContext context, List<string> ids, Found found)
    {
        var sessions =
            from session in context.Sessions
            where ids.Contains(session.Id)
            select new
            {
                session.Id,
                session.Version,
                session.LastScored,
                session.Trimmed,
                Start = context.Checkpoints.Where(row => row.SessionId == session.Id).Max(row => (long?)row.LastScored)
                    ?? 0,
            };
        var checkpoints =
            from session in sessions
            from checkpoint in context.Checkpoints
            where
                checkpoint.SessionId == session.Id
                && checkpoint.LastScored == session.Start
                && checkpoint.State.Length <= LargestCheckpoint
            select new { session.Version, Checkpoint = checkpoint };
        foreach (var row in await checkpoints.ToListAsync())
        {
            var checkpoint = row.Checkpoint;
            found
                .At(checkpoint.SessionId, row.Version)
                ?.Tail?.Checkpoint = new Checkpoint(checkpoint.LastScored, checkpoint.Expiry, checkpoint.State);
        }

        var rounds =
            from session in sessions
            from round in context.Rounds
            where
                session.LastScored - session.Start <= LongestTail
                && round.SessionId == session.Id
                && round.Number > session.Start
                && round.Number <= session.LastScored
                && round.Number > session.Trimmed
                && !round.IsOpen
                && round.Opening.Length <= LargestTailRound
            select new { session.Version, Round = round };
        foreach (var row in await rounds.ToListAsync())
        {
            var loaded = found.At(row.Round.SessionId, row.Version);
            loaded?.Tail?.Rounds.Add(loaded.Stored.Session.Amendments.Reread(RoundFormat.Read(row.Round)));
        }
    }

    private async Task<Loaded?[]> LoadAsync(IReadOnlyList<(string Id, StoredSession? Cached)> requests)
    {
        await using var context = database.NewContext();
        var found = new Found();
        var cached = requests
            .Select(request => request.Cached)
            .OfType<StoredSession>()
            .ToDictionary(stored => stored.Info.Id, StringComparer.Ordinal);
        if (cached.Keys.ToList() is { Count: > 0 } known)
        {
            var versions = context
                .Sessions.Where(row => known.Contains(row.Id))
                .Select(row => new { row.Id, row.Version });
            foreach (var row in (await versions.ToListAsync()).Where(row => cached[row.Id].Version == row.Version))
            {
                found[row.Id] = new Loaded(cached[row.Id], Tail: null);
            }
        }

        var wanted = requests.Select(request => request.Id).Where(id => !found.ContainsKey(id)).ToList();
        if (wanted.Count > 0)
        {
            await database.KeepToIndexesAsync(context);
            await RestoreAsync(context, wanted, found);
        }

        return [.. requests.Select(request => found.GetValueOrDefault(request.Id))];
    }

    private async Task RestoreAsync(StoreContext context, List<string> ids, Found found)
    {
        var unsettled = new List<string>();
        foreach (var row in await context.Sessions.Where(row => ids.Contains(row.Id)).ToListAsync())
        {
            var stored = cache.Restore(row);
            var needsTail = row.State.Length == 0 && !stored.Session.IsSettled && !stored.IsLarge;
            found[row.Id] = new Loaded(stored, needsTail ? new LogTail() : null);
            if (needsTail)
            {
                unsettled.Add(row.Id);
            }
        }

        await AddOpenRoundsAsync(context, ids, found);
        if (unsettled.Count > 0)
        {
            await AddTailsAsync(context, unsettled, found);
        }
    }

    private sealed record Loaded(StoredSession Stored, LogTail? Tail);

    private sealed class Found() : Dictionary<string, Loaded>(StringComparer.Ordinal)
    {
        /// <summary>After a write between two queries, the rows are not those of the session that was read.</summary>
        public Loaded? At(string id, long version) =>
            TryGetValue(id, out var loaded) && loaded.Stored.Version == version ? loaded : null;
    }
}
