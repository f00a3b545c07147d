using System.Data.Common;
using AggregationService.Core;
using AggregationService.Core.Sessions;
using AggregationService.Storage.Connections;
using AggregationService.Storage.Sessions.State;

namespace AggregationService.Storage.Sessions.Writes;

/// <summary>
/// The quick way to write. A new round, or the next outcome, is worked out on the cached session. It is then saved in a
/// commit that it shares with whatever other writes are waiting, if the session still has the cached version.
/// </summary>
internal sealed class SharedCommitPath(StoreConnection connection, ISessionSave save, SessionCache cache)
{
    private const int MostSteps = 16;
    private const int MostNumbers = 65_536;

    private readonly SharedTrips<SessionChanges, bool> commits = new(
        connection,
        save.Lanes,
        changes => changes.Size,
        writes => CommitAsync(connection.Database, save, writes)
    );

    /// <summary>Whether the steps are light enough to be worked out on a thread of the pool.</summary>
    public static bool Suits(IReadOnlyList<Step> steps) =>
        steps.Count <= MostSteps && steps.Sum(step => (long)(step.Predictions?.Values.Length ?? 0)) <= MostNumbers;

    /// <summary>Null if the steps need the store's word. The session then has unsaved steps, or is as it was.</summary>
    public async Task<WriteResult?> TryAsync(StoredSession stored, IReadOnlyList<Step> steps, DateTimeOffset now)
    {
        var matchesStore = false;
        try
        {
            var results = TryApply(stored.Session, steps, now);
            matchesStore = !stored.Session.Log.HasUnsaved;
            if (results is null || matchesStore)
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
            matchesStore = true;
            return WriteResult.Of(stored, results);
        }
        finally
        {
            if (!matchesStore)
            {
                cache.Drop(stored.Info.Id);
            }
        }
    }

    private static StepResult[]? TryApply(Session session, IReadOnlyList<Step> steps, DateTimeOffset now)
    {
        var results = new StepResult[steps.Count];
        try
        {
            for (var place = 0; place < steps.Count; place++)
            {
                if (!session.CanApplyFromMemory(steps[place]))
                {
                    return null;
                }

                results[place] = session.Apply(steps[place], now);
            }

            return results;
        }
        catch (RefusalException)
        {
            // Only a current session may refuse, and this one may not be.
            return null;
        }
    }

    private static async Task<bool[]> CommitAsync(
        Database database,
        ISessionSave save,
        IReadOnlyList<SessionChanges> writes
    )
    {
        try
        {
            var saved = await save.TogetherAsync(writes);
            if (saved.Contains(true))
            {
                database.NoteCommit();
            }

            return saved;
        }
        catch (DbException failure) when (database.OutageBehind(failure) is null)
        {
            // It was rolled back. Each now tries alone, so that none fails for another's fault.
            return new bool[writes.Count];
        }
    }
}
