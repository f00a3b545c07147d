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
    public async Task Long_requests_are_kept_to_a_few_so_that_live_rounds_have_room()
    {
        await using var service = await ServiceProcess.StartAsync(
            await services.NewStoreAsync(),
            "--Overload:LongRequests=1",
            "--Overload:LongQueue=0"
        );
        var client = new Client(service);
        var session = await client.CreateAsync();
        using var batch = await HeldRequest.BeginAsync(
            client,
            $"{session}/batch",
            """{ "rounds": [ { "round": "large", "predictions": { "a": 1 } } ] }""",
            spaces: 2_000_000
        );

        AssertOverloaded(await client.GetAsync($"{session}/export"));
        Assert.Equal(201, (await client.PostAsync($"{session}/rounds", """{ "predictions": { "a": 1 } }""")).Status);

        Assert.Equal(HttpStatusCode.OK, await batch.FinishAsync());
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
