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
        contexts = new(Options<SqliteContext>().UseSqlite(connectionString).Options);
    }

    public override string Description => $"The SQLite file {path}";

    public override StoreContext NewContext() => contexts.CreateDbContext();

    public override async Task MigrateAsync(CancellationToken cancellation)
    {
        try
        {
            Directory.CreateDirectory(folder);
            await using var fileLock = await LockFolderAsync(cancellation);
            await using var context = NewContext();
            if (await NeedsMigrationAsync(context, cancellation))
            {
                // EF Core's lock is a row, which a killed process leaves behind. The file lock ends with its process.
                await context.Database.ExecuteSqlRawAsync("DROP TABLE IF EXISTS __EFMigrationsLock", cancellation);
                await context.Database.MigrateAsync(cancellation);
            }

            await context.Database.ExecuteSqlRawAsync("PRAGMA journal_mode = WAL", cancellation);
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

    public override bool Commit(StoreContext context, Func<bool> write)
    {
        context.Database.CurrentTransaction?.Dispose();
        if (!writer.Wait(patience))
        {
            throw WriterIsBusy();
        }

        try
        {
            using var transaction = context.Database.BeginTransaction();
            var isWritten = write();
            if (isWritten)
            {
                transaction.Commit();
            }

            return isWritten;
        }
        finally
        {
            writer.Release();
        }
    }

    public override void Dispose()
    {
        // Closing the last connection folds the write-ahead log into the file.
        using var connection = new SqliteConnection(connectionString);
        SqliteConnection.ClearPool(connection);
        writer.Dispose();
    }

    protected override bool IsOutage(Exception failure) =>
        failure is SqliteException { SqliteErrorCode: Busy or Locked or ReadOnly or IoError or Full or CannotOpen };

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
