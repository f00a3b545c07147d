using System.Text;
using AggregationService.Api.Tests.Dashboard;

namespace AggregationService.Api.Tests.Commands;

[Collection(nameof(Browser))]
public sealed class BacktestVerbTests(Services services, Browser browser) : IDisposable
{
    private readonly Tool tool = new();

    public void Dispose() => tool.Dispose();

    [Fact]
    public async Task The_ranking_and_its_advice_go_to_standard_output_and_the_reading_does_not()
    {
        var client = await services.ClientAsync();
        var table = await File.ReadAllBytesAsync(Tool.ExamplePanel);
        var served = (await client.PostAsync("/v1/backtests?algorithms=auto", table, "text/csv")).Ok();
        var verdict = (string)served["ranking"][0]["mean"]["verdict"];

        var run = await tool.RunAsync("backtest", Tool.ExamplePanel, "--algorithms", "mean,auto");

        Assert.Matches($@"1 +auto +\d+\.\d+ +-\d+\.\d% {verdict}", run.OutputIfSucceeded);
        Assert.Matches(@"2 +mean +\d+\.\d+ +level", run.Output);
        Assert.StartsWith("Use auto, the default: it lost", Tool.Lines(run.Output)[^1]);
        Assert.Matches("Series +unique_id", run.Error);
        Assert.DoesNotContain("unique_id", run.Output);
        Assert.DoesNotContain('\e', run.Output + run.Error);
    }

    [Fact]
    public async Task The_json_of_a_piped_table_is_the_reply_of_the_route()
    {
        var table = await File.ReadAllBytesAsync(Tool.ExampleSeries);
        var client = await services.ClientAsync();
        var reply = await client.PostAsync("/v1/backtests?algorithms=ml-poly&discount=0.9&delay=1", table, "text/csv");

        var run = await tool.PipeAsync(
            table,
            "backtest --json --algorithms=ml-poly --discount 0.9 --delay 1".Split(' ')
        );

        Assert.Equal(reply.Text + "\n", run.OutputIfSucceeded);
    }

    [Fact]
    public async Task A_json_request_is_taken_as_the_route_takes_it()
    {
        const string Request = """{"rounds": [{"predictions": {"a": 1, "b": 3}, "outcome": 5}]}""";

        var run = await tool.PipeAsync(Encoding.UTF8.GetBytes(Request), "backtest", "--algorithms", "mean", "--json");

        Assert.Equal(9, (double)JsonNode.Parse(run.OutputIfSucceeded)["ranking"][0]["loss"]);
    }

    [Fact]
    public async Task The_report_draws_its_chart_from_one_file_and_keeps_names_as_text()
    {
        const string Name = "</script><b>[red]";
        var lines = await File.ReadAllLinesAsync(Tool.ExampleSeries);
        lines[0] = lines[0].Replace(lines[0].Split(',')[1], Name, StringComparison.Ordinal);
        tool.Write("load.csv", string.Join('\n', lines));

        var run = await tool.RunAsync(
            "backtest load.csv --algorithms mean --leave-one-out --report page.html".Split(' ')
        );

        Assert.Contains(Name, run.OutputIfSucceeded);
        await using var tab = await browser.OpenFileAsync(tool.PathOf("page.html"));
        await tab.SeeAsync("h1", "Backtest of load.csv");
        await tab.SeeAsync("#ranking", "mean");
        await tab.SeeAsync("#race canvas");
        Assert.Empty(await tab.TextsAsync("script[src], link[rel=stylesheet]"));
        Assert.Contains(Name, (await tab.TextsAsync("#reply"))[0].Replace(@"\u003c", "<", StringComparison.Ordinal));
    }
}
