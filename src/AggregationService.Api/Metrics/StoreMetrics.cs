using System.Diagnostics;
using AggregationService.Api.Access;
using AggregationService.Storage.Connections;
using AggregationService.Storage.Panels;
using AggregationService.Storage.Sessions;
using AggregationService.Storage.Sessions.State;
using Prometheus;

namespace AggregationService.Api.Metrics;

/// <summary>
/// The store's health, and the scores of sessions and panels. They are read afresh for a scrape, so all replicas agree
/// and nothing stale lingers.
/// </summary>
internal sealed class StoreMetrics(
    StoreConnection connection,
    SessionList sessionList,
    PanelDirectory panelList,
    MetricsSettings settings
)
{
    // Within Prometheus's own 10 s, so that a store that hangs shows as such, and not as a replica that is down.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private readonly Lock gate = new();
    private readonly Dictionary<KeyScope, Task<MostActive>> readings = [];

    public async Task<CollectorRegistry> ReadAsync(KeyScope scope, CancellationToken cancellation)
    {
        var registry = Prometheus.Metrics.NewCustomRegistry();
        var factory = Prometheus.Metrics.WithCustomRegistry(registry);
        var isUp = factory.CreateGauge("aggregation_store_up", "1 if the store answered this scrape.");
        var isWritable = factory.CreateGauge(
            "aggregation_store_writable",
            "0 if the store is away, read-only or full."
        );
        var start = Stopwatch.GetTimestamp();
        try
        {
            var writable = connection.IsWritableAsync();
            var reading = JoinReading(scope);
            await Task.WhenAll(writable, reading).WaitAsync(Patience, cancellation);
            var stored = await reading;
            isWritable.Set(await writable ? 1 : 0);
            isUp.Set(1);
            factory
                .CreateGauge("aggregation_store_read_seconds", "The time that the store took to answer this scrape.")
                .Set(Stopwatch.GetElapsedTime(start).TotalSeconds);
            AddCounts(factory, "sessions", stored.Sessions.Count, stored.AllSessions);
            AddCounts(factory, "panels", stored.Panels.Count, stored.AllPanels);
            ScoreGauges.Add(factory, stored.Sessions);
            ScoreGauges.Add(factory, stored.Panels);
        }
        catch (Exception failure) when (failure is StoreUnavailableException or TimeoutException)
        {
            isUp.Set(0);
        }

        return registry;
    }

    private void AddCounts(MetricFactory factory, string nouns, int reported, long total)
    {
        factory.CreateGauge($"aggregation_{nouns}", $"The {nouns} in the store.").Set(total);
        factory
            .CreateGauge(
                $"aggregation_{nouns}_omitted",
                $"The {nouns} that have no figures here, because of the cap Metrics__Sessions."
            )
            .Set(reported < settings.Sessions ? 0 : Math.Max(total - reported, 0));
    }

    // Scrapes that overlap share one query, so they cannot pile up on a slow store.
    private Task<MostActive> JoinReading(KeyScope scope)
    {
        lock (gate)
        {
            if (readings.GetValueOrDefault(scope) is not { IsCompleted: false })
            {
                readings[scope] = Task.Run(() => QueryAsync(scope.Prefix));
            }

            return readings[scope];
        }
    }

    private async Task<MostActive> QueryAsync(string prefix)
    {
        var (sessions, allSessions) = await sessionList.MostActiveAsync(
            prefix,
            settings.Sessions,
            CancellationToken.None
        );
        var (panels, allPanels) = await panelList.MostActiveAsync(prefix, settings.Sessions, CancellationToken.None);
        return new MostActive(sessions, allSessions, panels, allPanels);
    }

    private sealed record MostActive(
        List<SessionInfo> Sessions,
        long AllSessions,
        List<PanelInfo> Panels,
        long AllPanels
    );
}
