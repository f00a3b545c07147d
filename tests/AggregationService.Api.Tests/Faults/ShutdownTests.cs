namespace AggregationService.Api.Tests.Faults;

public sealed class ShutdownTests(Services services)
{
    [Theory]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public async Task SIGTERM_finishes_the_requests_under_way(Store store)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows has no SIGTERM.");
        var settings = await services.NewStoreAsync(store);
        await using var service = await ServiceProcess.StartAsync(settings);
        var session = await new Client(service).CreateAsync();
        using var request = await HeldRequest.BeginAsync(
            new Client(service),
            $"{session}/rounds",
            """{ "round": "last", "predictions": { "a": 7 } }"""
        );

        await service.AskToStopAsync();
        await Eventually.LogsAsync(service, "Stopping");

        Assert.Equal(HttpStatusCode.Created, await request.FinishAsync());
        Assert.Equal(0, await service.ExitCodeAsync());
        await using var successor = await ServiceProcess.StartAsync(settings);
        Assert.Equal(
            7,
            (double)(await new Client(successor).GetAsync($"{session}/rounds/last")).Ok()["predictions"]["a"]
        );
    }
}
