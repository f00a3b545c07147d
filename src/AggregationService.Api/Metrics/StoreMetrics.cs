using System.Diagnostics;
using AggregationService.Api.Access;
using AggregationService.Storage.Connections;
using AggregationService.Storage.Sessions;
using AggregationService.Storage.Sessions.State;
using Prometheus;

namespace AggregationService.Api.Metrics;

/// <summary>
/// The store's health and the sessions' scores. They are read afresh for a scrape, so all replicas agree and nothing
/// stale lingers.
/// </summary>
internal sealed class StoreMetrics(StoreConnection connection, SessionList directory, MetricsSettings settings)
{
    // Within Prometheus's own 10 s, so that a store that hangs shows as such, and not as a replica that is down.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private static readonly (string Name, string Help, Func<SessionInfo, double?> Read)[] Figures =
    [
        ("regret", "The largest regret against any expert; below 0, the combination has beaten them all.", session =>
            session.Summary.Regret
        ),
        ("loss", "The combination's total loss.", session => session.Summary.Loss),
        ("best_expert_loss", "The best expert's loss, over the rounds in which it took part.", session =>
            session.Summary.BestExpertLoss
        ),
        ("guarantee_applies", "1 while the assumptions of the algorithm's theorem hold.", session =>
            session.Summary.GuaranteeApplies ? 1 : 0
        ),
        ("bounded_regret", "The quantity that the theorem bounds.", session => session.Summary.BoundedRegret),
        ("bound", "The theorem's bound.", session => session.Summary.Bound),
        ("rounds", "The rounds that have an outcome.", session => session.Summary.Rounds),
        ("open_rounds", "The rounds that wait for an outcome.", session => session.OpenRounds),
        ("created_timestamp_seconds", "When the session was created.", session => Seconds(session.CreatedAt)),
        ("last_write_timestamp_seconds", "When it was last written to.", session => Seconds(session.UpdatedAt)),
        ("last_outcome_timestamp_seconds", "When an outcome was last reported.", session =>
            Seconds(session.Summary.LastOutcomeAt)
        ),
    ];

    private readonly Lock gate = new();
    private readonly Dictionary<KeyScope, Task<(List<SessionInfo> Sessions, long Total)>> readings = [];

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
            var (sessions, total) = await reading;
            isWritable.Set(await writable ? 1 : 0);
            isUp.Set(1);
            factory
                .CreateGauge("aggregation_store_read_seconds", "The time that the store took to answer this scrape.")
                .Set(Stopwatch.GetElapsedTime(start).TotalSeconds);
            factory.CreateGauge("aggregation_sessions", "The sessions in the store.").Set(total);
            factory
                .CreateGauge(
                    "aggregation_sessions_omitted",
                    "The sessions that have no figures here, because of the cap Metrics__Sessions."
                )
                .Set(sessions.Count < settings.Sessions ? 0 : Math.Max(total - sessions.Count, 0));
            Describe(sessions, factory);
        }
        catch (Exception failure) when (failure is StoreUnavailableException or TimeoutException)
        {
            isUp.Set(0);
        }

        return registry;
    }

    private static void Describe(List<SessionInfo> sessions, MetricFactory factory)
    {
        foreach (var (name, help, read) in Figures)
        {
            var gauge = factory.CreateGauge($"aggregation_session_{name}", help, "session");
            foreach (var session in sessions)
            {
                if (read(session) is { } value)
                {
                    gauge.WithLabels(session.Id).Set(value);
                }
            }
        }
    }

    private static double? Seconds(DateTimeOffset? time) => time?.ToUnixTimeMilliseconds() / 1000.0;

    // Scrapes that overlap share one query, so they cannot pile up on a slow store.
    private Task<(List<SessionInfo> Sessions, long Total)> JoinReading(KeyScope scope)
    {
        lock (gate)
        {
            if (readings.GetValueOrDefault(scope) is not { IsCompleted: false })
            {
                readings[scope] = Task.Run(() =>
                    directory.MostActiveAsync(scope.Prefix, settings.Sessions, CancellationToken.None)
                );
            }

            return readings[scope];
        }
    }
}
