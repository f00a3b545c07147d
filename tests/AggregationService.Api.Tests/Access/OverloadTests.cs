using System.Text;
using AggregationService.Api.Tests.Backtests;
using AggregationService.Api.Tests.Faults;

namespace AggregationService.Api.Tests.Access;

public sealed class OverloadTests(Services services)
{
    [Fact]
    public async Task A_request_too_many_gets_429_at_once_while_probes_get_through()
    {
        await using var service = await ServiceProcess.StartAsync(
            await services.NewStoreAsync(),
            "--Overload:Requests=2"
        );
        var client = new Client(service);
        using var first = await HeldRequest.BeginAsync(client, "/v1/sessions", "{}");
        using var second = await HeldRequest.BeginAsync(client, "/v1/sessions", "{}");

        AssertOverloaded(await client.PostAsync("/v1/sessions", """{ "id": "turned-away" }"""));
        Assert.Equal(
            (200, 200),
            ((await client.GetAsync("/health/live")).Status, (await client.GetAsync("/health/ready")).Status)
        );

        Assert.Equal(
            (HttpStatusCode.Created, HttpStatusCode.Created),
            (await first.FinishAsync(), await second.FinishAsync())
        );
        await Eventually.HoldsAsync(
            async () => (await client.GetAsync("/v1/sessions/turned-away")).Status == 404,
            "room"
        );
    }

    [Fact]
    public async Task Long_requests_are_kept_to_a_few_and_one_that_waits_too_long_gets_429()
    {
        await using var service = await ServiceProcess.StartAsync(
            await services.NewStoreAsync(),
            "--Overload:LongRequests=1",
            "--Overload:QueueSeconds=1",
            "--Backtests:Work=1000000000000000"
        );
        var client = new Client(service);
        var session = await client.CreateAsync();
        var history = Encoding.UTF8.GetBytes(BacktestTests.History(3000));

        using (await StalledReader.BeginAsync(client, $"POST {LongWorkTests.Endless}", history))
        {
            var queued = await client.GetAsync($"{session}/export");

            AssertOverloaded(queued);
            queued.IsProblem(429, "Overload__QueueSeconds");
            (await client.PostAsync($"{session}/rounds", """{ "predictions": { "a": 1 } }""")).Ok();
        }

        await Eventually.HoldsAsync(
            async () => (await client.GetAsync($"{session}/export")).Status == 200,
            "a turn at long work"
        );
    }

    private static void AssertOverloaded(Reply reply)
    {
        reply.IsProblem(429, "Nothing was changed");
        Assert.NotNull(reply.Headers.RetryAfter?.Delta);
    }
}
