using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;

namespace AggregationService.Harness;

/// <summary>The built service as a process of its own, on a free port of loopback.</summary>
public sealed partial class ServiceProcess : IAsyncDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);
    private static readonly string[] SettingPrefixes =
    [
        "ConnectionStrings__",
        "Storage__",
        "Auth__",
        "Limits__",
        "Overload__",
        "ASPNETCORE_",
    ];

    private readonly Process process;
    private readonly ConcurrentQueue<string> lines = new();
    private readonly TaskCompletionSource<Uri> listening = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Task exited;

    /// <summary>
    /// Starts it without waiting. Settings are environment variables; those of the developer's own shell are left out.
    /// </summary>
    public ServiceProcess(IReadOnlyDictionary<string, string> settings, params string[] arguments)
        : this(launcher: [], settings, arguments) { }

    /// <summary>
    /// Starts it through a program, with its arguments, that ends by becoming the command after them.
    /// </summary>
    public ServiceProcess(string[] launcher, IReadOnlyDictionary<string, string> settings, string[] arguments)
    {
        string[] command =
        [
            .. launcher,
            "dotnet",
            Path.Combine(AppContext.BaseDirectory, "AggregationService.Api.dll"),
            .. arguments,
        ];
        var start = new ProcessStartInfo(command[0], command[1..])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (
            var name in start
                .Environment.Keys.Where(name =>
                    SettingPrefixes.Any(prefix => name.StartsWith(prefix, StringComparison.OrdinalIgnoreCase))
                )
                .ToList()
        )
        {
            start.Environment.Remove(name);
        }

        start.Environment["ASPNETCORE_URLS"] = "http://127.0.0.1:0";
        foreach (var (name, value) in settings)
        {
            start.Environment[name] = value;
        }

        process = Process.Start(start) ?? throw new InvalidOperationException("The service did not start.");
        process.OutputDataReceived += (_, line) => Note(line.Data);
        process.ErrorDataReceived += (_, line) => Note(line.Data);
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
        exited = process.WaitForExitAsync();
    }

    public Uri Address =>
        listening.Task.IsCompletedSuccessfully
            ? listening.Task.Result
            : throw new InvalidOperationException("The service is not listening yet.");

    public int Id => process.Id;

    public TimeSpan ProcessorTime => process.TotalProcessorTime;

    /// <summary>All that it has written, to either stream.</summary>
    public string Output => string.Join('\n', lines);

    /// <summary>Starts it, and waits until it listens.</summary>
    public static Task<ServiceProcess> StartAsync(
        IReadOnlyDictionary<string, string> settings,
        params string[] arguments
    ) => new ServiceProcess(settings, arguments).ListeningAsync();

    public async Task<ServiceProcess> ListeningAsync()
    {
        if (await Task.WhenAny(listening.Task, exited, Task.Delay(Patience)) == listening.Task)
        {
            return this;
        }

        await DisposeAsync();
        throw new InvalidOperationException($"The service did not come to listen.\n{Output}");
    }

    public async Task<int> ExitCodeAsync()
    {
        await exited.WaitAsync(Patience);
        return process.ExitCode;
    }

    /// <summary>Sends SIGTERM.</summary>
    public Task AskToStopAsync() =>
        Machine.RunAsync("sh", "-c", $"kill -TERM {process.Id.ToString(CultureInfo.InvariantCulture)}");

    /// <summary>As <c>kill -9</c>.</summary>
    public Task KillAsync()
    {
        if (!exited.IsCompleted)
        {
            process.Kill();
        }

        return exited;
    }

    public async ValueTask DisposeAsync()
    {
        await KillAsync();
        process.Dispose();
    }

    [GeneratedRegex(@"Listening on (http\S+)")]
    private static partial Regex Banner();

    private void Note(string? line)
    {
        if (line is not null)
        {
            lines.Enqueue(line);
            if (Banner().Match(line) is { Success: true } banner)
            {
                listening.TrySetResult(new Uri(banner.Groups[1].Value));
            }
        }
    }
}
