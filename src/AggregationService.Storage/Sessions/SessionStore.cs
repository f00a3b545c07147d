using AggregationService.Core;
using AggregationService.Core.Sessions;
using AggregationService.Storage.Capacity;
using AggregationService.Storage.Connections;
using AggregationService.Storage.Formats;
using AggregationService.Storage.Sessions.State;
using AggregationService.Storage.Sessions.Writes;

namespace AggregationService.Storage.Sessions;

/// <summary>
/// Reads and writes sessions, one request at a time for each. A write tries the <see cref="SharedCommitPath"/>, and
/// what that cannot settle takes the <see cref="TransactionPath"/>.
/// </summary>
internal sealed class SessionStore(
    SessionCache cache,
    SessionLoader loader,
    SharedCommitPath sharedCommits,
    TransactionPath transactions,
    SessionRewrites rewrites,
    OverloadSettings overload,
    TimeProvider clock
) : IDisposable
{
    private readonly OwnerLocks locks = new("session", overload);

    public Task<WriteResult> ApplyAsync(string id, Step step, CancellationToken cancellation) =>
        WriteAsync(
            id,
            [step],
            static (session, steps, now) => [session.Apply(steps[0], now)],
            share: null,
            cancellation
        );

    /// <summary>All the steps or none. A refusal names its step.</summary>
    public Task<WriteResult> ApplyAllAsync(string id, IReadOnlyList<Step> steps, CancellationToken cancellation) =>
        WriteAsync(id, steps, Batch.ApplyAll, share: null, cancellation);

    /// <summary>For one of many writes that a request makes at once.</summary>
    /// <param name="share">
    /// Bounds how many of them are in transactions, so that threads are left for other requests.
    /// </param>
    public Task<WriteResult> ApplyAllAsync(
        string id,
        IReadOnlyList<Step> steps,
        SemaphoreSlim share,
        CancellationToken cancellation
    ) => WriteAsync(id, steps, Batch.ApplyAll, share, cancellation);

    /// <summary>
    /// Reads the session's scores, weights or a preview. The reader must be quick, change nothing and keep nothing
    /// mutable.
    /// </summary>
    public async Task<T> ReadAsync<T>(string id, Func<StoredSession, T> read, CancellationToken cancellation)
    {
        using var turn = await locks.LockAsync(id, cancellation);
        var stored = await LoadAsync(id, cache.Find(id));
        if (!stored.CanAnswerFromMemory || stored.IsLarge)
        {
            return await transactions.ReadAsync(stored, read, cancellation);
        }

        cache.Keep(stored);
        return read(stored);
    }

    /// <summary>
    /// Reads the log as it stands at one moment, on a thread of its own and with a private copy of the session. It may
    /// take long, and holds up no write. One that is timed may be stopped and run again, so it must have no other
    /// effect.
    /// </summary>
    public Task<T> QueryAsync<T>(
        string id,
        Func<StoredSession, StoredLog, T> query,
        CancellationToken cancellation,
        bool isTimed = true
    ) => transactions.QueryAsync(id, query, isTimed, cancellation);

    /// <summary>Changes a session's settings or experts, and learns its log again if that calls for it.</summary>
    public async Task PatchAsync(string id, Patch patch, CancellationToken cancellation)
    {
        using var turn = await locks.LockAsync(id, cancellation);
        await rewrites.PatchAsync(id, patch, clock.GetStoredTime(), cancellation);
    }

    /// <summary>Drops a few more of the rounds that a session need not keep. True if more could go at once.</summary>
    public async Task<bool> TrimAsync(string id, CancellationToken cancellation)
    {
        using var turn = await locks.LockAsync(id, cancellation);
        return await rewrites.TrimAsync(id, cancellation);
    }

    /// <summary>Works out from the log the scores that an earlier version did not save.</summary>
    public async Task RescoreAsync(string id, CancellationToken cancellation)
    {
        using var turn = await locks.LockAsync(id, cancellation);
        await rewrites.RescoreAsync(id, cancellation);
    }

    public void Dispose() => locks.Dispose();

    private async Task<WriteResult> WriteAsync(
        string id,
        IReadOnlyList<Step> steps,
        Func<Session, IReadOnlyList<Step>, DateTimeOffset, StepResult[]> apply,
        SemaphoreSlim? share,
        CancellationToken cancellation
    )
    {
        using var turn = await locks.LockAsync(id, cancellation);
        var now = clock.GetStoredTime();
        var stored = cache.Find(id);
        if (SharedCommitPath.Suits(steps))
        {
            stored ??= await LoadAsync(id, null);
            if (!stored.IsLarge && await sharedCommits.TryAsync(stored, steps, now) is { } result)
            {
                return result;
            }
        }

        var untouched = stored is { Session.Log.HasUnsaved: false } ? stored : null;
        await (share?.WaitAsync(cancellation) ?? Task.CompletedTask);
        try
        {
            return await transactions.WriteAsync(
                id,
                untouched,
                steps,
                session => apply(session, steps, now),
                now,
                cancellation
            );
        }
        finally
        {
            share?.Release();
        }
    }

    private async Task<StoredSession> LoadAsync(string id, StoredSession? cached) =>
        await loader.CurrentAsync(id, cached) ?? throw StoredSession.Missing(id);
}
