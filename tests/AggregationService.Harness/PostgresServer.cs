using Npgsql;
using Testcontainers.PostgreSql;

namespace AggregationService.Harness;

/// <summary>
/// A real PostgreSQL that gives out empty databases: the one named in the environment, a private cluster, or a
/// container.
/// </summary>
public sealed class PostgresServer : IAsyncDisposable
{
    public const string Variable = "AGGREGATION_TEST_POSTGRES";

    private readonly string connectionString;
    private readonly IAsyncDisposable? owned;
    private readonly System.Collections.Concurrent.ConcurrentBag<string> databases = [];

    private PostgresServer(string connectionString, IAsyncDisposable? owned)
    {
        this.connectionString = connectionString;
        this.owned = owned;
    }

    /// <summary>Null if this machine has no way to one.</summary>
    public static async Task<PostgresServer?> FindAsync()
    {
        if (Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } given)
        {
            return new(given, null);
        }

        if (PostgresCluster.Programs is not null)
        {
            var cluster = await PostgresCluster.CreateAsync();
            return new(cluster.ConnectionString, cluster);
        }

        try
        {
            var container = new PostgreSqlBuilder("postgres:17").WithCommand("-c", "max_connections=300").Build();
            await container.StartAsync();
            return new(container.GetConnectionString(), container);
        }
        catch (DotNet.Testcontainers.Builders.DockerUnavailableException)
        {
            return null;
        }
    }

    public static async Task ExecuteAsync(string connectionString, string sql)
    {
        await using var connection = new NpgsqlConnection(
            new NpgsqlConnectionStringBuilder(connectionString)
            {
                Pooling = false,
                CommandTimeout = 300,
            }.ConnectionString
        );
        await connection.OpenAsync();
        await using var command = new NpgsqlCommand(sql, connection);
        await command.ExecuteNonQueryAsync();
    }

    /// <summary>The connection string of a new, empty database.</summary>
    public async Task<string> NewDatabaseAsync()
    {
        var name = $"aggregation_test_{Guid.NewGuid():N}";
        await ExecuteAsync(connectionString, $"CREATE DATABASE {name}");
        databases.Add(name);
        return new NpgsqlConnectionStringBuilder(connectionString) { Database = name }.ConnectionString;
    }

    public async ValueTask DisposeAsync()
    {
        if (owned is not null)
        {
            await owned.DisposeAsync();
            return;
        }

        foreach (var name in databases)
        {
            await ExecuteAsync(connectionString, $"DROP DATABASE {name} WITH (FORCE)");
        }
    }
}
