using AggregationService.Core;
using AggregationService.Core.Sessions;
using AggregationService.Storage.Connections;
using AggregationService.Storage.Model;
using AggregationService.Storage.Sessions.State;
using Microsoft.Extensions.Logging;

namespace AggregationService.Storage.Sessions.Writes;

/// <summary>
/// The sure way to write, for a lost race, a correction, a retry, a refusal or a long batch: in a transaction of its
/// own, with the stored log at hand. It runs on threads of its own, so that it never holds up the quick way.
/// </summary>
internal sealed partial class TransactionPath(
    StoreConnection connection,
    ISessionSave save,
    SessionCache cache,
    ILogger<TransactionPath> logger
)
{
    /// <summary>Work on a current session. It is done again if it says that it is not done.</summary>
    private delegate (bool IsDone, T Result) Attempt<T>(StoreContext context, StoredSession current);

    public Task<WriteResult> WriteAsync(
        string id,
        StoredSession? cached,
        Func<Session, StepResult[]> apply,
        DateTimeOffset now,
        CancellationToken cancellation
    ) =>
        RunAsync(
            id,
            cached,
            toWrite: true,
            (context, current) =>
            {
                var results = apply(current.Session);
                var isSaved = !current.Session.Log.HasUnsaved || TrySave(context, current, now);
                return (isSaved, WriteResult.Of(current, results));
            },
            cancellation
        );

    /// <summary>For a read that needs the log, which leaves the session in the cache for the next.</summary>
    public Task<T> ReadAsync<T>(StoredSession cached, Func<StoredSession, T> read, CancellationToken cancellation) =>
        RunAsync(cached.Info.Id, cached, toWrite: false, (_, current) => (true, read(current)), cancellation);

    private Task<T> RunAsync<T>(
        string id,
        StoredSession? cached,
        bool toWrite,
        Attempt<T> attempt,
        CancellationToken cancellation
    )
    {
        // Out of the cache until it is known to match the store again, whatever happens between.
        cache.Drop(id);
        return connection.RunAsync(Repeat, cancellation);

        T Repeat(StoreContext context, CancellationToken limit)
        {
            while (true)
            {
                limit.ThrowIfCancellationRequested();
                var row = connection.Database.Begin<SessionRow>(context, id, toWrite)
                    ?? throw StoredSession.Missing(id);
                var stored = cached?.Version == row.Version ? cached : cache.Restore(row);
                cached = null;
                stored.Attach(new StoredLog(context, id, limit), limit);
                try
                {
                    if (attempt(context, stored) is (true, var result))
                    {
                        Release(stored);
                        return result;
                    }
                }
                catch (RefusalException) when (!stored.Session.Log.HasUnsaved)
                {
                    Release(stored);
                    throw;
                }
            }
        }
    }

    private bool TrySave(StoreContext context, StoredSession stored, DateTimeOffset now)
    {
        var changes = stored.Changes(now);
        if (!connection.Database.Commit(context, () => save.Alone(context, changes)))
        {
            return false;
        }

        NoteDamage(stored);
        stored.MarkSaved(changes);
        return true;
    }

    private void Release(StoredSession stored)
    {
        NoteDamage(stored);
        stored.Attach(EmptyArchive.Instance, default);
        stored.Session.Log.MarkSaved();
        cache.Keep(stored);
    }

    private void NoteDamage(StoredSession stored)
    {
        if (stored.Session.Milestones.FoundDamage)
        {
            LogDamage(stored.Info.Id);
        }
    }

    [LoggerMessage(LogLevel.Warning, "A damaged snapshot of session {Session} was rebuilt from the log")]
    private partial void LogDamage(string session);
}
