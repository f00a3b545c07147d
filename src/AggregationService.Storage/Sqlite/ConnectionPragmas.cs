using System.Data.Common;
using System.Runtime.CompilerServices;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore.Diagnostics;

namespace AggregationService.Storage.Sqlite;

/// <summary>
/// The settings that SQLite keeps for a connection and not in the file, made once for each in the pool.
/// </summary>
internal sealed class ConnectionPragmas : DbConnectionInterceptor
{
    // On macOS a plain fsync leaves data in the drive's cache. The limit lets the log shrink after a large write.
    private const string Pragmas = "PRAGMA fullfsync = ON; PRAGMA journal_size_limit = 16777216";

    private static readonly ConditionalWeakTable<object, object> Prepared = [];

    public static ConnectionPragmas Instance { get; } = new();

    public static void Apply(SqliteConnection connection)
    {
        if (connection.Handle is { } handle && !Prepared.TryGetValue(handle, out _))
        {
            using var command = new SqliteCommand(Pragmas, connection);
            command.ExecuteNonQuery();
            Prepared.Add(handle, Instance);
        }
    }

    public override void ConnectionOpened(DbConnection connection, ConnectionEndEventData eventData) =>
        Apply((SqliteConnection)connection);

    public override Task ConnectionOpenedAsync(
        DbConnection connection,
        ConnectionEndEventData eventData,
        CancellationToken cancellationToken = default
    )
    {
        Apply((SqliteConnection)connection);
        return Task.CompletedTask;
    }
}
