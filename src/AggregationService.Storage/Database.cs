using AggregationService.Storage.Model;
using AggregationService.Storage.Postgres;
using AggregationService.Storage.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;

namespace AggregationService.Storage;

/// <summary>What differs between PostgreSQL and SQLite: locks, migrations, errors, and the SQL of the hot path.</summary>
internal abstract class Database : IDisposable
{
    /// <summary>Where the data is, for people. It holds no secret.</summary>
    public abstract string Description { get; }

    /// <summary>How many shared commits may be under way at once.</summary>
    public abstract int CommitLanes { get; }

    public static Database Choose(string? postgres, StorageSettings settings) =>
        string.IsNullOrWhiteSpace(postgres)
            ? new SqliteDatabase(settings.DataDirectory)
            : new PostgresDatabase(postgres, settings.WorkSeconds);

    public abstract StoreContext NewContext();

    /// <summary>Brings the schema up to date, under a lock that other processes respect.</summary>
    public abstract Task MigrateAsync(CancellationToken cancellation);

    /// <summary>Saves writes to different sessions in one commit. Those that answer false changed nothing.</summary>
    public abstract Task<bool[]> SaveTogetherAsync(IReadOnlyList<SessionChanges> writes);

    /// <summary>Begins a transaction in which the session stays as it is read. To write, other writers are held off if the store can do that for one session.</summary>
    public abstract SessionRow? Begin(StoreContext context, string id, bool toWrite);

    /// <summary>Runs the writes and commits them, within the transaction of <see cref="Begin"/> where that holds a lock.</summary>
    public abstract bool Commit(StoreContext context, Func<bool> write);

    /// <summary>Saves one write of any size, within <see cref="Commit"/>. False if the version has moved on.</summary>
    public abstract bool Save(StoreContext context, SessionChanges changes);

    /// <summary>Whether the store answers at all, asked apart from the connections that work waits on.</summary>
    public virtual Task<bool> AnswersAsync(TimeSpan patience) => Task.FromResult(true);

    /// <summary>After an outage, they may lead to a server that is gone.</summary>
    public virtual void DropIdleConnections() { }

    public abstract void Dispose();

    /// <summary>The failure of the store itself behind an exception, if that is what it is.</summary>
    public Exception? OutageBehind(Exception? failure) =>
        failure is null || IsOutage(failure) ? failure : OutageBehind(failure.InnerException);

    /// <summary>What both stores' contexts share. A test compares the model with the migrations, so that a first start need not.</summary>
    protected static DbContextOptionsBuilder<TContext> Options<TContext>()
        where TContext : StoreContext =>
        new DbContextOptionsBuilder<TContext>()
            .UseQueryTrackingBehavior(QueryTrackingBehavior.NoTracking)
            .ConfigureWarnings(warnings =>
                warnings.Ignore(
                    RelationalEventId.PendingModelChangesWarning,
                    CoreEventId.ManyServiceProvidersCreatedWarning
                )
            );

    protected abstract bool IsOutage(Exception failure);

    protected async Task<bool> NeedsMigrationAsync(StoreContext context, CancellationToken cancellation)
    {
        var known = context.Database.GetMigrations().ToList();
        var applied = (await context.Database.GetAppliedMigrationsAsync(cancellation)).ToList();
        return applied.Except(known).FirstOrDefault() is { } unknown
            ? throw new StoreUnusableException(
                $"{Description} was written by a newer version of this service (it has the migration {unknown}). Run that version or a later one; nothing was changed."
            )
            : applied.Count < known.Count;
    }
}
