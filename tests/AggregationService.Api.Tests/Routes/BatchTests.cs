namespace AggregationService.Api.Tests.Routes;

public class BatchTests(Services services)
{
    [Theory]
    [InlineData(Store.Sqlite, 3)]
    [InlineData(Store.Sqlite, 300)]
    [InlineData(Store.Postgres, 3)]
    [InlineData(Store.Postgres, 300)]
    public async Task A_batch_with_one_bad_step_changes_nothing_and_names_the_step(Store store, int length)
    {
        var client = await services.ClientAsync(store);
        var session = await client.CreateAsync("""{ "loss": { "name": "percentage" } }""");
        (await client.PostAsync($"{session}/rounds", """{ "round": "open", "predictions": { "a": 1 } }""")).Ok();
        var before = (await client.GetAsync(session)).Text;
        object Batch(int last) =>
            new
            {
                rounds = Enumerable
                    .Range(1, length)
                    .Select(t => new
                    {
                        round = $"r{t}",
                        predictions = new { a = t, newcomer = 2 },
                        outcome = t < length ? t : last,
                    }),
            };

        (await client.PostAsync($"{session}/batch", Batch(0))).IsProblem(
            422,
            $"Step {length} (round 'r{length}')",
            "must not be 0"
        );

        Assert.Equal(before, (await client.GetAsync(session)).Text);
        Assert.Single((await client.GetAsync($"{session}/regret")).Ok()["experts"].AsObject());
        Assert.Equal(
            length + 1,
            (int)(await client.PostAsync($"{session}/batch", Batch(1))).Ok()["rounds"][length - 1]["index"]
        );
    }

    [Theory]
    [InlineData(Store.Sqlite, true)]
    [InlineData(Store.Postgres, false)]
    [InlineData(Store.Postgres, true)]
    public async Task A_batch_that_holds_its_own_corrections_can_be_sent_twice(Store store, bool isDated)
    {
        var client = await services.ClientAsync(store);
        var session = await client.CreateAsync();
        string On(int day) => isDated ? $"2026-01-0{day}" : null;
        var batch = new
        {
            rounds = new object[]
            {
                new
                {
                    round = "a",
                    predictions = new { x = 1, y = 5 },
                    outcome = 2,
                    asOf = On(1),
                },
                new { round = "b", predictions = new { x = 2, y = 6 } },
                new
                {
                    round = "a",
                    @void = true,
                    asOf = On(2),
                },
                new
                {
                    round = "a",
                    outcome = 3,
                    asOf = On(3),
                },
            },
        };
        var first = await client.PostAsync($"{session}/batch", batch);
        var log = (await client.GetAsync($"{session}/rounds")).Text;

        Assert.Equal(["a", "b"], first.Ok()["rounds"].AsArray().Select(entry => (string)entry["round"]));
        Assert.Equal(first.Text, (await client.PostAsync($"{session}/batch", batch)).Text);
        Assert.Equal(log, (await client.GetAsync($"{session}/rounds")).Text);
    }

    [Theory]
    [InlineData("1 5", "void 5", "1 5 void 5")]
    [InlineData("", "void 5", "5")]
    [InlineData("1", "1 2", "1 2")]
    [InlineData("1 2", "2 1", "1 2 1")]
    [InlineData("3", "1 2 void", "3 1 2 void")]
    public async Task A_batch_of_reports_is_taken_once_however_often_it_is_sent(
        string before,
        string sent,
        string after
    )
    {
        var client = await services.ClientAsync();
        var session = await client.CreateAsync();
        (await client.PostAsync($"{session}/rounds", """{ "round": "a", "predictions": { "x": 1 } }""")).Ok();
        foreach (var reports in (string[])[before, sent, sent])
        {
            var steps = reports
                .Split(' ', StringSplitOptions.RemoveEmptyEntries)
                .Select(report => report == "void" ? """ "void": true """ : $""" "outcome": {report} """);
            (
                await client.PostAsync(
                    $"{session}/batch",
                    new { rounds = steps.Select(step => JsonNode.Parse($$"""{ "round": "a", {{step}} }""")) }
                )
            ).Ok();
        }

        Assert.Equal(
            after,
            string.Join(
                ' ',
                (await client.GetAsync($"{session}/rounds/a"))
                    .Ok()["outcomes"]
                    .AsArray()
                    .Select(report => report["outcome"]?.ToString() ?? "void")
            )
        );
    }

    [Theory]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public async Task A_batch_for_many_sessions_is_all_or_nothing_for_each(Store store)
    {
        var client = await services.ClientAsync(store);
        var ids = Enumerable.Range(0, 20).Select(_ => Client.NewId()).ToArray();
        await Task.WhenAll(ids[1..].Select(id => client.CreateAsync(new { id, algorithm = new { name = "mean" } })));
        var opens = ids.Select(
            (session, k) =>
                (object)
                    new
                    {
                        session,
                        round = "a",
                        predictions = new { x = k },
                    }
        );
        var outcomes = ids.Select(
            (session, k) =>
                (object)
                    new
                    {
                        session,
                        round = k == 1 ? "typo" : "a",
                        outcome = 0,
                    }
        );

        var reply = (await client.PostAsync("/v1/batch", new { rounds = opens.Concat(outcomes) })).Ok();

        Assert.Equal(
            ids.Index().Skip(2),
            reply["rounds"].AsArray().Select(entry => ((int)entry["forecast"], (string)entry["session"]))
        );
        Assert.Equal(
            [(ids[0], 404), (ids[1], 404)],
            reply["failed"].AsArray().Select(entry => ((string)entry["session"], (int)entry["problem"]["status"]))
        );
        Assert.StartsWith("Step 22 (round 'typo')", (string)reply["failed"][1]["problem"]["detail"]);
        Assert.Null((await client.GetAsync($"/v1/sessions/{ids[1]}")).Ok()["lastRound"]);
        Assert.Equal(49, (int)(await client.GetAsync($"/v1/sessions/{ids[7]}/regret")).Ok()["loss"]);
        (await client.PostAsync("/v1/batch", """{ "rounds": [ { "predictions": { "x": 1 } } ] }""")).IsProblem(
            422,
            "Step 1",
            "session is missing"
        );
    }
}
