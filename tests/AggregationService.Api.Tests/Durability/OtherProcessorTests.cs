namespace AggregationService.Api.Tests.Durability;

public class OtherProcessorTests(Services services)
{
    [Fact]
    public async Task Without_vector_instructions_every_algorithm_gives_the_same_forecasts_within_rounding()
    {
        var settings = await services.NewStoreAsync();
        settings["DOTNET_EnableHWIntrinsic"] = "0";
        await using var scalar = await ServiceProcess.StartAsync(settings);
        Client[] clients = [await services.ClientAsync(), new(scalar)];
        var algorithms = (await clients[0].GetAsync("/v1/algorithms"))
            .Ok()["algorithms"]
            .AsArray()
            .Select(algorithm => (string)algorithm["name"]);
        foreach (var (configuration, history, _) in SampleSessions.All(algorithms, experts: 19))
        {
            configuration["id"] = $"{configuration["id"]}-{Client.NewId()}";
            var replies = await Task.WhenAll(
                clients.Select(async client =>
                    (await client.PostAsync($"{await client.CreateAsync(configuration)}/batch", history)).Ok()
                )
            );
            JsonAssert.Holds(replies[0], replies[1], (string)configuration["id"]);
        }
    }
}
