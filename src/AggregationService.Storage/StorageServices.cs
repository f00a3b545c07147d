using AggregationService.Storage.Capacity;
using AggregationService.Storage.Connections;
using AggregationService.Storage.Panels;
using AggregationService.Storage.Postgres;
using AggregationService.Storage.Sessions;
using AggregationService.Storage.Sessions.State;
using AggregationService.Storage.Sessions.Writes;
using AggregationService.Storage.Sqlite;
using Microsoft.Extensions.DependencyInjection;

namespace AggregationService.Storage;

/// <summary>Puts the store's parts together.</summary>
internal static class StorageServices
{
    /// <param name="postgres">A connection string; without one, the store is SQLite.</param>
    public static IServiceCollection AddStorage(
        IServiceCollection services,
        StorageSettings settings,
        string? postgres
    ) =>
        services
            .AddSingleton(settings)
            .AddSingleton(provider => Choose(settings, provider.GetRequiredService<OverloadSettings>(), postgres))
            .AddSingleton(provider =>
                MemoryBudget.For(
                    provider.GetRequiredService<OverloadSettings>(),
                    settings.CacheMegabytes * MemoryBudget.Megabyte
                )
            )
            .AddSingleton<StoreThreads>()
            .AddSingleton<StoreConnection>()
            .AddSessions()
            .AddPanels();

    private static Database Choose(StorageSettings settings, OverloadSettings overload, string? postgres) =>
        string.IsNullOrWhiteSpace(postgres)
            ? new SqliteDatabase(settings.DataDirectory, overload.Patience)
            : new PostgresDatabase(postgres, settings.WorkSeconds, overload.Patience);

    private static IServiceCollection AddSessions(this IServiceCollection services) =>
        services
            .AddSingleton(provider => ISessionSave.For(provider.GetRequiredService<Database>()))
            .AddSingleton<SessionCache>()
            .AddSingleton<SessionLoader>()
            .AddSingleton<SharedCommitPath>()
            .AddSingleton<TransactionPath>()
            .AddSingleton<SessionRewrites>()
            .AddSingleton<SessionStore>()
            .AddSingleton<IChore, SessionTrimmer>()
            .AddSingleton<IChore, SessionRescorer>()
            .AddSingleton<SessionList>()
            .AddSingleton<SessionDirectory>();

    private static IServiceCollection AddPanels(this IServiceCollection services) =>
        services
            .AddSingleton<PanelCache>()
            .AddSingleton<PanelRebuilds>()
            .AddSingleton<PanelTransactions>()
            .AddSingleton<PanelStore>()
            .AddSingleton<PanelDirectory>()
            .AddSingleton<IChore, PanelTrimmer>();
}
