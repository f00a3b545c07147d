using System.Text;
using System.Text.Json;
using AggregationService.Api.Tests.Backtests;
using AggregationService.Api.Tests.Faults;
using AggregationService.Api.Tests.Replicas;

namespace AggregationService.Api.Tests.Access;

public sealed class SlowClientTests(Services services)
{
    private const int Size = 10_000;
    private const int Rows = 25_000;

    [Fact]
    public async Task Clients_that_stop_reading_or_sending_hold_no_turn_and_no_connection()
    {
        var database = (await services.NewStoreAsync(Store.Postgres))["ConnectionStrings__Postgres"];
        await using var pooler = await PgBouncer.StartAsync(database, connections: 2);
        await using var service = await ServiceProcess.StartAsync(pooler.Settings, "--Overload:LongRequests=1");
        var client = new Client(service);
        var session = await client.CreateAsync(
            new { forecast = new { kind = "vector", size = Size }, algorithm = new { name = "mean" } }
        );
        var step = new { predictions = new { a = Enumerable.Repeat(Math.PI, Size) } };
        var batch = JsonSerializer.SerializeToUtf8Bytes(new { rounds = Enumerable.Repeat(step, 40) });

        using var forecasts = await StalledReader.BeginAsync(client, $"POST {session}/batch", batch);
        using var export = await StalledReader.BeginAsync(client, $"GET {session}/export");
        using var table = await StalledReader.BeginAsync(client, $"GET {session}/rounds", accept: "text/csv");
        var whole = (await client.GetAsync($"{session}/export")).Text;
        using var import = await HeldRequest.BeginAsync(client, "/v1/sessions/import?id=copy", whole);
        using var upload = await HeldRequest.BeginAsync(client, $"{session}/batch", """{ "rounds": [] }""", 2_000_000);
        using var history = await HeldRequest.BeginAsync(client, "/v1/backtests", """{ "session": "none" }""");

        (await client.PostAsync("/v1/panels", new { id = "wide", algorithm = new { name = "mean" } })).Ok();
        using var answer = await StalledReader.BeginAsync(client, "POST /v1/panels/wide/forecasts", LongTable());
        using var listing = await StalledReader.BeginAsync(client, "GET /v1/panels/wide/forecasts", accept: "text/csv");
        using var panel = await StalledReader.BeginAsync(client, "GET /v1/panels/wide/export");
        (await client.PostAsync("/v1/panels", new { id = "empty" })).Ok();
        var empty = (await client.GetAsync("/v1/panels/empty/export")).Text;
        using var twin = await HeldRequest.BeginAsync(client, "/v1/panels/import?id=twin", empty);

        (await client.PostAsync("/v1/backtests?algorithms=mean", BacktestTests.History(50), "text/csv")).Ok();
        Assert.Equal(200, (await client.GetAsync("/health/ready")).Status);

        Assert.Equal(40, JsonNode.Parse(await forecasts.FinishAsync())["rounds"].AsArray().Count);
        Assert.Equal(whole, await export.FinishAsync());
        Assert.Equal(41, (await table.FinishAsync()).AsSpan().Count('\n'));
        Assert.Equal(HttpStatusCode.Created, await import.FinishAsync());
        Assert.Equal(HttpStatusCode.OK, await upload.FinishAsync());
        Assert.Equal(HttpStatusCode.NotFound, await history.FinishAsync());
        Assert.Equal(Rows, JsonNode.Parse(await answer.FinishAsync())["rows"].AsArray().Count);
        Assert.Equal(Rows + 1, (await listing.FinishAsync()).AsSpan().Count('\n'));
        Assert.Contains("\"end\":", (await panel.FinishAsync())[^20..]);
        Assert.Equal(HttpStatusCode.Created, await twin.FinishAsync());
    }

    /// <summary>Long names make its answer megabytes long.</summary>
    private static byte[] LongTable()
    {
        var rows = Enumerable.Range(0, Rows).Select(row => $"{row / 100:D190},0,{row % 100},1\n");
        return Encoding.ASCII.GetBytes($"series,origin,target,a\n{string.Concat(rows)}");
    }
}
