using AggregationService.Api.Commands.Terminal;
using AggregationService.Api.Tests.Faults;

namespace AggregationService.Api.Tests.Commands;

public sealed class VerbFailureTests : IDisposable
{
    private readonly Tool tool = new();

    public void Dispose() => tool.Dispose();

    [Theory]
    [InlineData("backtest in.csv --algoritms auto", 2, "Unknown argument '--algoritms'")]
    [InlineData("combine in.csv --output --strict", 2, "--output needs a value")]
    [InlineData("--demo combine in.csv", 2, "comes first")]
    [InlineData("backtest lost.csv", 1, "no file or folder 'lost.csv'")]
    [InlineData("backtest in.csv --report old.csv", 1, "--outcome NAME")]
    [InlineData("combine in.csv --strict --output old.csv", 1, "Row 3")]
    [InlineData("combine in.csv --outcomes old.csv", 1, "share no series")]
    [InlineData("combine in.csv --output in.csv", 1, "both read and written")]
    [InlineData("combine in.csv --output out.xlsx", 1, ".parquet")]
    public async Task A_mistake_gives_one_line_and_changes_no_file(string arguments, int exitCode, string words)
    {
        const string Old = "series,target,y\n1,2,5\n";
        tool.Write("in.csv", "series,origin,target,a,b\n01,1,2,1,3\n01,1,soon,1,3\n02,1,2,3,5\n");
        tool.Write("old.csv", Old);

        var run = await tool.RunAsync(arguments.Split(' '));

        Assert.Contains(words, Assert.Single(Tool.Lines(run.Error)));
        Assert.Equal((exitCode, ""), (run.ExitCode, run.Output));
        Assert.Equal(["in.csv", "old.csv"], tool.Files);
        Assert.Equal(Old, await File.ReadAllTextAsync(tool.PathOf("old.csv")));
    }

    [Fact]
    public async Task A_signal_stops_a_verb_and_takes_away_its_draft()
    {
        using var process = tool.Start("combine", "--output", "out.csv");
        await Eventually.HoldsAsync(() => tool.Files.Any(), "the draft to be started");

        // Handled as Ctrl-C is, which a test that was started in the background could not send.
        await Machine.RunAsync("sh", "-c", $"kill -TERM {process.Id}");
        var run = await Tool.ResultOfAsync(process);

        Assert.Equal((130, "Stopped."), (run.ExitCode, run.Error.Trim()));
        Assert.Empty(tool.Files);
    }

    [Theory]
    [InlineData("Name the outcome's column with outcome=NAME.", "Name the outcome's column with --outcome NAME.")]
    [InlineData("Choose with where=target=x; key= names one.", "Choose with --where target=x; --key names one.")]
    [InlineData("The cell is 'key=5', and no number.", "The cell is 'key=5', and no number.")]
    public void A_parameter_in_a_message_becomes_its_option(string message, string shown) =>
        Assert.Equal(shown, Remark.InOptions(message));
}
