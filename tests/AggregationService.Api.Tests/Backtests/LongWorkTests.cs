namespace AggregationService.Api.Tests.Backtests;

public class LongWorkTests(Services services)
{
    // With a discount, this window is factorised anew in every round: minutes of work on 1,500 rounds, and far more on
    // 3,000.
    internal static readonly string Endless =
        "/v1/backtests?range=0,100&options="
        + Uri.EscapeDataString(
            """
            { "discount": 0.999, "configurations": [ { "algorithm": { "name": "mean" } },
              { "algorithm": { "name": "kernel-aar", "window": 2000 } } ] }
            """
        );

    [Fact]
    public async Task A_read_key_may_backtest_and_work_and_memory_are_bounded()
    {
        await using var service = await StartAsync(
            ("Auth__ReadKeys__0", "reader"),
            ("Auth__WriteKeys__0", "writer"),
            ("Backtests__Work", "200000"),
            ("Limits__BatchBytes", "20000")
        );
        var reader = new Client(service) { Headers = { ["Authorization"] = "Bearer reader" } };
        var writer = new Client(service) { Headers = { ["Authorization"] = "Bearer writer" } };
        var session = await writer.CreateAsync(new { id = "long" });
        (await writer.PostAsync($"{session}/batch", BacktestTests.History(300), "text/csv")).Ok();

        var reply = (
            await reader.PostAsync(
                "/v1/backtests?range=0,100&algorithms=kernel-aar,mean",
                BacktestTests.History(300),
                "text/csv"
            )
        ).Ok();

        Assert.Equal("mean", (string)Assert.Single(reply["ranking"].AsArray())["name"]);
        Assert.Contains("Backtests__Work", (string)Assert.Single(reply["skipped"].AsArray())["reason"]);
        (await reader.GetAsync($"{session}/oracles")).IsProblem(413, "300 rounds", "Limits__BatchBytes");
        (await reader.PostAsync("/v1/backtests", new { session = "long" })).IsProblem(413, "300 rounds");
    }

    [Fact]
    public async Task A_candidate_that_runs_out_of_time_costs_only_its_own_result()
    {
        await using var service = await StartAsync(
            ("Backtests__Work", "1000000000000000"),
            ("Backtests__Seconds", "10")
        );

        var reply = (await new Client(service).PostAsync(Endless, BacktestTests.History(1500), "text/csv")).Ok();

        Assert.Equal("mean", (string)Assert.Single(reply["ranking"].AsArray())["name"]);
        Assert.Contains("Backtests__Seconds", (string)Assert.Single(reply["skipped"].AsArray())["reason"]);
    }

    [Fact]
    public async Task Live_rounds_go_on_during_a_backtest_which_stops_when_its_client_leaves()
    {
        await using var service = await StartAsync(
            ("Backtests__Work", "1000000000000000"),
            ("Backtests__Seconds", "86400"),
            ("Overload__LongRequests", "1"),
            ("Overload__LongQueue", "0")
        );
        var client = new Client(service);
        var session = await client.CreateAsync();
        using (var http = new HttpClient(new SocketsHttpHandler { UseProxy = false, MaxResponseDrainSize = 0 }))
        {
            using var request = new HttpRequestMessage(HttpMethod.Post, new Uri(service.Address, Endless))
            {
                Content = new StringContent(BacktestTests.History(3000)),
                Headers = { { "Accept", "application/x-ndjson" } },
            };
            using var response = await http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
            using var lines = new StreamReader(await response.Content.ReadAsStreamAsync());
            Assert.Contains("mean", await lines.ReadLineAsync());
            Assert.Contains("kernel-aar", await lines.ReadLineAsync());

            (await client.PostAsync($"{session}/rounds", new { predictions = new { a = 1 } })).Ok();
            (await client.GetAsync($"{session}/oracles")).IsProblem(429);
        }

        // The backtest keeps the only turn at long work until its thread has stopped.
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(1));
        while ((await client.GetAsync($"{session}/oracles")).Status == 429)
        {
            await Task.Delay(50, patience.Token);
        }

        (await client.GetAsync($"{session}/oracles")).Ok();
    }

    private async Task<ServiceProcess> StartAsync(params (string Name, string Value)[] settings) =>
        await ServiceProcess.StartAsync(
            (await services.NewStoreAsync())
                .Concat(settings.Select(setting => KeyValuePair.Create(setting.Name, setting.Value)))
                .ToDictionary()
        );
}
