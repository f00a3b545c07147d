using System.Diagnostics;
using Npgsql;

namespace AggregationService.Api.Tests.Replicas;

/// <summary>PgBouncer in transaction mode, on loopback, in front of one database.</summary>
internal sealed class PgBouncer : IAsyncDisposable
{
    private readonly TemporaryFolder folder = new();
    private readonly Process process;

    private PgBouncer(string program, NpgsqlConnectionStringBuilder server, int connections, string? password)
    {
        var users = Path.Combine(folder.Path, "users");
        File.WriteAllText(users, $"\"{server.Username}\" \"{password}\"\n");
        var file = Path.Combine(folder.Path, "pgbouncer.ini");
        var port = Machine.FreePort();

        // It refuses to run as root. Its reset after every transaction makes sure that nothing on a connection is
        // relied on.
        File.WriteAllText(
            file,
            $"""
            [databases]
            pooled = host={server.Host} port={server.Port} dbname={server.Database} user={server.Username} {(
                server.Password is null ? "" : $"password='{server.Password}'"
            )}
            [pgbouncer]
            listen_addr = 127.0.0.1
            listen_port = {port}
            unix_socket_dir =
            auth_type = {(password is null ? "any" : "scram-sha-256")}
            auth_file = {users}
            pool_mode = transaction
            default_pool_size = {connections}
            server_reset_query_always = 1
            {(Environment.IsPrivilegedProcess ? "user = nobody" : "")}
            """
        );
        process = Process.Start(new ProcessStartInfo(program, [file]) { RedirectStandardError = true });
        Settings = new()
        {
            ["ConnectionStrings__Postgres"] = $"Host=127.0.0.1;Port={port};Database=pooled;Username={server.Username}",
        };
    }

    /// <summary>The settings of a service that goes through it.</summary>
    public Dictionary<string, string> Settings { get; }

    public static async Task<PgBouncer> StartAsync(string connectionString, int connections, string? password = null)
    {
        var bouncer = new PgBouncer(
            Services.Require(Machine.Find("pgbouncer", "/usr/sbin"), "PgBouncer"),
            new(connectionString),
            connections,
            password
        );
        var log = "";
        while (!log.Contains("process up", StringComparison.Ordinal))
        {
            log += await bouncer.process.StandardError.ReadLineAsync()
                ?? throw new InvalidOperationException($"PgBouncer did not start: {log}");
        }

        _ = bouncer.process.StandardError.ReadToEndAsync();
        return bouncer;
    }

    public async ValueTask DisposeAsync()
    {
        process.Kill();
        await process.WaitForExitAsync();
        process.Dispose();
        folder.Dispose();
    }
}
