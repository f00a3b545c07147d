using AggregationService.Core;
using AggregationService.Storage;
using AggregationService.Storage.Capacity;
using AggregationService.Storage.Connections;
using AggregationService.Storage.Sessions.State;
using Microsoft.Extensions.DependencyInjection;

namespace AggregationService.Api.Tests.Durability;

public sealed class LoadingTests(Services services)
{
    [Theory]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public async Task A_busy_session_loads_without_a_transaction_at_any_distance_from_its_checkpoint(Store store)
    {
        var settings = await services.NewStoreAsync(store);
        await using var service = await ServiceProcess.StartAsync(settings);
        var client = new Client(service);
        var session = await client.CreateAsync(new { id = "busy" });
        await using var replica = Replica(settings);
        Assert.True(await replica.GetRequiredService<StoreConnection>().TryOpenAsync(default));
        var loader = replica.GetRequiredService<SessionLoader>();

        for (var round = 1; round <= 40; round++)
        {
            var predictions = new { a = round + Math.Sin(round), b = round + Math.Cos(round) };
            double? outcome = round % 7 == 0 ? null : round;
            (await client.PostAsync($"{session}/batch", new { rounds = new[] { new { predictions, outcome } } })).Ok();

            var loaded = (await loader.CurrentAsync("busy", cached: null)).Session;

            Assert.True(loaded.IsSettled, $"After round {round}");
            Assert.Equal(
                (double)(await client.GetAsync($"{session}/regret")).Ok()["loss"],
                loaded.Fold.Scores.Plain.Loss
            );
        }

        Assert.Equal(0, Convert.ToInt32(await Backdoor.RunAsync(settings, "SELECT length(state) FROM sessions"), null));
        await Backdoor.RunAsync(settings, "UPDATE checkpoints SET state = (SELECT summary FROM sessions)");
        Assert.False((await loader.CurrentAsync("busy", cached: null)).Session.IsSettled);
    }

    private static ServiceProvider Replica(Dictionary<string, string> settings)
    {
        var parts = new ServiceCollection()
            .AddLogging()
            .AddSingleton(new OverloadSettings())
            .AddSingleton(Limits.Default);
        var storage = new StorageSettings { DataDirectory = settings.GetValueOrDefault("Storage__DataDirectory") };
        return StorageServices
            .AddStorage(parts, storage, settings.GetValueOrDefault("ConnectionStrings__Postgres"))
            .BuildServiceProvider();
    }
}
