using System.Data;
using AggregationService.Storage.Model;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Storage;
using Npgsql;

namespace AggregationService.Storage.Postgres;

/// <summary>PostgreSQL. Nothing outlives a transaction on a connection, so a pooler in transaction mode may stand between.</summary>
internal sealed class PostgresDatabase : Database
{
    private const long MigrationLock = 0x4167_6772_5376_6331;
    private const int CommandSeconds = 30;

    private readonly NpgsqlDataSource source,
        unpooled;

    // A pool lends its connections in turn. In one of their own, shared commits keep meeting the same warm server process.
    private readonly NpgsqlDataSource commitSource;
    private readonly PooledDbContextFactory<PostgresContext> contexts;
    private readonly int longestLockSeconds;

    public PostgresDatabase(string connectionString, int workSeconds)
    {
        var address = PostgresAddress.Parse(connectionString);
        Description =
            $"The PostgreSQL database {address.Database ?? address.Username} on {address.Host}:{address.Port}";
        (source, commitSource) = (NpgsqlDataSource.Create(address), NpgsqlDataSource.Create(address));
        unpooled = NpgsqlDataSource.Create(
            new NpgsqlConnectionStringBuilder(address.ConnectionString) { Pooling = false }
        );
        contexts = new(Options<PostgresContext>().UseNpgsql(source).Options);
        longestLockSeconds = workSeconds + CommandSeconds;
    }

    public override string Description { get; }

    // Under a crowd, one is worked on while the other waits for the disk.
    public override int CommitLanes => 2;

    public override StoreContext NewContext() => contexts.CreateDbContext();

    public override async Task MigrateAsync(CancellationToken cancellation)
    {
        try
        {
            await using var context = NewContext();
            await CreateIfMissingAsync(context, cancellation);
            while (await NeedsMigrationAsync(context, cancellation))
            {
                // Those who do not get the lock let go of their connection, or they could fill a pooler that its holder needs.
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

    public override async Task<bool[]> SaveTogetherAsync(IReadOnlyList<SessionChanges> writes)
    {
        try
        {
            await using var connection = await commitSource.OpenConnectionAsync();
            await using var lone = PostgresSave.LoneRound(connection, writes);
            if (lone is not null)
            {
                return [await lone.ExecuteScalarAsync() is true];
            }

            await using var batch = PostgresSave.Batch(connection, writes);
            var saved = (await batch.ExecuteScalarAsync() as string[] ?? []).ToHashSet(StringComparer.Ordinal);
            return [.. writes.Select(write => saved.Contains(write.Id))];
        }
        catch (PostgresException failure) when (!IsOutage(failure))
        {
            // It was rolled back. Each now tries alone, so that none fails for another's fault.
            return new bool[writes.Count];
        }
    }

    public override SessionRow? Begin(StoreContext context, string id, bool toWrite)
    {
        context.Database.BeginTransaction(toWrite ? IsolationLevel.ReadCommitted : IsolationLevel.RepeatableRead);
        if (!toWrite)
        {
            return context.Sessions.SingleOrDefault(row => row.Id == id);
        }

        // A replica that vanishes while it holds the row must not hold it for ever, and others wait as long as it may.
        context.Database.SetCommandTimeout(longestLockSeconds + CommandSeconds);
        var longestIdle = $"{longestLockSeconds}s";
        return context
            .Sessions.FromSql(
                $"SELECT * FROM sessions WHERE id = {id} AND set_config('idle_in_transaction_session_timeout', {longestIdle}, true) IS NOT NULL FOR UPDATE"
            )
            .AsEnumerable()
            .SingleOrDefault();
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

    public override bool Save(StoreContext context, SessionChanges changes) =>
        PostgresSave.Alone((NpgsqlConnection)context.Database.GetDbConnection(), changes);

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

    // Connection, authorisation, missing database, resources, operator and system errors; a standby; a lock held too long.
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
        var creator = context.GetService<IRelationalDatabaseCreator>();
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
