using AggregationService.Core;
using AggregationService.Core.Sessions;
using AggregationService.Storage.Connections;
using AggregationService.Storage.Formats;
using AggregationService.Storage.Model;
using Microsoft.Extensions.Caching.Memory;

namespace AggregationService.Storage.Sessions.State;

/// <summary>
/// Sessions and their plans in memory, up to a size. It holds no truth: whoever uses an entry checks its version.
/// </summary>
internal sealed class SessionCache(StorageSettings settings, Limits limits) : IDisposable
{
    private const long Megabyte = 1024 * 1024;

    private readonly MemoryCache sessions = new(
        new MemoryCacheOptions { SizeLimit = settings.CacheMegabytes * Megabyte, CompactionPercentage = 0.1 }
    );
    private readonly MemoryCache plans = new(new MemoryCacheOptions { SizeLimit = 16 * Megabyte });

    public StoredSession? Find(string id) => sessions.Get<StoredSession>(id);

    public void Keep(StoredSession stored)
    {
        // A size that hovers is not worth a new entry.
        var size = stored.EstimateSize();
        if (size > stored.CachedSize || size < stored.CachedSize / 2 || Find(stored.Info.Id) != stored)
        {
            stored.CachedSize = size + (size / 8);
            sessions.Set(stored.Info.Id, stored, new MemoryCacheEntryOptions { Size = stored.CachedSize });
        }
    }

    public void Drop(string id) => sessions.Remove(id);

    public StoredSession Restore(SessionRow row) =>
        new(
            row,
            Describe(row.Id, row.Options, row.Labels, row.RoundsOpened, row.Summary, row.CreatedAt, row.UpdatedAt),
            limits
        );

    public SessionInfo Describe(
        string id,
        string options,
        string labels,
        long roundsOpened,
        byte[] summary,
        DateTime createdAt,
        DateTime updatedAt
    ) =>
        new(id, PlanOf(options), NameFormat.ReadLabels(labels), new DateTimeOffset(createdAt.Ticks, TimeSpan.Zero))
        {
            UpdatedAt = new DateTimeOffset(updatedAt.Ticks, TimeSpan.Zero),
            RoundsOpened = roundsOpened,
            Summary = ScoreFormat.ReadSummary(summary),
        };

    public void Dispose()
    {
        sessions.Dispose();
        plans.Dispose();
    }

    public SessionPlan PlanOf(string options) =>
        plans.Get<SessionPlan>(options)
        ?? plans.Set(
            options,
            new SessionPlan(StoredOptions.Complete(OptionsJson.Parse(options)), Limits.None),
            new MemoryCacheEntryOptions { Size = 2000 + (8L * options.Length) }
        );
}
