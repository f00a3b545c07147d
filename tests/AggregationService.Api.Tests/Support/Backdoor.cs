using System.Data.Common;
using Microsoft.Data.Sqlite;
using Npgsql;

namespace AggregationService.Api.Tests.Support;

/// <summary>A store as its operator reaches it, past the service.</summary>
internal static class Backdoor
{
    public static string SqliteFile(Dictionary<string, string> settings) =>
        Path.Combine(Directory.CreateDirectory(settings["Storage__DataDirectory"]).FullName, "aggregation.db");

    public static async Task<DbConnection> OpenAsync(Dictionary<string, string> settings)
    {
        DbConnection connection = settings.TryGetValue("ConnectionStrings__Postgres", out var postgres)
            ? new NpgsqlConnection($"{postgres};Pooling=false")
            : new SqliteConnection($"Data Source={SqliteFile(settings)};Pooling=false");
        await connection.OpenAsync();
        return connection;
    }

    /// <summary>The first value that the SQL gives, if any.</summary>
    public static async Task<object?> RunAsync(Dictionary<string, string> settings, string sql)
    {
        await using var connection = await OpenAsync(settings);
        await using var command = connection.CreateCommand();
        command.CommandText = sql;
        return await command.ExecuteScalarAsync();
    }
}
