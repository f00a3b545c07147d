using AggregationService.Storage.Capacity;
using AggregationService.Storage.Model;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;

namespace AggregationService.Storage.Connections;

/// <summary>
/// The database and whether it is there. Its failures leave here as <see cref="StoreUnavailableException"/>.
/// </summary>
internal sealed partial class StoreConnection : IDisposable
{
    private static readonly TimeSpan ProbeTimeout = TimeSpan.FromSeconds(3);

    private readonly Database database;
    private readonly StoreThreads threads;
    private readonly ILogger logger;
    private readonly StallWatch watch;
    private readonly WriteHealth writes;
    private volatile bool isMigrated;
    private int isAway;

    public StoreConnection(Database database, StoreThreads threads, ILogger<StoreConnection> logger)
    {
        this.database = database;
        this.threads = threads;
        this.logger = logger;
        watch = new StallWatch(database);
        writes = new WriteHealth(database.Description, logger);
        database.Committed += () => writes.Note(WriteFault.None);
    }

    public Database Database => database;

    /// <summary>
    /// Migrates the database. False if it is away; until a later attempt succeeds, every request is turned down.
    /// </summary>
    public async Task<bool> TryOpenAsync(CancellationToken cancellation)
    {
        try
        {
            await database.MigrateAsync(cancellation);
            NoteBack();
            isMigrated = true;
            if (database.Caution is { } caution)
            {
                LogCaution(database.Description, caution);
            }

            _ = SweepAsync();
            return true;
        }
        catch (Exception failure)
            when (failure is not StoreUnusableException && database.OutageBehind(failure) is { } outage)
        {
            NoteAway(CauseOf(outage));
            return false;
        }
    }

    public async Task<bool> IsReadyAsync(CancellationToken cancellation)
    {
        try
        {
            await QueryAsync(context => context.Sessions.AnyAsync(row => row.Id == "", CancellationToken.None))
                .WaitAsync(ProbeTimeout, cancellation);
            return true;
        }
        catch (Exception failure) when (failure is StoreUnavailableException or TimeoutException)
        {
            return false;
        }
    }

    /// <summary>Whether the store takes writes, by the last one and by asking it.</summary>
    public async Task<bool> IsWritableAsync()
    {
        writes.Note(await GuardAsync(() => database.ProbeWritesAsync(writes.Fault)));
        return writes.Fault == WriteFault.None;
    }

    public Task<T> QueryAsync<T>(Func<StoreContext, Task<T>> query) =>
        GuardAsync(async () =>
        {
            await using var context = database.NewContext();
            return await query(context);
        });

    /// <summary>
    /// Runs blocking work with a context, on a thread of its own. A transaction that is not committed is rolled back.
    /// </summary>
    public Task<T> RunAsync<T>(
        Func<StoreContext, CancellationToken, T> work,
        CancellationToken cancellation,
        bool isTimed = true
    ) => GuardAsync(() => threads.RunAsync(limit => Run(work, limit), isTimed, cancellation), mayLeave: isTimed);

    /// <param name="use">
    /// If the store stalls, the caller is told at once and this goes on alone: it must share nothing mutable with what
    /// follows.
    /// </param>
    /// <param name="mayLeave">Off for work that writes to the client, and so cannot be left to go on alone.</param>
    public async Task<T> GuardAsync<T>(Func<Task<T>> use, bool mayLeave = true)
    {
        if (!isMigrated)
        {
            throw new StoreUnavailableException("The store has not been reached since the service started.");
        }

        try
        {
            var work = watch.IsStalled ? null : use();
            var result =
                work is not null && (!mayLeave || await watch.WaitForAsync(work)) ? await work : throw Stalled();
            NoteBack();
            return result;
        }
        catch (Exception failure) when (database.AnswerTo(failure.GetBaseException()) is { } answer)
        {
            throw answer;
        }
        catch (Exception failure)
            when (failure is not StoreUnavailableException && database.OutageBehind(failure) is { } outage)
        {
            throw Unavailable(outage);
        }
    }

    public void Dispose() => watch.Dispose();

    // The driver says only that it failed to connect; the socket says why.
    private static string CauseOf(Exception outage) =>
        outage.InnerException is null ? outage.Message : $"{outage.Message} ({outage.GetBaseException().Message})";

    private StoreUnavailableException Unavailable(Exception outage)
    {
        var fault = database.WriteFaultOf(outage);
        if (fault == WriteFault.None)
        {
            NoteAway(CauseOf(outage));
            return new StoreUnavailableException("The store cannot be reached.", outage);
        }

        // After a failover, new connections lead to the new primary.
        database.DropIdleConnections();

        writes.Note(fault);
        return new StoreUnavailableException($"The store cannot be written to: {WriteHealth.Describe(fault)}.", outage);
    }

    private async Task SweepAsync()
    {
        try
        {
            await RunAsync(
                (context, _) =>
                {
                    database.Owners.Sweep(context);
                    return true;
                },
                CancellationToken.None,
                isTimed: false
            );
        }
        catch (Exception failure) when (failure is StoreUnavailableException or OverloadedException)
        {
            // Nobody can see those rows, so they can wait for the next start.
        }
    }

    private StoreUnavailableException Stalled()
    {
        NoteAway("It does not answer.");
        return new StoreUnavailableException("The store does not answer.");
    }

    private T Run<T>(Func<StoreContext, CancellationToken, T> work, CancellationToken cancellation)
    {
        var wasOutOfMemory = false;
        try
        {
            using var context = database.NewContext();
            try
            {
                return work(context, cancellation);
            }
            catch (OutOfMemoryException)
            {
                wasOutOfMemory = true;
                throw;
            }
            finally
            {
                context.Database.CurrentTransaction?.Dispose();
            }
        }
        catch (Exception failure) when (wasOutOfMemory && failure is not OutOfMemoryException)
        {
            // The driver was stopped halfway through a message, so the rollback failed too, and hid the cause.
            database.DropIdleConnections();
            throw new InsufficientMemoryException();
        }
    }

    // One line when it goes and one when it is back, however many requests fail between.
    private void NoteAway(string cause)
    {
        if (Interlocked.Exchange(ref isAway, 1) == 0)
        {
            database.DropIdleConnections();
            LogAway(database.Description, cause);
        }
    }

    private void NoteBack()
    {
        if (isAway == 1 && Interlocked.Exchange(ref isAway, 0) == 1)
        {
            LogBack(database.Description);
        }
    }

    [LoggerMessage(LogLevel.Warning, "{Store:l} {Caution:l}")]
    private partial void LogCaution(string store, string caution);

    [LoggerMessage(LogLevel.Warning, "{Store:l} cannot be reached: {Cause:l}")]
    private partial void LogAway(string store, string cause);

    [LoggerMessage(LogLevel.Information, "{Store:l} can be reached again")]
    private partial void LogBack(string store);
}
