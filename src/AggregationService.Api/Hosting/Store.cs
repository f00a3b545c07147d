using AggregationService.Storage;
using AggregationService.Storage.Connections;

namespace AggregationService.Api.Hosting;

/// <summary>Chooses the store, opens it, and reports on it to the health checks.</summary>
internal static class Store
{
    private static readonly TimeSpan RetryInterval = TimeSpan.FromMilliseconds(500);

    public static void AddStore(this WebApplicationBuilder builder)
    {
        var settings = builder.Configuration.Read<StorageSettings>("Storage");
        if (settings.CacheMegabytes < 0 || settings.WorkSeconds is < 1 or > 86_400)
        {
            throw new SettingException(
                "Storage__CacheMegabytes cannot be negative, and Storage__WorkSeconds must lie between 1 and 86400."
            );
        }

        // Passed over, a near miss would put the data in SQLite without a word.
        var postgres = builder.Configuration.GetConnectionString("Postgres");
        if (
            string.IsNullOrWhiteSpace(postgres)
            && builder.Configuration.GetSection("ConnectionStrings").GetChildren().FirstOrDefault(IsNearMiss)
                is { } misspelt
        )
        {
            throw new SettingException(
                $"There is no setting ConnectionStrings__{misspelt.Key}; "
                    + "PostgreSQL is chosen with ConnectionStrings__Postgres."
            );
        }

        builder.Services.AddSingleton(TimeProvider.System);
        StorageServices.AddStorage(builder.Services, settings, postgres);
        builder.Services.AddHostedService<Housekeeper>();
    }

    /// <summary>Migrates the store. If it is away, the service starts without being ready, and keeps trying.</summary>
    public static async Task OpenStoreAsync(this WebApplication app)
    {
        var connection = app.Services.GetRequiredService<StoreConnection>();
        if (!await connection.TryOpenAsync(app.Lifetime.ApplicationStopping))
        {
            _ = KeepTryingAsync(connection, app.Lifetime);
        }
    }

    public static void MapHealth(this WebApplication app)
    {
        var health = app.MapGroup("/health").WithTags("Health").AllowAnonymous();
        health
            .MapGet("/live", () => TypedResults.Text("Healthy"))
            .WithName("live")
            .WithSummary("Whether the process is serving")
            .Produces<string>(StatusCodes.Status200OK, "text/plain");
        health
            .MapGet("/ready", ReadyAsync)
            .WithName("ready")
            .WithSummary("Whether the store can be reached")
            .Produces<string>(StatusCodes.Status200OK, "text/plain");
    }

    private static bool IsNearMiss(IConfigurationSection given) =>
        !string.IsNullOrWhiteSpace(given.Value) && given.Key.StartsWith("postg", StringComparison.OrdinalIgnoreCase);

    private static async Task<ContentHttpResult> ReadyAsync(
        StoreConnection connection,
        CancellationToken cancellation
    ) =>
        await connection.IsReadyAsync(cancellation)
            ? TypedResults.Text("Healthy")
            : throw new StoreUnavailableException("The store cannot be reached.");

    private static async Task KeepTryingAsync(StoreConnection connection, IHostApplicationLifetime lifetime)
    {
        try
        {
            do
            {
                await Task.Delay(RetryInterval, lifetime.ApplicationStopping);
            } while (!await connection.TryOpenAsync(lifetime.ApplicationStopping));
        }
        catch (Exception failure) when (!lifetime.ApplicationStopping.IsCancellationRequested)
        {
            await Console.Error.WriteLineAsync(
                failure is StoreUnusableException ? failure.Message : failure.ToString()
            );
            Environment.ExitCode = 1;
            lifetime.StopApplication();
        }
    }
}
