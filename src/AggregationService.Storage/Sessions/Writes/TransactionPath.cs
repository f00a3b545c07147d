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
    private delegate T Work<T>(StoredLog log, SessionMeter meter);

    public Task<WriteResult> WriteAsync(
        string id,
        StoredSession? cached,
        IReadOnlyList<Step> steps,
        Func<Session, StepResult[]> apply,
        DateTimeOffset now,
        CancellationToken cancellation
    )
    {
        // Out of the cache until it is known to match the store again, whatever happens between.
        cache.Drop(id);
        return connection.RunAsync(Repeat, cancellation);

        WriteResult Repeat(StoreContext context, CancellationToken limit)
        {
            while (true)
            {
                var stored = Begin(context, id, ref cached, toWrite: true);
                if (Run(context, stored, (_, meter) => TryWrite(context, stored, meter), limit) is { } result)
                {
                    return result;
                }

                limit.ThrowIfCancellationRequested();
            }
        }

        WriteResult? TryWrite(StoreContext context, StoredSession stored, SessionMeter meter)
        {
            meter.ExpectState(
                stored.Info.Plan,
                steps.Select(step => step.Predictions?.Names.Length ?? 0).Append(stored.Session.Experts.Count).Max()
            );
            StepResult[] results;
            try
            {
                results = apply(stored.Session);
            }
            catch (RefusalException) when (stored.Session is { Log.HasUnsaved: false, IsSettled: true })
            {
                Release(stored);
                throw;
            }

            if (stored.Session.Log.HasUnsaved && !TrySave(context, stored, now))
            {
                return null;
            }

            var result = WriteResult.Of(stored, results);
            Release(stored);
            return result;
        }
    }

    /// <summary>For a quick read that needs the log, which leaves the session in the cache for the next.</summary>
    public Task<T> ReadAsync<T>(StoredSession current, Func<StoredSession, T> read, CancellationToken cancellation)
    {
        var id = current.Info.Id;
        var cached = current;
        cache.Drop(id);
        return connection.RunAsync(
            (context, limit) =>
            {
                var stored = Begin(context, id, ref cached, toWrite: false);
                var result = Read(context, stored, (_, _) => read(WithLatestRounds(stored)), limit);
                Release(stored);
                return result;
            },
            cancellation
        );
    }

    /// <summary>For a read of any length, on a private copy of the session.</summary>
    public Task<T> QueryAsync<T>(
        string id,
        Func<StoredSession, StoredLog, T> query,
        bool isTimed,
        CancellationToken cancellation
    ) =>
        connection.RunAsync(
            (context, limit) =>
            {
                StoredSession? none = null;
                return Read(context, Begin(context, id, ref none, toWrite: false), query, limit, canRepeat: isTimed);
            },
            cancellation,
            isTimed
        );

    /// <summary>
    /// The session as it is stored. The cached one serves once at most, since work that stops leaves it changed.
    /// </summary>
    private StoredSession Begin(StoreContext context, string id, ref StoredSession? cached, bool toWrite)
    {
        var row = connection.Database.Begin<SessionRow>(context, id, toWrite) ?? throw StoredSession.Missing(id);
        var stored = cached?.Version == row.Version ? cached : cache.Restore(row);
        cached = null;
        return stored;
    }

    /// <summary>Fetches what later reads and writes from memory need of the log.</summary>
    private static StoredSession WithLatestRounds(StoredSession stored)
    {
        stored.Session.RollCall();
        stored.Session.Log.Last();
        return stored;
    }

    private T Read<T>(
        StoreContext context,
        StoredSession stored,
        Func<StoredSession, StoredLog, T> read,
        CancellationToken limit,
        bool canRepeat = true
    ) =>
        Run(
            context,
            stored,
            (log, meter) =>
            {
                var wasSettled = stored.Session.IsSettled;
                meter.ExpectState(stored.Info.Plan, stored.Session.Experts.Count);
                var result = read(stored, log);
                if (!wasSettled)
                {
                    RebuildProgress.TryKeep(connection.Database, context, stored);
                }

                return result;
            },
            limit,
            canRepeat
        );

    private T Run<T>(
        StoreContext context,
        StoredSession stored,
        Work<T> work,
        CancellationToken limit,
        bool canRepeat = true
    )
    {
        using var meter = new SessionMeter(canRepeat);
        var log = new StoredLog(context, stored, meter, limit);
        stored.Attach(log, meter, limit);
        try
        {
            return work(log, meter);
        }
        catch (OperationCanceledException)
        {
            if (RebuildProgress.TryKeep(connection.Database, context, stored) is not { } reached)
            {
                throw;
            }

            throw new StillRebuildingException(
                $"The state of this session is being rebuilt from its log, and has reached round {reached} "
                    + $"of {stored.Info.RoundsOpened}. Nothing was changed; send the request again, and it goes on."
            );
        }
    }

    private bool TrySave(StoreContext context, StoredSession stored, DateTimeOffset now)
    {
        var changes = stored.Changes(now);
        if (!save.Commit(context, changes))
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
        stored.Attach(EmptyArchive.Instance, meter: null, default);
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
