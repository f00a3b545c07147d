using System.Data;
using AggregationService.Storage.Connections;
using AggregationService.Storage.Model;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Npgsql;

namespace AggregationService.Storage.Postgres;

/// <summary>
/// PostgreSQL. Nothing outlives a transaction on a connection, so a pooler in transaction mode may stand between.
/// </summary>
internal sealed class PostgresDatabase : Database
{
    private const long MigrationLock = 0x4167_6772_5376_6331;
    private const int CommandSeconds = 30;

    private readonly NpgsqlDataSource source;
    private readonly NpgsqlDataSource unpooled;

    // A pool lends its connections in turn. In one of their own, shared commits keep meeting the same warm server
    // process.
    private readonly NpgsqlDataSource commitSource;
    private readonly PooledDbContextFactory<PostgresContext> contexts;
    private readonly int longestLockSeconds;
    private readonly TimeSpan patience;

    public PostgresDatabase(string connectionString, int workSeconds, TimeSpan patience)
    {
        this.patience = patience;
        var address = PostgresAddress.Parse(connectionString);
        Description =
            $"The PostgreSQL database {address.Database ?? address.Username} on {address.Host}:{address.Port}";
        source = NpgsqlDataSource.Create(address);
        commitSource = NpgsqlDataSource.Create(address);
        unpooled = NpgsqlDataSource.Create(
            new NpgsqlConnectionStringBuilder(address.ConnectionString) { Pooling = false }
        );
        contexts = new(Options<PostgresContext>().UseNpgsql(source).Options);
        longestLockSeconds = workSeconds + CommandSeconds;
    }

    public override string Description { get; }

    public override StoreContext NewContext() => contexts.CreateDbContext();

    public override async Task MigrateAsync(CancellationToken cancellation)
    {
        try
        {
            await using var context = NewContext();
            await CreateIfMissingAsync(context, cancellation);
            while (await NeedsMigrationAsync(context, cancellation))
            {
                // Those who do not get the lock let go of their connection, or they could fill a pooler that its holder
                // needs.
                await using (var connection = await source.OpenConnectionAsync(cancellation))
                await using (await connection.BeginTransactionAsync(cancellation))
                await using (
                    var tryLock = new NpgsqlCommand($"SELECT pg_try_advisory_xact_lock({MigrationLock})", connection)
                )
                {
                    if (await tryLock.ExecuteScalarAsync(cancellation) is true)
                    {
                        await context.Database.MigrateAsync(cancellation);
                        return;
                    }
                }

                await Task.Delay(100, cancellation);
            }
        }
        catch (PostgresException failure) when (failure.SqlState[..2] is "28" or "42")
        {
            throw new StoreUnusableException($"{Description} cannot be used: {failure.MessageText}.", failure);
        }
    }

    /// <summary>A connection from the small pool that is kept for shared commits.</summary>
    public ValueTask<NpgsqlConnection> OpenForCommitAsync() => commitSource.OpenConnectionAsync();

    public override TRow? Begin<TRow>(StoreContext context, string id, bool toWrite)
        where TRow : class
    {
        context.Database.BeginTransaction(toWrite ? IsolationLevel.ReadCommitted : IsolationLevel.RepeatableRead);
        var rows = context.Set<TRow>();
        if (!toWrite)
        {
            return rows.SingleOrDefault(row => row.Id == id);
        }

        // A replica that vanishes while it holds the row must not hold it for ever, and others wait as long as it may.
        context.Database.SetCommandTimeout(longestLockSeconds + CommandSeconds);
        var locking = $$"""
            SELECT * FROM {{rows.EntityType.GetTableName()}}
            WHERE id = {0} AND set_config('idle_in_transaction_session_timeout', {1}, true) IS NOT NULL
            FOR UPDATE
            """;
        return rows.FromSqlRaw(locking, id, $"{longestLockSeconds}s").AsEnumerable().SingleOrDefault();
    }

    public override bool Commit(StoreContext context, Func<bool> write)
    {
        context.Database.SetCommandTimeout(longestLockSeconds + CommandSeconds);
        using var transaction = context.Database.CurrentTransaction
            ?? context.Database.BeginTransaction(IsolationLevel.ReadCommitted);
        var isWritten = write();
        if (isWritten)
        {
            transaction.Commit();
        }

        return isWritten;
    }

    public override async Task<bool> AnswersAsync(TimeSpan patience)
    {
        try
        {
            using var limit = new CancellationTokenSource(patience);
            await PingAsync(limit.Token).WaitAsync(limit.Token);
            return true;
        }
        catch (PostgresException)
        {
            // A refusal, such as for too many connections, is an answer too.
            return true;
        }
        catch (Exception failure) when (failure is OperationCanceledException || OutageBehind(failure) is not null)
        {
            DropIdleConnections();
            return false;
        }
    }

    public override void DropIdleConnections()
    {
        source.Clear();
        commitSource.Clear();
    }

    public override void Dispose()
    {
        source.Dispose();
        commitSource.Dispose();
        unpooled.Dispose();
    }

    // Connection, authorisation, missing database, resources, operator and system errors; a standby; a lock held too
    // long.
    protected override bool IsOutage(Exception failure) =>
        failure switch
        {
            PostgresException error => error.SqlState[..2] is "08" or "28" or "3D" or "53" or "57" or "58"
                || error.SqlState is "25006" or "25P03" or "55P03" or "55000",
            _ => failure is NpgsqlException or TimeoutException or System.Net.Sockets.SocketException,
        };

    private async Task PingAsync(CancellationToken cancellation)
    {
        await using var ping = unpooled.CreateCommand("SELECT 1");
        await ping.ExecuteScalarAsync(cancellation);
    }

    private static async Task CreateIfMissingAsync(StoreContext context, CancellationToken cancellation)
    {
        var creator = context.GetService<Microsoft.EntityFrameworkCore.Storage.IRelationalDatabaseCreator>();
        try
        {
            await context.Database.OpenConnectionAsync(cancellation);
            await context.Database.CloseConnectionAsync();
        }
        catch (PostgresException missing) when (missing.SqlState == PostgresErrorCodes.InvalidCatalogName)
        {
            try
            {
                await creator.CreateAsync(cancellation);
            }
            catch (PostgresException race)
                when (race.SqlState is PostgresErrorCodes.DuplicateDatabase or PostgresErrorCodes.UniqueViolation)
            {
                // Another replica has just created it.
            }
        }
    }
}
