namespace AggregationService.Api.Tests.Access;

/// <summary>Requests that are inside every limit, on a heap that is too small for them.</summary>
[Trait("Category", "Stress")]
public sealed class MemoryTests(Services services)
{
    [Theory]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public Task Large_states_run_wait_or_are_refused(Store store) =>
        LargeStatesAsync(store, heapMegabytes: 160, size: 1000);

    [Theory(Explicit = true)]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public Task So_do_the_largest_under_the_heap_of_a_deployment(Store store) =>
        LargeStatesAsync(store, heapMegabytes: 1536, size: 10_000);

    [Fact]
    public async Task A_batch_whose_rounds_outgrow_the_memory_gets_413_and_changes_nothing()
    {
        await using var service = await ServiceProcess.StartAsync(
            await services.NewStoreAsync(),
            "--Overload:MemoryMegabytes=20"
        );
        var client = new Client(service);
        var session = await client.CreateAsync(WideRounds.Session("wide", 1000));

        var reply = await client.PostAsync($"{session}/batch", WideRounds.Batch(rounds: 700, experts: 1, 1000));

        reply.IsProblem(413, "20 MB", "Overload__MemoryMegabytes");
        Assert.Equal(0, (int)(await client.GetAsync(session)).Ok()["rounds"]);
        (await client.PostAsync($"{session}/batch", WideRounds.Batch(rounds: 200, experts: 1, 1000))).Ok();
    }

    [Fact]
    public async Task Two_imports_at_once_need_less_memory_than_their_rounds_would()
    {
        var source = await services.ClientAsync();
        var session = await source.CreateAsync(WideRounds.Session(Client.NewId(), 1000));
        (await source.PostAsync($"{session}/batch", WideRounds.Batch(rounds: 300, experts: 20, 1000))).Ok();
        var export = (await source.GetAsync($"{session}/export")).Bytes;
        await using var service = await StartAsync(Store.Postgres, heapMegabytes: 80);
        var client = new Client(service);

        // Each holds 50 MB of numbers.
        var replies = await Task.WhenAll(
            client.PostAsync("/v1/sessions/import?id=first", export),
            client.PostAsync("/v1/sessions/import?id=second", export)
        );

        Assert.All(replies, reply => Assert.Equal(300, (int)reply.Ok()["rounds"]));
    }

    [Fact]
    public async Task A_backtest_of_a_million_rows_fits_the_heap_of_a_deployment()
    {
        var rows =
            from origin in Enumerable.Range(0, 50)
            from series in Enumerable.Range(0, 2500)
            from target in Enumerable.Range(origin + 1, 8)
            select $"store-{series},{origin},{target},{target % 7},1.25,2.25,3.25,4.25,{series % 9}.25";
        await using var service = await StartAsync(Store.Sqlite, heapMegabytes: 1536);

        var table = string.Join('\n', rows.Prepend("series,origin,target,outcome,a,b,c,d,e"));
        var reply = await new Client(service).PostAsync("/v1/backtests?algorithms=auto", table, "text/csv");

        Assert.Equal(1_000_000, (int)reply.Ok()["rounds"]);
    }

    [Fact]
    public async Task Without_a_temporary_folder_large_bodies_wait_in_memory()
    {
        var settings = await services.NewStoreAsync();
        settings["TMPDIR"] = Path.Combine(settings["Storage__DataDirectory"], "missing");
        await using var service = await ServiceProcess.StartAsync(settings);
        var client = new Client(service);
        var session = await client.CreateAsync(WideRounds.Session("wide", 1000));
        (
            await client.PostAsync($"{session}/batch", WideRounds.Batch(rounds: 100, experts: 4, 1000, "0.123456789"))
        ).Ok();

        using var stalled = await Faults.StalledReader.BeginAsync(client, $"GET {session}/export");
        var export = (await client.GetAsync($"{session}/export")).Text;

        Assert.Equal(export, await stalled.FinishAsync());
        Assert.Equal(100, (int)(await client.PostAsync("/v1/sessions/import?id=copy", export)).Ok()["rounds"]);
    }

    private async Task LargeStatesAsync(Store store, int heapMegabytes, int size)
    {
        await using var service = await StartAsync(store, heapMegabytes);
        var client = new Client(service);
        var forecast = new { kind = "vector", size };
        var algorithm = new
        {
            name = "auto",
            version = 1,
            perComponent = true,
        };
        string[] sessions =
        [
            await client.CreateAsync(new { forecast, algorithm }),
            await client.CreateAsync(new { forecast, algorithm }),
        ];
        var batch = WideRounds.Batch(rounds: 17, experts: 32, size);

        var writes = await Task.WhenAll(sessions.Select(session => client.PostAsync($"{session}/batch", batch)));
        var written = sessions[Array.FindIndex(writes, reply => reply.Status == 200)];
        var reads = await Task.WhenAll(Enumerable.Range(0, 4).Select(_ => client.GetAsync(written)));

        Assert.All(writes.Concat(reads).Where(reply => reply.Status != 200), reply => reply.IsProblem(429, "memory"));
        Assert.Equal(17, (int)(await client.GetAsync(written)).Ok()["rounds"]);
    }

    private async Task<ServiceProcess> StartAsync(Store store, int heapMegabytes)
    {
        var settings = await services.NewStoreAsync(store);
        settings["DOTNET_GCHeapHardLimit"] = $"{heapMegabytes * 1024L * 1024:X}";
        return await ServiceProcess.StartAsync(settings);
    }
}
