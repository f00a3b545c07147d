using Npgsql;

namespace AggregationService.Api.Tests.Faults;

public sealed class SlowStoreTests(Services services)
{
    [Fact]
    public async Task A_write_that_waits_long_for_a_lock_is_not_taken_for_an_outage()
    {
        var settings = await services.NewStoreAsync(Store.Postgres);
        await using var service = await ServiceProcess.StartAsync(settings);
        var client = new Client(service);
        var session = await client.CreateAsync();
        await using var rival = new NpgsqlConnection($"{settings["ConnectionStrings__Postgres"]};Pooling=false");
        await rival.OpenAsync();
        await using var hold = new NpgsqlCommand("BEGIN; SELECT id FROM sessions FOR UPDATE", rival);
        await hold.ExecuteNonQueryAsync();

        // For longer than it takes to notice a store that hangs.
        var write = client.PostAsync($"{session}/rounds", """{ "predictions": { "a": 1 } }""");
        await Task.WhenAny(write, Task.Delay(TimeSpan.FromSeconds(7)));
        Assert.False(write.IsCompleted);
        await rival.CloseAsync();

        Assert.Equal(201, (await write).Status);
    }

    [Fact]
    public async Task A_write_that_waits_too_long_for_a_lock_gets_429()
    {
        var settings = await services.NewStoreAsync(Store.Postgres);
        await using var service = await ServiceProcess.StartAsync(settings, "--Overload:QueueSeconds=1");
        var client = new Client(service);
        var session = await client.CreateAsync();
        await using var rival = await Backdoor.OpenAsync(settings);
        await using var hold = rival.CreateCommand();
        hold.CommandText = "BEGIN; SELECT id FROM sessions FOR UPDATE";
        await hold.ExecuteNonQueryAsync();

        var writes = Enumerable
            .Range(0, 3)
            .Select(_ => client.PostAsync($"{session}/rounds", new { predictions = new { a = 1 } }));
        var replies = await Task.WhenAll(writes.Append(client.DeleteAsync(session)));

        Assert.All(replies, reply => reply.IsProblem(429, "Overload__QueueSeconds"));
        Assert.Equal(0, (int)(await client.GetAsync(session)).Ok()["openRounds"]);
    }
}
