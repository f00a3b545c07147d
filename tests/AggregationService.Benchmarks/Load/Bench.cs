using System.Diagnostics;
using System.Globalization;
using AggregationService.Harness;

namespace AggregationService.Benchmarks.Load;

/// <summary>A private PostgreSQL with its durable defaults, and services on it or on SQLite.</summary>
internal sealed class Bench(PostgresCluster cluster) : IAsyncDisposable
{
    private readonly TemporaryFolder folder = new();

    public PostgresCluster Cluster => cluster;

    public string Folder => folder.Path;

    public static async Task<Bench> StartAsync() => new(await PostgresCluster.CreateAsync());

    public static void Report(string work, FormattableString figures) =>
        Console.WriteLine($"{work, -62} {figures.ToString(CultureInfo.InvariantCulture)}");

    public static async Task<double> SecondsAsync(Func<Task> work)
    {
        var start = Stopwatch.GetTimestamp();
        await work();
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }

    public static double Median(IEnumerable<double> values) =>
        values.Order().ToList() is var sorted ? sorted[sorted.Count / 2] : 0;

    /// <summary>A JSON object of seeded predictions around 60,000, with as many digits as real ones have.</summary>
    public static string Predictions(int experts, Random random) =>
        $"{{{string.Join(',', Enumerable.Range(0, experts).Select(k => $"\"e{k}\":{Number(random)}"))}}}";

    public static string Number(Random random) =>
        (59_000 + (2000 * random.NextDouble())).ToString("F2", CultureInfo.InvariantCulture);

    public Task<ServiceProcess> OnPostgresAsync(params string[] arguments) =>
        ServiceProcess.StartAsync(
            new Dictionary<string, string> { ["ConnectionStrings__Postgres"] = cluster.ConnectionString },
            arguments
        );

    /// <summary>On PostgreSQL, with the heap of 1.5 GiB that a container of 2 GiB gives.</summary>
    public Task<ServiceProcess> OnSmallHeapAsync() =>
        ServiceProcess.StartAsync(
            new Dictionary<string, string>
            {
                ["ConnectionStrings__Postgres"] = cluster.ConnectionString,
                ["DOTNET_GCHeapHardLimit"] = "60000000",
            }
        );

    public Task<ServiceProcess> OnSqliteAsync() =>
        ServiceProcess.StartAsync(new Dictionary<string, string> { ["Storage__DataDirectory"] = folder.Path });

    public Task ExecuteAsync(string sql) => PostgresServer.ExecuteAsync(cluster.ConnectionString, sql);

    public async ValueTask DisposeAsync()
    {
        await cluster.DisposeAsync();
        folder.Dispose();
    }
}
