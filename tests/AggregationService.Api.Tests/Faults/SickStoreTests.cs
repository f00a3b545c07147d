using Npgsql;

namespace AggregationService.Api.Tests.Faults;

[Trait("Category", "Stress")]
public sealed class SickStoreTests(Services services)
{
    private const string Round = """{ "predictions": { "a": 1 } }""";

    [Fact]
    public async Task A_standby_is_named_as_read_only_and_of_several_hosts_the_primary_is_chosen()
    {
        Services.Require(PostgresCluster.Programs, "PostgreSQL's programs");
        await using var cluster = await PostgresCluster.CreateAsync();
        var url = $"postgres://postgres@127.0.0.1:{cluster.Port}/postgres?target_session_attrs=read-write";
        await using var service = await StartAsync(url);
        var client = new Client(service);
        var session = await client.CreateAsync();

        (await client.PostAsync("/v1/panels", new { id = "kept" })).Ok();

        await cluster.DemoteAsync();
        await Eventually.IsReadyAsync(client);

        await AssertWritableAsync(client, 0);
        for (var attempt = 0; attempt < 3; attempt++)
        {
            (await client.PostAsync($"{session}/rounds", Round)).IsProblem(503, "read-only");
            (await client.PostAsync("/v1/sessions", "{}")).IsProblem(503, "read-only");
            (await client.PostAsync("/v1/panels/kept/outcomes", "target,outcome\n1,1", "text/csv")).IsProblem(
                503,
                "read-only"
            );
            (await client.GetAsync(session)).Ok();
            (await client.GetAsync("/v1/panels/kept/regret")).Ok();
        }

        var primary = await services.NewStoreAsync(Store.Postgres);
        var both = new NpgsqlConnectionStringBuilder(primary["ConnectionStrings__Postgres"]);
        both.Host = $"127.0.0.1:{cluster.Port},{both.Host}:{both.Port}";
        await using (var chooser = await StartAsync(both.ConnectionString))
        {
            var chosen = new Client(chooser);
            var onPrimary = await chosen.CreateAsync();

            // The error of a full disk, which must not make the host count as gone.
            await Backdoor.RunAsync(
                primary,
                """
                CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END';
                CREATE TRIGGER no_room BEFORE INSERT ON sessions EXECUTE FUNCTION no_room();
                """
            );
            (await chosen.PostAsync("/v1/sessions", "{}")).IsProblem(503, "full");
            (await chosen.GetAsync(onPrimary)).Ok();
            await AssertWritableAsync(chosen, 0);
            (await chosen.PostAsync($"{onPrimary}/rounds", Round)).Ok();
            await AssertWritableAsync(chosen, 1);
        }

        await cluster.PromoteAsync();
        await AssertWritableAsync(client, 1);
        (await client.PostAsync($"{session}/rounds", Round)).Ok();
        await Eventually.LogsAsync(service, "can be written to again");
        Assert.Single(service.Output.Split('\n'), line => line.Contains("cannot be written to"));
    }

    [Fact]
    public async Task A_full_SQLite_disk_is_named_and_a_delete_makes_room()
    {
        using var folder = new TemporaryFolder();

        // A small disk that only this process sees.
        string[] launcher =
        [
            "unshare",
            "-rm",
            "sh",
            "-c",
            "mount -t tmpfs -o size=24m tmpfs $0 && exec \"$@\"",
            folder.Path,
        ];
        var canMount =
            Machine.Find("unshare") is not null
            && (await Machine.RunAsync(launcher[0], [.. launcher[1..], "true"])).ExitCode == 0;
        Assert.SkipUnless(canMount, "This test needs Linux's user namespaces.");
        var settings = new Dictionary<string, string> { ["Storage__DataDirectory"] = folder.Path };
        await using var service = await new ServiceProcess(launcher, settings, []).ListeningAsync();
        var client = new Client(service);
        var kept = await client.CreateAsync();
        var hog = await client.CreateAsync(WideRounds.Session("hog", 1000));

        Assert.True(await FillAsync(hog, rounds: 20) > 5);
        await FillAsync(hog, rounds: 1);
        Reply small;
        do
        {
            small = await client.PostAsync($"{kept}/rounds", Round);
        } while (small.Status == 201);

        small.IsProblem(503, "full");
        (await client.GetAsync(kept)).Ok();
        await AssertWritableAsync(client, 0);

        (await client.DeleteAsync(hog)).Ok();

        (await client.PostAsync($"{kept}/rounds", Round)).Ok();
        await AssertWritableAsync(client, 1);
        Assert.True(await FillAsync(await client.CreateAsync(WideRounds.Session("hog", 1000)), rounds: 20) > 5);
        Assert.DoesNotContain("cannot be reached", service.Output);

        async Task<int> FillAsync(string session, int rounds)
        {
            for (var batches = 0; ; batches++)
            {
                var reply = await client.PostAsync($"{session}/batch", WideRounds.Batch(rounds, 6, 1000));
                if (reply.Status != 200)
                {
                    reply.IsProblem(503, "full");
                    return batches;
                }
            }
        }
    }

    [Fact]
    public async Task A_database_in_LATIN1_is_named_at_the_start_and_refuses_only_what_it_cannot_hold()
    {
        var address = new NpgsqlConnectionStringBuilder(
            (await services.NewStoreAsync(Store.Postgres))["ConnectionStrings__Postgres"]
        );
        var server = new NpgsqlConnectionStringBuilder(address.ConnectionString) { Database = "postgres" };
        await PostgresServer.ExecuteAsync(server.ConnectionString, $"DROP DATABASE {address.Database}");
        await PostgresServer.ExecuteAsync(
            server.ConnectionString,
            $"CREATE DATABASE {address.Database} ENCODING LATIN1 LOCALE 'C' TEMPLATE template0"
        );
        await using var service = await StartAsync(address.ConnectionString);
        var client = new Client(service);
        var session = await client.CreateAsync(new { id = "Málaga" });

        Assert.Contains("LATIN1", service.Output);
        (await client.PostAsync("/v1/sessions", new { id = "Łódź" })).IsProblem(422, "LATIN1");
        (await client.PostAsync("/v1/panels", new { id = "Łódź" })).IsProblem(422, "LATIN1");
        (await client.PostAsync("/v1/sessions", new { labels = new { city = "Łódź" } })).IsProblem(422, "LATIN1");
        (await client.PostAsync($"{session}/rounds", new { round = "Ł", predictions = new { a = 1 } })).IsProblem(422);
        (await client.PostAsync("/v1/panels", new { id = "shops" })).Ok();
        (await client.PostAsync("/v1/panels/shops/forecasts", "series,origin,target,Żuk\nŁódź,1,2,3", "text/csv")).Ok();
        var steps = ((string[])["Łódź", "Málaga"]).Select(id => new { session = id, predictions = new { a = 1 } });
        var shared = (await client.PostAsync("/v1/batch", new { rounds = steps })).Ok();
        Assert.Equal("Łódź", (string)Assert.Single(shared["failed"].AsArray())["session"]);
    }

    private static Task<ServiceProcess> StartAsync(string postgres) =>
        ServiceProcess.StartAsync(new Dictionary<string, string> { ["ConnectionStrings__Postgres"] = postgres });

    private static async Task AssertWritableAsync(Client client, int expected)
    {
        var metrics = (await client.GetAsync("/metrics")).Text;
        Assert.Contains("aggregation_store_up 1\n", metrics);
        Assert.Contains($"aggregation_store_writable {expected}\n", metrics);
    }
}
