using System.Diagnostics;

namespace AggregationService.Harness;

/// <summary>
/// A private PostgreSQL on loopback, from the installed programs, with their durable defaults. It can be stopped and
/// started.
/// </summary>
public sealed class PostgresCluster : IAsyncDisposable
{
    private const string Account = "postgres";

    private readonly TemporaryFolder folder = new();

    private PostgresCluster() { }

    /// <summary>The folder of the server's programs; null if they are not installed.</summary>
    public static string? Programs { get; } =
        Machine.Find("initdb", InstallFolders()) is { } found
            ? Path.GetDirectoryName(File.ResolveLinkTarget(found, returnFinalTarget: true)?.FullName ?? found)
            : null;

    public int Port { get; } = Machine.FreePort();

    public string ConnectionString => $"Host=127.0.0.1;Port={Port};Username={Account};Database=postgres";

    /// <summary>The folder of its Unix socket; null on Windows.</summary>
    public string? SocketFolder => OperatingSystem.IsWindows() ? null : folder.Path;

    // PostgreSQL refuses to run as root.
    private static bool NeedsOwnAccount => !OperatingSystem.IsWindows() && Environment.IsPrivilegedProcess;

    private string Data => Path.Combine(folder.Path, "data");

    public static async Task<PostgresCluster> CreateAsync()
    {
        var cluster = new PostgresCluster();
        if (NeedsOwnAccount)
        {
            _ = (await Machine.RunAsync("chown", Account, cluster.folder.Path)).OutputIfSucceeded;
        }

        _ = (
            await cluster.RunAsync(
                "initdb",
                "--pgdata",
                cluster.Data,
                "--username",
                Account,
                "--auth",
                "trust",
                "--encoding",
                "UTF8",
                "--no-locale",
                "--no-sync"
            )
        ).OutputIfSucceeded;
        await File.AppendAllTextAsync(
            Path.Combine(cluster.Data, "postgresql.conf"),
            $"\nport = {cluster.Port}\nlisten_addresses = '127.0.0.1'\nunix_socket_directories "
                + $"= '{cluster.SocketFolder}'\nmax_connections = 300\n"
        );
        await cluster.StartAsync();
        return cluster;
    }

    public async Task StartAsync() =>
        _ = (
            await RunAsync("pg_ctl", "start", "--wait", "--pgdata", Data, "--log", Path.Combine(folder.Path, "log"))
        ).OutputIfSucceeded;

    /// <summary>
    /// Stops it as a crash would: nothing is flushed, and the next start recovers from the write-ahead log.
    /// </summary>
    public Task StopImmediatelyAsync() => RunAsync("pg_ctl", "stop", "--wait", "--mode", "immediate", "--pgdata", Data);

    /// <summary>Starts it again as a standby, which can only be read.</summary>
    public async Task DemoteAsync()
    {
        await RunAsync("pg_ctl", "stop", "--wait", "--mode", "fast", "--pgdata", Data);
        await File.WriteAllTextAsync(Path.Combine(Data, "standby.signal"), "");
        await StartAsync();
    }

    public Task PromoteAsync() => RunAsync("pg_ctl", "promote", "--wait", "--pgdata", Data);

    public async ValueTask DisposeAsync()
    {
        await StopImmediatelyAsync();
        folder.Dispose();
    }

    private static IEnumerable<string> InstallFolders() =>
        from root in (string[])["/usr/lib/postgresql", @"C:\Program Files\PostgreSQL"]
        where Directory.Exists(root)
        from version in Directory.GetDirectories(root).OrderDescending()
        select Path.Combine(version, "bin");

    private Task<ProgramResult> RunAsync(string program, params string[] arguments)
    {
        var path = Path.Combine(
            Programs ?? throw new InvalidOperationException("PostgreSQL's programs are not installed."),
            program
        );
        var start = NeedsOwnAccount
            ? new ProcessStartInfo("runuser", ["-u", Account, "--", path, .. arguments])
            : new ProcessStartInfo(path, arguments);
        start.WorkingDirectory = folder.Path;
        return Machine.RunAsync(start);
    }
}
