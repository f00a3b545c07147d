using System.Data;
using AggregationService.Core;
using AggregationService.Storage.Capacity;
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

    private static readonly string[] PoolerRejections =
    [
        "authentication failed",
        "no such user",
        "no such database",
        "login rejected",
        "SSL required",
    ];

    private readonly NpgsqlDataSource source;
    private readonly NpgsqlDataSource unpooled;

    // A pool lends its connections in turn. In one of their own, shared commits keep meeting the same warm server
    // process.
    private readonly NpgsqlDataSource commitSource;
    private readonly PooledDbContextFactory<PostgresContext> contexts;
    private readonly int longestLockSeconds;
    private readonly TimeSpan patience;
    private string? encoding;

    public PostgresDatabase(string connectionString, int workSeconds, TimeSpan patience)
    {
        this.patience = patience;
        var address = PostgresAddress.Parse(connectionString);
        var port = address.Host?.Contains(',') == true ? "" : $":{address.Port}";
        Description = $"The PostgreSQL database {address.Database ?? address.Username} on {address.Host}{port}";
        source = NpgsqlDataSource.Create(address);
        commitSource = NpgsqlDataSource.Create(address);
        unpooled = NpgsqlDataSource.Create(
            new NpgsqlConnectionStringBuilder(address.ConnectionString) { Pooling = false }
        );
        contexts = new(Options<PostgresContext>().UseNpgsql(source).Options);
        longestLockSeconds = workSeconds + (int)patience.TotalSeconds + CommandSeconds;
    }

    public override string Description { get; }

    // A replica that vanishes while it holds a row must not hold it for ever, and nobody waits for one without end.
    private string TimeLimits =>
        $"set_config('idle_in_transaction_session_timeout', '{longestLockSeconds}s', true) IS NOT NULL "
        + $"AND set_config('lock_timeout', '{(int)patience.TotalSeconds}s', true) IS NOT NULL";

    public override IOwners Owners => new PostgresOwners(this);

    public override StoreContext NewContext() => contexts.CreateDbContext();

    public override async Task MigrateAsync(CancellationToken cancellation)
    {
        try
        {
            await using var context = NewContext();
            await CreateIfMissingAsync(context, cancellation);
            await CheckEncodingAsync(cancellation);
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
        catch (NpgsqlException failure) when (IsRejection(failure))
        {
            var cause = (failure as PostgresException)?.MessageText ?? failure.Message;
            throw new StoreUnusableException($"{Description} cannot be used: {cause}.", failure);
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

        context.Database.SetCommandTimeout(longestLockSeconds + CommandSeconds);
        var locking = $$"""
            SELECT * FROM {{rows.EntityType.GetTableName()}}
            WHERE id = {0} AND {{TimeLimits}}
            FOR UPDATE
            """;
        return rows.FromSqlRaw(locking, id).AsEnumerable().SingleOrDefault();
    }

    public override bool Commit(StoreContext context, Func<bool> write)
    {
        context.Database.SetCommandTimeout(longestLockSeconds + CommandSeconds);
        using var transaction = context.Database.CurrentTransaction ?? BeginWithTimeLimits(context);
        var isWritten = write();
        if (isWritten)
        {
            transaction.Commit();
            NoteCommit();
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

    public override async Task<WriteFault> ProbeWritesAsync(WriteFault last)
    {
        await using var ask = source.CreateCommand("SHOW transaction_read_only");
        if (await ask.ExecuteScalarAsync() is "on")
        {
            DropIdleConnections();
            return WriteFault.ReadOnly;
        }

        // Only a write can tell that a full disk has room again.
        return last == WriteFault.Full ? last : WriteFault.None;
    }

    public override WriteFault WriteFaultOf(Exception outage) =>
        (outage as PostgresException)?.SqlState switch
        {
            PostgresErrorCodes.ReadOnlySqlTransaction => WriteFault.ReadOnly,
            PostgresErrorCodes.DiskFull => WriteFault.Full,
            _ => WriteFault.None,
        };

    public override Exception? AnswerTo(Exception failure) =>
        (failure as PostgresException)?.SqlState switch
        {
            PostgresErrorCodes.LockNotAvailable => OverloadedException.AfterWaitingFor("a lock in the store", patience),
            PostgresErrorCodes.UntranslatableCharacter => RefusalException.Invalid(
                $"This request has a character that the database's encoding, {encoding}, cannot hold. "
                    + "Leave it out of ids, keys and labels, or move to a database in UTF8."
            ),
            _ => null,
        };

    public override bool IsDuplicate(Exception failure) =>
        failure is PostgresException { SqlState: PostgresErrorCodes.UniqueViolation };

    // To join a few hundred sessions to their latest rounds, the planner would rather read 100,000 rounds.
    public override async Task KeepToIndexesAsync(StoreContext context)
    {
        await context.Database.BeginTransactionAsync();
        await context.Database.ExecuteSqlRawAsync(
            "SELECT set_config(name, 'off', true) "
                + "FROM unnest(ARRAY['enable_seqscan', 'enable_hashjoin', 'enable_mergejoin', 'jit']) AS name"
        );
    }

    public override void DropIdleConnections()
    {
        foreach (var pool in (NpgsqlDataSource[])[source, commitSource])
        {
            pool.Clear();

            // Of several hosts, Npgsql takes one with a full disk for dead, and would not even read from it for a while.
            (pool as NpgsqlMultiHostDataSource)?.ClearDatabaseStates();
        }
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

    /// <summary>Whether the server, or a pooler before it, turns the login down. Waiting would not help.</summary>
    private static bool IsRejection(NpgsqlException failure) =>
        failure switch
        {
            // PgBouncer has one code for all its errors, passing or not.
            PostgresException { SqlState: PostgresErrorCodes.ProtocolViolation } error => PoolerRejections.Any(words =>
                error.MessageText.Contains(words, StringComparison.OrdinalIgnoreCase)
            ),
            PostgresException error => error.SqlState[..2] is "28" or "42",
            _ => failure.Message.StartsWith("No password has been provided", StringComparison.Ordinal),
        };

    private Microsoft.EntityFrameworkCore.Storage.IDbContextTransaction BeginWithTimeLimits(StoreContext context)
    {
        var transaction = context.Database.BeginTransaction(IsolationLevel.ReadCommitted);
        var limit = $"SELECT {TimeLimits}";
        context.Database.ExecuteSqlRaw(limit);
        return transaction;
    }

    private async Task CheckEncodingAsync(CancellationToken cancellation)
    {
        await using var ask = source.CreateCommand("SHOW server_encoding");
        encoding = await ask.ExecuteScalarAsync(cancellation) as string;
        if (encoding is not ("UTF8" or "SQL_ASCII"))
        {
            Caution =
                $"has the encoding {encoding}, so ids, keys and labels with other characters are refused. "
                + "Use a database in UTF8.";
        }
    }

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
