using AggregationService.Storage.Model;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;

namespace AggregationService.Storage.Connections;

/// <summary>What differs between PostgreSQL and SQLite: connections, locks, migrations and errors.</summary>
internal abstract class Database : IDisposable
{
    /// <summary>Raised after each commit that wrote something.</summary>
    public event Action? Committed;

    /// <summary>Where the data is, for people. It holds no secret.</summary>
    public abstract string Description { get; }

    /// <summary>What an operator should be told about how the store is set up. Known once it is migrated.</summary>
    public string? Caution { get; protected set; }

    public abstract IOwners Owners { get; }

    public abstract StoreContext NewContext();

    /// <summary>Brings the schema up to date, under a lock that other processes respect.</summary>
    public abstract Task MigrateAsync(CancellationToken cancellation);

    /// <summary>
    /// Begins a transaction in which a session or a panel stays as it is read, and gives its row; null if there is
    /// none. To write, other writers are held off if the store can lock one row. The write must check the version
    /// anyway.
    /// </summary>
    public abstract TRow? Begin<TRow>(StoreContext context, string id, bool toWrite)
        where TRow : class, IOwnerRow;

    /// <summary>
    /// Runs the writes, and commits them if they return true. Where <see cref="Begin"/> holds a lock, they join its
    /// transaction.
    /// </summary>
    public abstract bool Commit(StoreContext context, Func<bool> write);

    /// <summary>Has the context's later queries look their rows up by key, for as long as it lives.</summary>
    public virtual Task KeepToIndexesAsync(StoreContext context) => Task.CompletedTask;

    /// <summary>Whether the store answers at all, asked apart from the connections that work waits on.</summary>
    public virtual Task<bool> AnswersAsync(TimeSpan patience) => Task.FromResult(true);

    /// <summary>What is wrong with writes, as far as can be told without one, given what the last one met.</summary>
    public abstract Task<WriteFault> ProbeWritesAsync(WriteFault last);

    /// <summary>Whether a failure comes of a store that can only be read, and why.</summary>
    public abstract WriteFault WriteFaultOf(Exception outage);

    /// <summary>The answer to an error that is no fault of the store's or the service's; null for any other.</summary>
    public virtual Exception? AnswerTo(Exception failure) => null;

    /// <summary>Whether a row was refused because a unique index has its key.</summary>
    public abstract bool IsDuplicate(Exception failure);

    public void NoteCommit() => Committed?.Invoke();

    /// <summary>After an outage, they may lead to a server that is gone.</summary>
    public virtual void DropIdleConnections() { }

    public abstract void Dispose();

    /// <summary>The failure of the store itself behind an exception, if that is what it is.</summary>
    public Exception? OutageBehind(Exception? failure) =>
        failure is null || IsOutage(failure) ? failure : OutageBehind(failure.InnerException);

    /// <summary>
    /// What both stores' contexts share. A test compares the model with the migrations, so that a first start need not.
    /// </summary>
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
                $"{Description} was written by a newer version of this service (it has the "
                    + $"migration {unknown}). Run that version or a later one; nothing was changed."
            )
            : applied.Count < known.Count;
    }
}
