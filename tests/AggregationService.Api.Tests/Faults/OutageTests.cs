using AggregationService.Api.Tests.Replicas;

namespace AggregationService.Api.Tests.Faults;

[Trait("Category", "Stress")]
public sealed class OutageTests(Services services)
{
    private const string Round = """{ "round": "during", "predictions": { "a": 1 } }""";

    [Fact]
    public async Task While_the_store_is_away_at_the_start_or_later_the_answer_is_503_until_it_is_back()
    {
        Services.Require(PostgresCluster.Programs, "PostgreSQL's programs");
        await using var cluster = await PostgresCluster.CreateAsync();
        await cluster.StopImmediatelyAsync();
        var settings = await services.NewStoreAsync(Store.Sqlite);
        settings["ConnectionStrings__Postgres"] = cluster.ConnectionString;
        await using var service = await ServiceProcess.StartAsync(settings);
        var client = new Client(service);

        await AssertAwayAsync(client, "/v1/sessions/any");
        await cluster.StartAsync();
        await Eventually.IsReadyAsync(client);
        var ledger = await Ledger.CreateAsync(client);
        await ledger.PlayAsync(1, Ledger.Through(client));

        await cluster.StopImmediatelyAsync();
        await AssertAwayAsync(client, ledger.Path);
        await cluster.StartAsync();
        await Eventually.IsReadyAsync(client);
        await ledger.PlayAsync(2, Ledger.Through(client));

        // An outage that only a probe met leaves no dead connection for the next write.
        await cluster.StopImmediatelyAsync();
        await AssertUnavailableAsync(client.GetAsync("/health/ready"));
        await cluster.StartAsync();
        await Eventually.IsReadyAsync(client);
        await ledger.PlayAsync(3, Ledger.Through(client));

        await ledger.VerifyAsync(client);
        await Eventually.LogsAsync(service, "can be reached again");
        Assert.False(Directory.Exists(settings["Storage__DataDirectory"]), "It fell back to SQLite.");
    }

    [Fact]
    public async Task A_store_that_hangs_gets_every_waiting_request_a_503_and_is_used_again_when_it_answers()
    {
        using var link = new FaultyLink((await services.NewStoreAsync(Store.Postgres))["ConnectionStrings__Postgres"]);

        // With the driver's own limit lifted, only the service's watch on the store can end these requests.
        link.Settings["ConnectionStrings__Postgres"] += ";Command Timeout=0;Timeout=0";
        await using var service = await ServiceProcess.StartAsync(link.Settings);
        var client = new Client(service);
        var busy = await client.CreateAsync();
        var ledger = await Ledger.CreateAsync(client);
        await ledger.PlayAsync(1, Ledger.Through(client));

        link.Freeze();
        await Task.WhenAll(
            Enumerable
                .Range(0, 20)
                .Select(_ => AssertAwayAsync(client, busy))
                .Append(AssertUnavailableAsync(client.GetAsync($"{ledger.Path}/regret")))
        );
        link.Thaw();

        await Eventually.IsReadyAsync(client);
        await ledger.PlayAsync(2, Ledger.Through(client));
        await ledger.VerifyAsync(client);
        (await client.PostAsync($"{busy}/rounds", Round)).Ok();
        Assert.Equal(1, (int)(await client.GetAsync(busy)).Ok()["openRounds"]);
    }

    [Fact]
    public async Task A_commit_whose_reply_was_lost_leaves_no_stale_cache()
    {
        using var link = new FaultyLink((await services.NewStoreAsync(Store.Postgres))["ConnectionStrings__Postgres"]);
        await using var service = await ServiceProcess.StartAsync(link.Settings);
        var client = new Client(service);
        var ledger = await Ledger.CreateAsync(client);
        await ledger.PlayAsync(0, Ledger.Through(client));

        // A round and its outcome, each in a shared commit.
        await ledger.PlayAsync(1, (method, path, body) => LoseThenRepeatAsync("SELECT save_", method, path, body));
        await ledger.VerifyAsync(client);

        // A batch so long that it has a transaction of its own. The NUL ends the statement, which READ COMMITTED is
        // not.
        var other = await client.CreateAsync();
        await LoseThenRepeatAsync(
            "COMMIT\0",
            HttpMethod.Post,
            $"{other}/batch",
            new
            {
                rounds = Enumerable
                    .Range(0, 300)
                    .Select(i => new
                    {
                        round = $"{i}",
                        predictions = new { a = i },
                        outcome = i,
                    }),
            }
        );
        Assert.Equal(301, (int)(await client.PostAsync($"{other}/rounds", Round)).Ok()["index"]);

        async Task<JsonNode> LoseThenRepeatAsync(string statement, HttpMethod method, string path, object body)
        {
            var scores = string.Join('/', path.Split('/')[..4]) + "/regret";
            var before = (await client.GetAsync(scores)).Text;
            link.LoseReplyTo(statement);
            await AssertUnavailableAsync(client.SendAsync(method, path, body));

            var kept = await client.GetAsync(scores);
            var repeated = await client.SendAsync(method, path, body);
            Assert.Equal((200, 200), (kept.Status, repeated.Status));
            Assert.NotEqual(before, kept.Text);
            Assert.Equal(kept.Text, (await client.GetAsync(scores)).Text);
            return repeated.Json;
        }
    }

    private static async Task AssertAwayAsync(Client client, string session)
    {
        Task<Reply>[] requests =
        [
            client.PostAsync($"{session}/rounds", Round),
            client.GetAsync($"{session}/regret"),
            client.GetAsync($"{session}/rounds"),
            client.GetAsync("/v1/sessions"),
            client.PostAsync("/v1/sessions", "{}"),
            client.GetAsync("/health/ready"),
        ];
        await Task.WhenAll(requests.Select(AssertUnavailableAsync));
        Assert.Equal(200, (await client.GetAsync("/health/live")).Status);
    }

    private static async Task AssertUnavailableAsync(Task<Reply> request)
    {
        var reply = await request;
        reply.IsProblem(503);
        Assert.NotNull(reply.Headers.RetryAfter?.Delta);
    }
}
