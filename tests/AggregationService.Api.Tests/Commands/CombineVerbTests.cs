using System.IO.Compression;
using AggregationService.Tables.Writing;

namespace AggregationService.Api.Tests.Commands;

public sealed class CombineVerbTests(Services services) : IDisposable
{
    private const string HubHeader = "reference_date,target,target_end_date,location,output_type,output_type_id,value";

    private static readonly string[] Models = ["team-a", "team-b"];
    private static readonly DateOnly[] Weeks =
    [
        .. Enumerable.Range(0, 6).Select(k => new DateOnly(2026, 1, 3).AddDays(7 * k)),
    ];

    private readonly Tool tool = new();

    public void Dispose() => tool.Dispose();

    [Fact]
    public async Task A_panel_comes_back_whole_with_the_forecasts_of_the_route()
    {
        var sent = (await File.ReadAllLinesAsync(Tool.ExamplePanel))[..400];
        tool.Write("sales.csv", string.Join('\n', sent));
        var served = Tool.Lines(await ServeAsync("{}", outcomes: null, string.Join('\n', sent)));

        var run = await tool.RunAsync("combine", "sales.csv", "--output", "out.csv.gz");

        Assert.Empty(run.OutputIfSucceeded);
        using var written = new StreamReader(
            new GZipStream(File.OpenRead(tool.PathOf("out.csv.gz")), CompressionMode.Decompress)
        );
        Assert.Equal(
            sent.Zip(served, (own, answer) => $"{own},{answer.Split(',')[^1]}"),
            Tool.Lines(await written.ReadToEndAsync())
        );
        Assert.Equal(["out.csv.gz", "sales.csv"], tool.Files);
    }

    [Fact]
    public async Task One_series_keeps_its_rows_in_place_and_learns_only_after_the_delay()
    {
        tool.Write("load.csv", "date,a,b,y\n2026-01-03,10,20,\n2026-01-02,10,20,10\n2026-01-01,10,20,10\n");

        var run = await tool.RunAsync(
            "combine",
            "load.csv",
            "--algorithm",
            "ml-poly",
            "--delay",
            "1",
            "--order",
            "key"
        );

        Assert.Equal(
            ["date,a,b,y,combined", "2026-01-03,10,20,,10", "2026-01-02,10,20,10,15", "2026-01-01,10,20,10,15"],
            Tool.Lines(run.OutputIfSucceeded)
        );
    }

    [Fact]
    public async Task A_hub_of_mixed_files_gives_the_forecasts_of_the_route_and_one_origin_as_a_submission()
    {
        WriteHub();
        var stacked = from model in Models from week in Weeks from row in HubRows(model, week) select $"{model},{row}";
        var served = await ServeAsync(
            """{"forecast": {"kind": "quantiles", "levels": [0.25, 0.5, 0.75]}}""",
            await File.ReadAllTextAsync(tool.PathOf("truth.csv")),
            string.Join(
                '\n',
                stacked.Where(row => !row.Contains("deaths", StringComparison.Ordinal)).Prepend($"model_id,{HubHeader}")
            )
        );
        var expected = Tool.Lines(served).Skip(1).Select(row => row["combined,".Length..]).ToList();
        string[] command = ["combine", "hub", "--outcomes", "truth.csv", "--where", "target=wk inc cases"];

        var all = await tool.RunAsync(command);
        var one = await tool.RunAsync([.. command, "--output", "2026-01-31-our-ensemble.csv"]);

        Assert.Equal([HubHeader, .. expected], Tool.Lines(all.OutputIfSucceeded));
        Assert.Empty(one.OutputIfSucceeded);
        var submission = await File.ReadAllLinesAsync(tool.PathOf("2026-01-31-our-ensemble.csv"));
        Assert.Equal(
            [HubHeader, .. expected.Where(row => row.StartsWith("2026-01-31", StringComparison.Ordinal))],
            submission
        );
    }

    [Fact]
    public async Task A_bad_row_is_named_and_costs_only_itself()
    {
        tool.Write("few.csv", "series,origin,target,a,b\nS,1,2,1,3\nS,1,soon,1,3\nT,1,2,3,5\n");

        var run = await tool.RunAsync("combine", "few.csv");

        Assert.Equal(["S,1,2,1,3,2", "S,1,soon,1,3,", "T,1,2,3,5,4"], Tool.Lines(run.OutputIfSucceeded)[1..]);
        Assert.Matches("1 row could not be used:\\s+Row 3", run.Error);
    }

    private static IEnumerable<string> HubRows(string model, DateOnly week) =>
        from target in (string[])["wk inc cases", "wk inc deaths"]
        from location in (string[])["01", "US"]
        from level in (int[])[25, 50, 75]
        let value = level + week.Day + (model == Models[0] ? 0 : 40)
        select $"{week:O},{target},{week.AddDays(7):O},{location},quantile,0.{level},{value}";

    /// <summary>One team sends CSV, and the other Parquet with its columns in reverse.</summary>
    private void WriteHub()
    {
        tool.Write("hub/model-output/README.md", "Not a table.");
        tool.Write("hub/target-data/other.csv", "not,read\n1,2");
        Directory.CreateDirectory(tool.PathOf("hub/model-output/team-b"));
        foreach (var week in Weeks)
        {
            tool.Write(
                $"hub/model-output/team-a/{week:O}-team-a.csv",
                string.Join('\n', HubRows("team-a", week).Prepend(HubHeader))
            );
            using var file = File.Create(tool.PathOf($"hub/model-output/team-b/{week:O}-team-b.parquet"));
            var parquet = TableWriter.Create(TableFormat.Parquet, file);
            parquet.Start([.. HubHeader.Split(',').Reverse().Select(name => new TableColumn(name))]);
            foreach (var row in HubRows("team-b", week))
            {
                row.Split(',').Reverse().ToList().ForEach(cell => parquet.Text(cell));
                parquet.EndRow();
            }

            parquet.Finish();
        }

        var truth =
            from week in Weeks
            from location in (string[])["01", "US"]
            select $"{week:O},{location},{50 + week.Day}";
        tool.Write("truth.csv", string.Join('\n', truth.Prepend("date,location,value")));
    }

    private async Task<string> ServeAsync(string configuration, string? outcomes, string forecasts)
    {
        var client = await services.ClientAsync();
        var panel = $"/v1/panels/{(string)(await client.PostAsync("/v1/panels", configuration)).Ok()["id"]}";
        if (outcomes is not null)
        {
            (await client.PostAsync($"{panel}/outcomes", outcomes, "text/csv")).Ok();
        }

        client.Headers["Accept"] = "text/csv";
        var reply = await client.PostAsync($"{panel}/forecasts", forecasts, "text/csv");
        Assert.True(reply.Status == 200, reply.Text);
        return reply.Text;
    }
}
