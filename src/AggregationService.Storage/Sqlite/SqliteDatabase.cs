using System.Diagnostics;
using AggregationService.Storage.Capacity;
using AggregationService.Storage.Connections;
using AggregationService.Storage.Model;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;

namespace AggregationService.Storage.Sqlite;

/// <summary>
/// One SQLite file with a write-ahead log, flushed at every commit. It has one writer, so long work is done before the
/// write begins.
/// </summary>
internal sealed class SqliteDatabase : Database
{
    private const int Busy = 5;
    private const int Locked = 6;
    private const int ReadOnly = 8;
    private const int IoError = 10;
    private const int Corrupt = 11;
    private const int Full = 13;
    private const int CannotOpen = 14;
    private const int NotADatabase = 26;
    private const int DuplicateInUniqueIndex = 2067;

    private const int FewestRowsInAStep = 16;
    private const int MostRowsInAStep = 4096;
    private static readonly TimeSpan ShortStep = TimeSpan.FromMilliseconds(25);

    private readonly DiskReserve reserve;
    private readonly TimeSpan patience;
    private readonly string folder;
    private readonly string path;
    private readonly string connectionString;
    private readonly PooledDbContextFactory<SqliteContext> contexts;

    // SQLite's own lock is polled; this one hands over at once.
    private readonly SemaphoreSlim writer = new(1);

    public SqliteDatabase(string? dataDirectory, TimeSpan patience)
    {
        this.patience = patience;
        folder = Path.GetFullPath(
            string.IsNullOrWhiteSpace(dataDirectory)
                ? Path.Combine(
                    Environment.GetFolderPath(
                        Environment.SpecialFolder.LocalApplicationData,
                        Environment.SpecialFolderOption.DoNotVerify
                    ),
                    "AggregationService"
                )
                : dataDirectory
        );
        path = Path.Combine(folder, "aggregation.db");
        connectionString = new SqliteConnectionStringBuilder { DataSource = path }.ConnectionString;
        contexts = new(
            Options<SqliteContext>().UseSqlite(connectionString).AddInterceptors(ConnectionPragmas.Instance).Options
        );
        reserve = new DiskReserve(path);
    }

    public override string Description => $"The SQLite file {path}";

    public override IOwners Owners => new SqliteOwners(this);

    public override StoreContext NewContext() => contexts.CreateDbContext();

    public override async Task MigrateAsync(CancellationToken cancellation)
    {
        try
        {
            Directory.CreateDirectory(folder);
            await using var fileLock = await LockFolderAsync(cancellation);
            await using var context = NewContext();

            // On a full disk, even opening the file needs a little room.
            if (reserve.FreeBytes < reserve.WantedBytes)
            {
                reserve.Release();
            }

            if (await NeedsMigrationAsync(context, cancellation))
            {
                // EF Core's lock is a row, which a killed process leaves behind. The file lock ends with its process.
                await context.Database.ExecuteSqlRawAsync("DROP TABLE IF EXISTS __EFMigrationsLock", cancellation);
                await context.Database.MigrateAsync(cancellation);
            }

            await AllowShrinkingAsync(context, cancellation);
            await context.Database.ExecuteSqlRawAsync("PRAGMA journal_mode = WAL", cancellation);
            await context.Database.ExecuteSqlRawAsync("PRAGMA wal_checkpoint(TRUNCATE)", cancellation);
            reserve.Hold();
        }
        catch (Exception failure)
            when (failure
                    is IOException
                        or UnauthorizedAccessException
                        or SqliteException { SqliteErrorCode: ReadOnly or Corrupt or CannotOpen or NotADatabase }
            )
        {
            throw new StoreUnusableException(
                $"{Description} cannot be used: {failure.Message} Storage__DataDirectory sets its folder.",
                failure
            );
        }
    }

    /// <summary>Runs short writes in one transaction, on the caller's thread, once the one writer is free.</summary>
    public async Task<T> CommitAsync<T>(Func<SqliteConnection, T> write)
    {
        if (!await writer.WaitAsync(patience))
        {
            throw WriterIsBusy();
        }

        try
        {
            using var connection = new SqliteConnection(connectionString);
            connection.Open();
            ConnectionPragmas.Apply(connection);
            using var transaction = connection.BeginTransaction();
            var result = write(connection);
            transaction.Commit();
            return result;
        }
        finally
        {
            writer.Release();
        }
    }

    public override TRow? Begin<TRow>(StoreContext context, string id, bool toWrite)
        where TRow : class
    {
        // This level is how the provider asks for BEGIN DEFERRED. Without a shared cache, that reads a snapshot.
        context.Database.BeginTransaction(System.Data.IsolationLevel.ReadUncommitted);
        return context.Set<TRow>().SingleOrDefault(row => row.Id == id);
    }

    public override bool Commit(StoreContext context, Func<bool> write) =>
        AsWriter(context, () => InTransaction(context, write));

    /// <summary>
    /// As <see cref="Commit"/>, for a write that frees room, and so must work on a full disk. It may run twice.
    /// </summary>
    public bool CommitRemoval(StoreContext context, Func<bool> remove) => AsWriter(context, () =>
        {
            try
            {
                return InTransaction(context, remove);
            }
            catch (SqliteException failure) when (WriteFaultOf(failure) == WriteFault.Full)
            {
                return WithReserve(context, remove);
            }
        });

    /// <summary>
    /// Deletes rows in short commits for as long as a guard holds, and gives their room back to the disk.
    /// </summary>
    public void RemoveInSteps(StoreContext context, string table, string condition, object[] values, Func<bool> guard)
    {
        var rows = FewestRowsInAStep;
        var hasRemoved = false;
        while (CommitRemoval(context, Step))
        {
            hasRemoved = true;
        }

        if (hasRemoved)
        {
            AsWriter(context, () =>
            {
                TryEmptyLog(context);
                reserve.Hold();
                return true;
            });
        }

        bool Step()
        {
            var start = Stopwatch.GetTimestamp();
            var delete =
                $"DELETE FROM {table} WHERE rowid IN (SELECT rowid FROM {table} WHERE {condition} LIMIT {rows})";
            if (!guard() || context.Database.ExecuteSqlRaw(delete, values) == 0)
            {
                return false;
            }

            context.Database.ExecuteSqlRaw("PRAGMA incremental_vacuum(16384)");
            var mayGrow = Stopwatch.GetElapsedTime(start) < ShortStep && reserve.FreeBytes > reserve.WantedBytes;
            rows = Math.Clamp(mayGrow ? rows * 2 : rows / 2, FewestRowsInAStep, MostRowsInAStep);
            return true;
        }
    }

    public override Task<WriteFault> ProbeWritesAsync(WriteFault last)
    {
        var hasRoomAgain = last == WriteFault.Full && reserve.FreeBytes > reserve.WantedBytes;
        var found = hasRoomAgain ? WriteFault.None : last;
        return Task.FromResult(reserve.FreeBytes == 0 ? WriteFault.Full : found);
    }

    public override WriteFault WriteFaultOf(Exception outage) =>
        (outage as SqliteException)?.SqliteErrorCode switch
        {
            ReadOnly => WriteFault.ReadOnly,
            Full => WriteFault.Full,
            IoError when reserve.FreeBytes < MemoryBudget.Megabyte => WriteFault.Full,
            _ => WriteFault.None,
        };

    public override bool IsDuplicate(Exception failure) =>
        failure is SqliteException { SqliteExtendedErrorCode: DuplicateInUniqueIndex };

    public override void Dispose()
    {
        // Closing the last connection folds the write-ahead log into the file.
        using var connection = new SqliteConnection(connectionString);
        SqliteConnection.ClearPool(connection);
        writer.Dispose();
    }

    protected override bool IsOutage(Exception failure) =>
        failure is SqliteException { SqliteErrorCode: Busy or Locked or ReadOnly or IoError or Full or CannotOpen };

    private static void TryEmptyLog(StoreContext context)
    {
        try
        {
            context.Database.ExecuteSqlRaw("PRAGMA wal_checkpoint(TRUNCATE)");
        }
        catch (SqliteException failure) when (failure.SqliteErrorCode is Full or IoError)
        {
            // The file has no room to take the log in. It will have, once more is deleted.
        }
    }

    private bool AsWriter(StoreContext context, Func<bool> write)
    {
        context.Database.CurrentTransaction?.Dispose();

        // Only the asynchronous wait is first come, first served, which lets others in between the steps of long work.
        if (!writer.WaitAsync(patience).GetAwaiter().GetResult())
        {
            throw WriterIsBusy();
        }

        try
        {
            return write();
        }
        finally
        {
            writer.Release();
        }
    }

    private bool InTransaction(StoreContext context, Func<bool> write)
    {
        using var transaction = context.Database.BeginTransaction();
        var isWritten = write();
        if (isWritten)
        {
            transaction.Commit();
            NoteCommit();
        }

        return isWritten;
    }

    private bool WithReserve(StoreContext context, Func<bool> remove)
    {
        reserve.Release();
        try
        {
            TryEmptyLog(context);
            return InTransaction(context, remove);
        }
        finally
        {
            TryEmptyLog(context);
            reserve.Hold();
        }
    }

    /// <summary>A file can give room back only if it was made for that. Any other is rewritten, once.</summary>
    private async Task AllowShrinkingAsync(StoreContext context, CancellationToken cancellation)
    {
        var mode = context.Database.SqlQueryRaw<int>("SELECT auto_vacuum AS Value FROM pragma_auto_vacuum");
        if (await mode.SingleAsync(cancellation) != 0)
        {
            return;
        }

        try
        {
            if (reserve.FreeBytes > 3 * new FileInfo(path).Length)
            {
                await context.Database.ExecuteSqlRawAsync("PRAGMA auto_vacuum = INCREMENTAL; VACUUM", cancellation);
                return;
            }
        }
        catch (SqliteException failure) when (failure.SqliteErrorCode is Full or IoError or CannotOpen or Busy)
        {
            // The file is as it was.
        }

        Caution =
            "cannot give deleted space back to the disk until it has been rewritten. That is done at a start "
            + "with three times its size free, on its disk and in the temporary folder.";
    }

    private OverloadedException WriterIsBusy() => OverloadedException.AfterWaitingFor("SQLite's one writer", patience);

    private async Task<FileStream> LockFolderAsync(CancellationToken cancellation)
    {
        for (var attempt = 0; ; attempt++)
        {
            try
            {
                return new FileStream(path + ".lock", FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
            }
            catch (IOException) when (attempt < 600 && File.Exists(path + ".lock"))
            {
                await Task.Delay(100, cancellation);
            }
        }
    }
}
