using AggregationService.Api.Tests.Durability;
using AggregationService.Api.Tests.Replicas;

namespace AggregationService.Api.Tests.Faults;

public sealed class PanelRebuildTests(Services services)
{
    [Fact]
    public async Task A_rebuild_longer_than_the_time_limit_ends_although_its_requests_do_not_wait_for_it()
    {
        var settings = await services.NewStoreAsync(Store.Postgres);
        await using var patient = await ServiceProcess.StartAsync(settings);
        await using var service = await ServiceProcess.StartAsync(settings, "--Storage:WorkSeconds=3");
        var client = new Client(patient);
        var hasty = new Client(service);

        // Its first request is slow, whatever it asks.
        await hasty.GetAsync("/v1/panels/none/regret");
        var life = new PanelLife(seed: 1, series: 5, parts: 1);
        await life.CreateAsync(client);
        await life.NightAsync(Ledger.Through(client));
        await life.NightAsync(Ledger.Through(client));
        await Backdoor.RunAsync(settings, "UPDATE panel_pages SET data = substr(data, 2) WHERE kind >= 16");

        // A lock on its row makes the rebuild as long as the test likes.
        await using (var rival = await Backdoor.OpenAsync(settings))
        {
            await using var hold = rival.CreateCommand();
            hold.CommandText = "BEGIN; SELECT id FROM panels FOR UPDATE";
            await hold.ExecuteNonQueryAsync();
            var replies = await Task.WhenAll(Enumerable.Range(0, 2).Select(_ => hasty.GetAsync($"{life.Path}/regret")));
            Assert.All(replies, reply => reply.IsProblem(503, "being rebuilt"));
        }

        await Eventually.LogsAsync(service, "were rebuilt from its log");
        await life.NightAsync(Ledger.Through(client));
        await life.VerifyAsync(client);
        Assert.Single(service.Output.Split('\n'), line => line.Contains("were rebuilt"));
    }
}
