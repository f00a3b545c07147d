namespace AggregationService.Api.Tests.Faults;

[Trait("Category", "Stress")]
public sealed class RebuildTests(Services services)
{
    [Theory]
    [InlineData(Store.Sqlite, "GET")]
    [InlineData(Store.Postgres, "POST")]
    public async Task A_rebuild_longer_than_the_time_limit_goes_on_where_it_stopped(Store store, string method)
    {
        var settings = await services.NewStoreAsync(store);
        await using var patient = await ServiceProcess.StartAsync(settings);
        var writer = new Client(patient);
        var session = await writer.CreateAsync(
            """
            { "forecast": { "range": [-2, 2] }, "algorithm": { "name": "kernel-aar", "window": 150 },
              "discount": 0.999 }
            """
        );

        // However fast the machine, learning these rounds takes it a few times the limit.
        var rounds = 0;
        for (var start = patient.ProcessorTime; patient.ProcessorTime - start < TimeSpan.FromSeconds(3); rounds += 200)
        {
            var steps = Enumerable
                .Range(rounds, 200)
                .Select(t => new { features = new { x = Math.Sin(t) }, outcome = Math.Cos(t) });
            (await writer.PostAsync($"{session}/batch", new { rounds = steps })).Ok();
        }

        var probe = new { features = new { x = 0.5 } };
        var expected = await PreviewAsync(writer);
        await Backdoor.RunAsync(settings, "UPDATE checkpoints SET state = (SELECT summary FROM sessions)");
        await using var hasty = await ServiceProcess.StartAsync(settings, "--Storage:WorkSeconds=1");
        var client = new Client(hasty);
        var refusals = 0;

        // The write is a new round, so that the rebuild is all the work that the limit has to hold.
        var next = new { round = "next", probe.features };
        await Eventually.HoldsAsync(
            async () =>
            {
                var reply =
                    method == "GET"
                        ? await client.GetAsync(session)
                        : await client.PostAsync($"{session}/rounds", next);
                if (reply.Status >= 300)
                {
                    reply.IsProblem(503, "being rebuilt");
                    refusals++;
                }

                return reply.Status < 300;
            },
            "the rebuild to end"
        );

        Assert.NotEqual(0, refusals);
        Assert.Equal(expected, await PreviewAsync(client));

        // A correction and its undoing start from the checkpoints that the rebuild left.
        (await writer.PutAsync($"{session}/rounds/{rounds}/outcome", new { outcome = 0 })).Ok();
        (await writer.PutAsync($"{session}/rounds/{rounds}/outcome", new { outcome = Math.Cos(rounds - 1) })).Ok();
        Assert.Equal(expected, await PreviewAsync(writer));

        // The new round moves the index on, and nothing else.
        async Task<string> PreviewAsync(Client asked)
        {
            var preview = (await asked.PostAsync($"{session}/preview", probe)).Ok().AsObject();
            preview.Remove("index");
            return preview.ToJsonString();
        }
    }
}
