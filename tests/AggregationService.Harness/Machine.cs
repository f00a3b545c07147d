using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace AggregationService.Harness;

/// <summary>What a program left behind.</summary>
public sealed record ProgramResult(int ExitCode, string Output, string Error)
{
    public string OutputIfSucceeded =>
        ExitCode == 0 ? Output : throw new InvalidOperationException($"Exit code {ExitCode}.\n{Output}\n{Error}");
}

/// <summary>Programs, ports and folders of the machine that runs the tests.</summary>
public static class Machine
{
    public static bool IsCi => Environment.GetEnvironmentVariable("CI") == "true";

    public static string RepositoryRoot { get; } = FindRoot(new DirectoryInfo(AppContext.BaseDirectory));

    /// <summary>The program's full path, from PATH or these folders; null if it is in none.</summary>
    public static string? Find(string program, params IEnumerable<string> folders) =>
        (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator)
            .Concat(folders)
            .Select(folder => Path.Combine(folder, OperatingSystem.IsWindows() ? program + ".exe" : program))
            .FirstOrDefault(File.Exists);

    public static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    public static Task<ProgramResult> RunAsync(string program, params IEnumerable<string> arguments) =>
        RunAsync(new ProcessStartInfo(program, arguments));

    /// <summary>Runs a program to its end, or for five minutes.</summary>
    public static async Task<ProgramResult> RunAsync(ProcessStartInfo start)
    {
        start.RedirectStandardOutput = true;
        start.RedirectStandardError = true;
        using var process = Process.Start(start)
            ?? throw new InvalidOperationException($"{start.FileName} did not start.");
        using var limit = new CancellationTokenSource(TimeSpan.FromMinutes(5));
        await using var stop = limit.Token.Register(() => process.Kill(entireProcessTree: true));
        var output = process.StandardOutput.ReadToEndAsync(limit.Token);
        var error = process.StandardError.ReadToEndAsync(limit.Token);
        await process.WaitForExitAsync(limit.Token);
        return new ProgramResult(process.ExitCode, await output, await error);
    }

    private static string FindRoot(DirectoryInfo? folder) =>
        folder switch
        {
            null => Environment.CurrentDirectory,
            _ when File.Exists(Path.Combine(folder.FullName, "AggregationService.sln")) => folder.FullName,
            _ => FindRoot(folder.Parent),
        };
}

/// <summary>A new folder, removed with all that is in it.</summary>
public sealed class TemporaryFolder : IDisposable
{
    public string Path { get; } = Directory.CreateTempSubdirectory("aggregation-").FullName;

    public void Dispose() => Directory.Delete(Path, recursive: true);
}
