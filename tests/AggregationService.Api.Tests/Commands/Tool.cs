using System.Diagnostics;

namespace AggregationService.Api.Tests.Commands;

/// <summary>The built tool, run in a folder of its own.</summary>
public sealed class Tool : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private readonly TemporaryFolder folder = new();

    public static string ExamplePanel { get; } = Path.Combine(Machine.RepositoryRoot, "examples", "panel.csv");

    public static string ExampleSeries { get; } = Path.Combine(Machine.RepositoryRoot, "examples", "history.csv");

    /// <summary>The names in the folder, with hidden ones.</summary>
    public IEnumerable<string> Files => Directory.GetFileSystemEntries(folder.Path).Select(Path.GetFileName).Order();

    public static string[] Lines(string text) => text.Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries);

    public string PathOf(string name) => Path.Combine(folder.Path, name);

    public void Write(string name, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(PathOf(name)));
        File.WriteAllText(PathOf(name), text);
    }

    public Process Start(params string[] arguments) =>
        Process.Start(
            new ProcessStartInfo(
                "dotnet",
                [Path.Combine(AppContext.BaseDirectory, "AggregationService.Api.dll"), .. arguments]
            )
            {
                WorkingDirectory = folder.Path,
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
                RedirectStandardError = true,

                // A language with a decimal comma must change nothing.
                Environment = { ["LC_ALL"] = "de_DE.UTF-8" },
            }
        );

    public Task<ProgramResult> RunAsync(params string[] arguments) => PipeAsync([], arguments);

    public async Task<ProgramResult> PipeAsync(byte[] input, params string[] arguments)
    {
        using var process = Start(arguments);
        var result = ResultOfAsync(process);
        await process.StandardInput.BaseStream.WriteAsync(input);
        process.StandardInput.Close();
        return await result;
    }

    public static async Task<ProgramResult> ResultOfAsync(Process process)
    {
        using var limit = new CancellationTokenSource(Patience);
        await using var stop = limit.Token.Register(process.Kill);
        var output = process.StandardOutput.ReadToEndAsync(limit.Token);
        var error = process.StandardError.ReadToEndAsync(limit.Token);
        await process.WaitForExitAsync(limit.Token);
        return new ProgramResult(process.ExitCode, await output, await error);
    }

    public void Dispose() => folder.Dispose();
}
