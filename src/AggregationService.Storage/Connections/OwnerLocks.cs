using AggregationService.Storage.Capacity;
using AsyncKeyedLock;

namespace AggregationService.Storage.Connections;

/// <summary>Lets this process's requests to one session, or one panel, take turns, with a deadline.</summary>
/// <param name="noun">What the ids name, for messages.</param>
internal sealed class OwnerLocks(string noun, OverloadSettings settings) : IDisposable
{
    private readonly AsyncKeyedLocker<string> locks = new(StringComparer.Ordinal);

    public async ValueTask<IDisposable> LockAsync(string id, CancellationToken cancellation) =>
        await locks.LockOrNullAsync(id, settings.Patience, cancellation)
        ?? throw OverloadedException.AfterWaitingFor($"other requests to this {noun}", settings.Patience);

    public void Dispose() => locks.Dispose();
}
