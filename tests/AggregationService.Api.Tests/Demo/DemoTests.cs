using AggregationService.Api.Demo;
using AggregationService.Api.Tests.Dashboard;

namespace AggregationService.Api.Tests.Demo;

public sealed class DemoTests(Services services)
{
    private const string Live = "/v1/sessions/demo-live";

    [Fact]
    public async Task Replicas_that_start_together_and_a_restart_give_one_demo_that_shows_the_point()
    {
        var store = await services.NewStoreAsync(Store.Postgres);
        var replicas = await Task.WhenAll(
            ServiceProcess.StartAsync(store, "--demo"),
            ServiceProcess.StartAsync(store, "--demo")
        );
        JsonArray before;
        await using (replicas[0])
        await using (replicas[1])
        {
            await UntilLiveAsync(new Client(replicas[0]), rounds => rounds >= 121);
            before = await ListAsync(new Client(replicas[1]));
        }

        await using var restarted = await ServiceProcess.StartAsync(store, "--demo");
        var client = new Client(restarted);
        await UntilLiveAsync(client, rounds => rounds > (int)before[0]["rounds"]);

        var after = await ListAsync(client);
        Assert.Equal(
            ["demo-live", "demo-regime-change", "demo-revised-quantiles"],
            after.Select(session => (string)session["id"])
        );
        Assert.Equal(
            before.Skip(1).Select(session => session.ToJsonString()),
            after.Skip(1).Select(session => session.ToJsonString())
        );
        Assert.All(after, session =>
            Assert.Equal(
                ("generated", 1, true),
                ((string)session["labels"]["data"], (int)session["openRounds"], (double)session["regret"] < 0)
            )
        );
        Assert.True((bool)after[0]["guarantee"]["applies"]);
        var panel = Assert.Single((await client.GetAsync("/v1/panels?label=data=generated")).Ok()["panels"].AsArray());
        Assert.Equal(
            ("demo-stores", 20, 175, "prophet"),
            ((string)panel["id"], (int)panel["series"], (int)panel["origins"], (string)panel["screened"][0])
        );
        Assert.InRange(
            (int)(await client.GetAsync("/v1/sessions/demo-revised-quantiles/revisions")).Ok()["revisedRounds"],
            90,
            100
        );
    }

    [Fact]
    public async Task The_live_session_starts_again_when_it_is_long_but_what_a_user_has_under_its_ids_is_left_alone()
    {
        var store = await services.NewStoreAsync();
        await using (var plain = await ServiceProcess.StartAsync(store))
        {
            Assert.Empty(await ListAsync(new Client(plain)));
            (await new Client(plain).PostAsync("/v1/panels", new { id = DemoPanel.Id })).Ok();
            await new Client(plain).PlayAsync(
                new { id = "demo-live", algorithm = new { name = "mean" } },
                Histories.Batch(DemoPlayer.MostLiveRounds)
            );
        }

        await using var service = await ServiceProcess.StartAsync(store, "--demo");
        var client = new Client(service);
        await UntilAsync(async () => (await ListAsync(client)).Count == 3);
        await Task.Delay(DemoPlayer.Pace * 1.25);
        Assert.Equal(DemoPlayer.MostLiveRounds, (int)(await client.GetAsync(Live)).Ok()["rounds"]);
        Assert.Equal(0, (int)(await client.GetAsync($"/v1/panels/{DemoPanel.Id}")).Ok()["series"]);

        // An import makes the whole session at once, so no tick can come between its rounds.
        var export = (await client.GetAsync($"{Live}/export")).Text;
        (await client.DeleteAsync(Live)).Ok();
        (
            await client.PostAsync(
                "/v1/sessions/import",
                export.Replace("\"labels\":{}", "\"labels\":{\"data\":\"generated\"}"),
                "application/x-ndjson"
            )
        ).Ok();
        await UntilLiveAsync(client, rounds => rounds < 1000);
    }

    private static async Task<JsonArray> ListAsync(Client client) =>
        (await client.GetAsync("/v1/sessions")).Ok()["sessions"].AsArray();

    private static Task UntilLiveAsync(Client client, Func<int, bool> holds) =>
        UntilAsync(async () =>
            await client.GetAsync(Live) is { Status: 200 } reply && holds((int)reply.Json["rounds"])
        );

    private static async Task UntilAsync(Func<Task<bool>> holds)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(1));
        while (!await holds())
        {
            await Task.Delay(200, patience.Token);
        }
    }
}
