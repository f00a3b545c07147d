using AggregationService.Core;
using AggregationService.Core.Sessions;
using AsyncKeyedLock;
using Microsoft.Extensions.Logging;

namespace AggregationService.Storage;

/// <summary>What a write did, with the session as it left it. Immutable.</summary>
internal sealed record WriteResult(SessionInfo Info, string[] Experts, string[] Features, StepResult[] Steps);

/// <summary>
/// Reads and writes sessions. The usual request is worked out on the cached session and saved in a commit that it shares with
/// others, guarded by the session's version. Anything else, a lost race or a refusal included, is settled in a transaction of its own.
/// </summary>
internal sealed partial class SessionStore(
    StoreConnection connection,
    SessionCache cache,
    TimeProvider clock,
    ILogger<SessionStore> logger
) : IDisposable
{
    private const int MostStepsFromMemory = 16;

    private readonly AsyncKeyedLocker<string> locks = new(StringComparer.Ordinal);
    private readonly SessionLoader loader = new(connection, cache);
    private readonly SharedTrips<SessionChanges, bool> commits = new(
        connection,
        connection.Database.CommitLanes,
        changes => changes.Size,
        connection.Database.SaveTogetherAsync
    );

    public static RefusalException NoSuchSession(string id) =>
        RefusalException.NotFound($"There is no session {RefusalException.Quote(id)}.");

    public Task<WriteResult> ApplyAsync(string id, Step step, CancellationToken cancellation) =>
        WriteAsync(id, [step], static (session, steps, now) => [session.Apply(steps[0], now)], cancellation);

    /// <summary>All the steps or none. A refusal names its step.</summary>
    public Task<WriteResult> ApplyAllAsync(string id, IReadOnlyList<Step> steps, CancellationToken cancellation) =>
        WriteAsync(id, steps, Batch.ApplyAll, cancellation);

    /// <summary>Reads the session's scores, weights or a preview. The reader must be quick, change nothing and keep nothing mutable.</summary>
    public async Task<T> ReadAsync<T>(string id, Func<StoredSession, T> read, CancellationToken cancellation)
    {
        using var turn = await locks.LockAsync(id, cancellation);
        var stored = await LoadAsync(id, cache.Find(id));
        if (!stored.CanAnswerFromMemory)
        {
            return await InTransactionAsync(
                id,
                stored,
                toWrite: false,
                (current, _) => (true, read(current)),
                cancellation
            );
        }

        cache.Keep(stored);
        return read(stored);
    }

    /// <summary>
    /// Reads the log as it stands at one moment, on a thread of its own and with a private copy of the session. It may take
    /// long, and holds up no write.
    /// </summary>
    public Task<T> QueryAsync<T>(
        string id,
        Func<StoredSession, StoredLog, T> query,
        CancellationToken cancellation,
        bool isTimed = true
    ) =>
        connection.RunAsync(
            (context, limit) =>
            {
                var stored = cache.Restore(
                    connection.Database.Begin(context, id, toWrite: false) ?? throw NoSuchSession(id)
                );
                var log = new StoredLog(context, id, limit);
                (stored.Session.Log.Archive, stored.Session.Cancellation) = (log, limit);
                return query(stored, log);
            },
            cancellation,
            isTimed
        );

    public void Dispose() => locks.Dispose();

    private async Task<WriteResult> WriteAsync(
        string id,
        IReadOnlyList<Step> steps,
        Func<Session, IReadOnlyList<Step>, DateTimeOffset, StepResult[]> apply,
        CancellationToken cancellation
    )
    {
        using var turn = await locks.LockAsync(id, cancellation);
        var now = clock.GetStoredTime();
        var stored = cache.Find(id);
        if (steps.Count <= MostStepsFromMemory)
        {
            stored ??= await LoadAsync(id, null);
            if (await TryFromMemoryAsync(stored, steps, now) is { } result)
            {
                return result;
            }
        }

        return await InTransactionAsync(
            id,
            stored is { Session.Log.HasUnsaved: false } ? stored : null,
            toWrite: true,
            (current, save) =>
            {
                var results = apply(current.Session, steps, now);
                return (!current.Session.Log.HasUnsaved || save(current.Changes(now)), ResultOf(current, results));
            },
            cancellation
        );
    }

    /// <summary>Null if the steps need the store's word. The session then has unsaved steps, or is as it was.</summary>
    private async Task<WriteResult?> TryFromMemoryAsync(
        StoredSession stored,
        IReadOnlyList<Step> steps,
        DateTimeOffset now
    )
    {
        var session = stored.Session;
        var isSound = false;
        try
        {
            var results = new StepResult[steps.Count];
            var done = 0;
            try
            {
                for (; done < steps.Count && session.CanApplyFromMemory(steps[done]); done++)
                {
                    results[done] = session.Apply(steps[done], now);
                }
            }
            catch (RefusalException)
            {
                // Only a current session may refuse, and this one may not be.
            }

            isSound = !session.Log.HasUnsaved;
            if (done < steps.Count || isSound)
            {
                return null;
            }

            var changes = stored.Changes(now);
            if (!await commits.SendAsync(changes))
            {
                return null;
            }

            stored.MarkSaved(changes);
            cache.Keep(stored);
            isSound = true;
            return ResultOf(stored, results);
        }
        finally
        {
            if (!isSound)
            {
                cache.Drop(stored.Info.Id);
            }
        }
    }

    private Task<T> InTransactionAsync<T>(
        string id,
        StoredSession? cached,
        bool toWrite,
        Func<StoredSession, Func<SessionChanges, bool>, (bool IsDone, T Result)> work,
        CancellationToken cancellation
    )
    {
        // Out of the cache until it is known to match the store again, whatever happens between.
        cache.Drop(id);
        return connection.RunAsync(
            (context, limit) =>
            {
                for (var database = connection.Database; ; cached = null)
                {
                    limit.ThrowIfCancellationRequested();
                    var row = database.Begin(context, id, toWrite) ?? throw NoSuchSession(id);
                    var stored = cached?.Version == row.Version ? cached : cache.Restore(row);
                    var session = stored.Session;
                    (session.Log.Archive, session.Cancellation) = (new StoredLog(context, id, limit), limit);
                    try
                    {
                        if (work(stored, changes => Save(stored, changes)) is (true, var result))
                        {
                            Release(stored);
                            return result;
                        }
                    }
                    catch (RefusalException) when (!session.Log.HasUnsaved)
                    {
                        Release(stored);
                        throw;
                    }
                }

                bool Save(StoredSession stored, SessionChanges changes)
                {
                    if (!connection.Database.Commit(context, () => connection.Database.Save(context, changes)))
                    {
                        return false;
                    }

                    NoteDamage(stored);
                    stored.MarkSaved(changes);
                    return true;
                }
            },
            cancellation
        );
    }

    private void Release(StoredSession stored)
    {
        NoteDamage(stored);
        (stored.Session.Log.Archive, stored.Session.Cancellation) = (EmptyArchive.Instance, default);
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

    private async Task<StoredSession> LoadAsync(string id, StoredSession? cached) =>
        await loader.CurrentAsync(id, cached) ?? throw NoSuchSession(id);

    private static WriteResult ResultOf(StoredSession stored, StepResult[] results) =>
        new(stored.Info, stored.Session.Experts.Names, stored.Session.Features.Names, results);

    [LoggerMessage(LogLevel.Warning, "A damaged snapshot of session {Session} was rebuilt from the log")]
    private partial void LogDamage(string session);
}
