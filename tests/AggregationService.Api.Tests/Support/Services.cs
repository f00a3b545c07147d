using System.Collections.Concurrent;

[assembly: AssemblyFixture(typeof(Services))]

// The work is in other processes, and some tests mostly wait: four keep a small machine busy, and do not swamp a large
// one.
[assembly: CollectionBehavior(MaxParallelThreads = 4)]

namespace AggregationService.Api.Tests.Support;

public enum Store
{
    Sqlite,
    Postgres,
}

/// <summary>
/// One running service for each store, shared by the tests that need nothing special, and empty stores for those that
/// do.
/// </summary>
public sealed class Services : IAsyncDisposable
{
    private readonly Lazy<Task<PostgresServer?>> postgres = new(PostgresServer.FindAsync);
    private readonly ConcurrentDictionary<Store, Lazy<Task<ServiceProcess>>> shared = new();
    private readonly ConcurrentDictionary<Store, Dictionary<string, string>> sharedSettings = new();
    private readonly TemporaryFolder folder = new();

    public static TheoryData<Store> BothStores => [Store.Sqlite, Store.Postgres];

    /// <summary>Skips the test, visibly, on a machine that lacks something. In CI it fails instead.</summary>
    public static T Require<T>(T? found, string what)
        where T : class
    {
        Assert.False(found is null && Machine.IsCi, $"CI needs {what}.");
        Assert.SkipWhen(found is null, $"This test needs {what}.");
        return found;
    }

    public async Task<Client> ClientAsync(Store store = Store.Sqlite) =>
        new(
            await shared
                .GetOrAdd(store, _ =>
                    new(async () =>
                        await ServiceProcess.StartAsync(sharedSettings.GetOrAdd(store, await NewStoreAsync(store)))
                    )
                )
                .Value
        );

    /// <summary>The settings of the store behind <see cref="ClientAsync"/>, once that has been called.</summary>
    public Dictionary<string, string> SettingsOf(Store store) => sharedSettings[store];

    /// <summary>
    /// The settings of a new, empty store. Add to them, and start as many services on it as the test needs.
    /// </summary>
    public async Task<Dictionary<string, string>> NewStoreAsync(Store store = Store.Sqlite) =>
        store == Store.Sqlite
            ? new() { ["Storage__DataDirectory"] = Path.Combine(folder.Path, Guid.NewGuid().ToString("N")) }
            : new()
            {
                ["ConnectionStrings__Postgres"] = await Require(
                        await postgres.Value,
                        $"PostgreSQL: set {PostgresServer.Variable}, install it, or start Docker"
                    )
                    .NewDatabaseAsync(),
            };

    public async ValueTask DisposeAsync()
    {
        foreach (var service in shared.Values.Where(service => service.Value.IsCompletedSuccessfully))
        {
            await (await service.Value).DisposeAsync();
        }

        if (postgres.IsValueCreated && await postgres.Value is { } server)
        {
            await server.DisposeAsync();
        }

        folder.Dispose();
    }
}
