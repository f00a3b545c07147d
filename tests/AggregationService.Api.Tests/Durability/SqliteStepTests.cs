using AggregationService.Api.Tests.Faults;

namespace AggregationService.Api.Tests.Durability;

/// <summary>On SQLite, large writes and deletes are many short commits, and must look like one.</summary>
[Trait("Category", "Stress")]
public sealed class SqliteStepTests(Services services)
{
    private const long Megabyte = 1024 * 1024;

    [Fact]
    public async Task Room_returns_to_the_disk_after_a_delete_or_a_refused_import_also_in_an_older_file()
    {
        var settings = await services.NewStoreAsync();
        await Backdoor.RunAsync(settings, "PRAGMA journal_mode = WAL; CREATE TABLE older (file)");
        await using var service = await ServiceProcess.StartAsync(settings);
        var client = new Client(service);
        var session = await client.CreateAsync(WideRounds.Session("large", 1000));
        (await client.PostAsync($"{session}/batch", WideRounds.Batch(200, 6, 1000))).Ok();
        var export = (await client.GetAsync($"{session}/export")).Text;
        Assert.True(BytesOf(settings) > 10 * Megabyte);

        (await client.DeleteAsync(session)).Ok();
        Assert.True(BytesOf(settings) < Megabyte);

        var twice = export.Replace("\"round\":\"200\"", "\"round\":\"1\"");
        (await client.PostAsync("/v1/sessions/import", twice)).IsProblem(422, "same key");
        (await client.GetAsync(session)).IsProblem(404);
        Assert.True(BytesOf(settings) < Megabyte);

        (await client.PostAsync("/v1/sessions/import", export)).Ok();
        Assert.Equal(export, (await client.GetAsync($"{session}/export")).Text);
    }

    [Fact]
    public async Task What_a_killed_batch_import_or_delete_left_is_never_seen_and_is_cleared_away()
    {
        var settings = await services.NewStoreAsync();
        await using var service = await ServiceProcess.StartAsync(settings);
        var client = new Client(service);
        var session = await client.CreateAsync(new { id = "live" });
        (await client.PostAsync($"{session}/rounds", new { round = "a", predictions = new { x = 1 } })).Ok();
        await Backdoor.RunAsync(
            settings,
            """
            INSERT INTO rounds (session_id, number, key, is_open, opening, reports)
            SELECT column1, column2, 'left', is_open, opening, reports
            FROM rounds, (VALUES ('live', 2), ('reused', 1), ('forgotten', 1));
            INSERT INTO unowned SELECT 'sessions', column1, 'session_id', 'rounds', 0
            FROM (VALUES ('reused'), ('forgotten'));
            """
        );

        Assert.Equal("""["a"]""", (await client.GetAsync(session)).Ok()["openRoundKeys"].ToJsonString());
        Assert.Single((await client.GetAsync($"{session}/rounds?status=open")).Ok()["rounds"].AsArray());
        (await client.GetAsync($"{session}/rounds/left")).IsProblem(404);
        foreach (var path in (string[])[session, await client.CreateAsync(new { id = "reused" })])
        {
            var opened = await client.PostAsync($"{path}/rounds", new { round = "left", predictions = new { x = 7 } });
            Assert.Equal(201, opened.Status);
            Assert.Equal(7, (double)(await client.GetAsync($"{path}/rounds/left")).Ok()["predictions"]["x"]);
        }

        await using var successor = await ServiceProcess.StartAsync(settings);
        await Eventually.HoldsAsync(
            async () => await Backdoor.RunAsync(settings, "SELECT count(*) FROM unowned") is 0L,
            "the sweep"
        );
        Assert.Equal(3L, await Backdoor.RunAsync(settings, "SELECT count(*) FROM rounds"));
    }

    [Fact]
    public async Task Others_write_between_the_steps_of_a_large_import()
    {
        var settings = await services.NewStoreAsync();
        await using var service = await ServiceProcess.StartAsync(settings);
        var client = new Client(service);
        var small = await client.CreateAsync();
        var large = await client.CreateAsync(WideRounds.Session("large", 1000));
        (await client.PostAsync($"{large}/batch", WideRounds.Batch(400, 6, 1000))).Ok();
        var export = (await client.GetAsync($"{large}/export")).Bytes;
        var writesBetween = 0;

        var import = client.PostAsync("/v1/sessions/import?id=copy", export);
        while (!import.IsCompleted)
        {
            var hadBegun = await IsUnderWayAsync();
            (await client.PostAsync($"{small}/rounds", new { predictions = new { a = 1 } })).Ok();
            writesBetween += hadBegun && await IsUnderWayAsync() ? 1 : 0;
        }

        (await import).Ok();
        Assert.NotEqual(0, writesBetween);

        async Task<bool> IsUnderWayAsync() => await Backdoor.RunAsync(settings, "SELECT count(*) FROM unowned") is 1L;
    }

    private static long BytesOf(Dictionary<string, string> settings) =>
        new FileInfo(Backdoor.SqliteFile(settings)).Length
        + new FileInfo($"{Backdoor.SqliteFile(settings)}-wal").Length;
}
