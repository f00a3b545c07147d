using AggregationService.Tables.Tests;

namespace AggregationService.Api.Tests.Tables;

public class CsvRouteTests(Services services)
{
    private const string Form = "application/x-www-form-urlencoded";

    private static readonly string[] AwkwardNames =
    [
        "=SUM(A1)",
        "outcome",
        "a, \"b\";c",
        "'@x",
        "Weight",
        "feature:f",
        "-1",
        "model",
        "value",
        "é[1]",
    ];
    private static readonly string[] AwkwardKeys =
    [
        "+1",
        " padded ",
        "03/01/2026 00:30",
        "NA",
        "'=x",
        "#",
        "a,\"b\"",
        "-5",
        "round",
        "Total",
    ];

    public static TheoryData<Store, string, int> Sessions =>
        new()
        {
            { Store.Postgres, """{ "intervals": [0.8] }""", 1 },
            {
                Store.Sqlite,
                """
                    { "discount": 0.95, "algorithm": { "name": "ml-poly" },
                      "revisions": { "policy": "preempt", "lag": 3 } }
                    """,
                1
            },
            { Store.Sqlite, """{ "algorithm": { "name": "ogd", "domain": "ball" } }""", 1 },
            { Store.Sqlite, """{ "forecast": { "kind": "binary" } }""", 1 },
            { Store.Sqlite, """{ "forecast": { "kind": "vector", "size": 2 } }""", 2 },
            { Store.Sqlite, """{ "forecast": { "kind": "quantiles", "levels": [0.025, 0.5] } }""", 2 },
            { Store.Sqlite, """{ "forecast": { "kind": "distribution", "edges": [-1.5, 0.5, 1e20] } }""", 2 },
            { Store.Sqlite, """{ "forecast": { "kind": "distribution", "labels": ["NA", "=b[1]"] } }""", 2 },
        };

    [Theory]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public async Task A_file_gives_the_forecasts_of_the_same_steps_in_json_whatever_its_content_type(Store store)
    {
        var client = await services.ClientAsync(store);
        const string Json = """
            { "rounds": [ { "round": "a", "predictions": { "p": 1, "q": 3 }, "outcome": 1 },
                          { "round": "b", "predictions": { "p": 5, "q": 7 } } ] }
            """;
        var expected = (await client.PostAsync($"{await client.CreateAsync()}/batch", Json, Form))
            .Ok()["rounds"]
            .ToJsonString();

        foreach (var type in new[] { "text/csv", Form, "application/octet-stream", "text/plain; charset=utf-8" })
        {
            var session = await client.CreateAsync();
            for (var attempt = 0; attempt < 2; attempt++)
            {
                var reply = (await client.PostAsync($"{session}/batch", "date,p,q,actual\na,1,3,1\nb,5,7,", type)).Ok();
                Assert.Equal((expected, "actual"), (reply["rounds"].ToJsonString(), (string)reply["csv"]["outcome"]));
            }
        }
    }

    [Theory]
    [InlineData("", "t,a,y\n1,1,2\n2,x,2", 400, "Row 3, column 2 ('a')")]
    [InlineData("", "t,a,y\n1,1,2\n\n2,1e60,2", 422, "Row 4")]
    [InlineData("", "t,a,y\n1,1,2\n1,5,2", 409, "Row 3")]
    [InlineData("", "t,a,y\n1,1,2\n2,NA,2", 422, "No expert is present")]
    [InlineData("?outcom=a", "t,a,y\n1,1,2", 422, "'outcom'")]
    [InlineData("?outcome=a", """{ "rounds": [] }""", 422, "JSON")]
    public async Task A_refused_file_stores_nothing(string query, string body, int status, string words)
    {
        var client = await services.ClientAsync();
        var session = await client.CreateAsync();

        (await client.PostAsync($"{session}/batch{query}", body, Form)).IsProblem(status, words);

        Assert.Empty((await client.GetAsync($"{session}/rounds")).Ok()["rounds"].AsArray());
    }

    [Fact]
    public async Task A_sessions_own_experts_are_never_taken_for_other_columns_and_outcomes_may_come_in_a_later_file()
    {
        var client = await services.ClientAsync();
        var session = await client.CreateAsync("""{ "experts": ["y", "weight"], "algorithm": { "name": "mean" } }""");

        (await client.PostAsync($"{session}/batch", "date,y,weight\nmon,1,3", "text/csv")).Ok();
        (await client.PostAsync($"{session}/batch", "date,actual\nmon,5", "text/csv")).Ok();

        Assert.Equal(9, (double)(await client.GetAsync($"{session}/regret")).Ok()["loss"]);
    }

    [Theory]
    [MemberData(nameof(Sessions))]
    public async Task An_export_imports_to_the_same_log_with_late_corrected_and_voided_outcomes(
        Store store,
        string configuration,
        int size
    )
    {
        var client = await services.ClientAsync(store);
        var original = await client.CreateAsync(configuration);
        var copy = await client.CreateAsync(configuration);
        (await client.PostAsync($"{original}/batch", new { rounds = Story(configuration, size) })).Ok();

        var file = await ExportAsync(client, original);
        for (var attempt = 0; attempt < 2; attempt++)
        {
            (await client.PostAsync($"{copy}/batch", file.Text, "text/csv")).Ok();
        }

        Assert.Equal("text/csv", file.MediaType);
        Assert.Equal(file.Text, (await ExportAsync(client, copy)).Text);
        Assert.Equal(
            (await client.GetAsync($"{original}/regret")).Text,
            (await client.GetAsync($"{copy}/regret")).Text
        );
        Assert.Equal(await RoundsAsync(original), await RoundsAsync(copy));

        async Task<List<string>> RoundsAsync(string session) =>
            [
                .. (await client.GetAsync($"{session}/rounds"))
                    .Ok()["rounds"]
                    .AsArray()
                    .Select(round => $"{round["round"]} {round["forecast"]} {round["outcome"]}"),
            ];
    }

    [Fact]
    public async Task An_export_keeps_formulas_as_text_and_numbers_as_numbers()
    {
        var client = await services.ClientAsync();
        var session = await client.CreateAsync("""{ "algorithm": { "name": "mean" } }""");
        (
            await client.PostAsync(
                $"{session}/batch",
                """
                { "rounds": [ { "round": "=1+1", "predictions": { "@a": -1, "b;=c": -3 }, "outcome": 0.5 },
                              { "round": "-2", "predictions": { "+d": 4 } } ] }
                """
            )
        ).Ok();
        const string Header = "round,'@a,\"b;=c\",'+d,outcome,asOf,final,void,discount,weight,issued:forecast\r\n";
        const string First = "'=1+1,-1,-3,,0.5,,,,,,-2\r\n";
        const string Second = "'-2,,,4,,,,,,,4\r\n";

        Assert.Equal(Header + First + Second, (await ExportAsync(client, session)).Text);
        Assert.Equal(Header + First, (await ExportAsync(client, session, "?limit=1")).Text);
        Assert.Equal(Header + Second, (await ExportAsync(client, session, "?cursor=1")).Text);
        Assert.Equal(Header + Second, (await ExportAsync(client, session, "?status=open")).Text);
        (await ExportAsync(client, "/v1/sessions/none")).IsProblem(404);
    }

    [Fact]
    public async Task No_damaged_file_gets_a_500()
    {
        var client = await services.ClientAsync();
        var session = await client.CreateAsync();
        var statuses = new HashSet<int>();
        for (var seed = 0; seed < 400; seed++)
        {
            var reply = await client.PostAsync(
                seed % 3 == 0 ? $"{session}/batch" : "/v1/backtests?algorithms=auto,ogd",
                DamagedFiles.Next(new Random(seed)),
                "application/octet-stream"
            );
            Assert.True(reply.Status < 500, $"Seed {seed}: {reply.Text}");
            statuses.Add(reply.Status);
        }

        Assert.Superset(new HashSet<int> { 200, 400, 422 }, statuses);
    }

    private static Task<Reply> ExportAsync(Client client, string session, string query = "") =>
        new Client(client.Address) { Headers = { ["Accept"] = "text/csv" } }.GetAsync($"{session}/rounds{query}");

    private static List<object> Story(string configuration, int size)
    {
        var random = new Random(3);
        var steps = new List<object>();
        var clock = DateTimeOffset.UnixEpoch;
        bool Has(string word) => configuration.Contains(word, StringComparison.Ordinal);
        object Prediction() =>
            (size, random.NextDouble() / 2) switch
            {
                (1, var low) => low,
                (_, var low) => new[] { low, 1 - low },
            };
        object Label() => random.Next(2) == 0 ? "NA" : "=b[1]";
        object Number() => Has("vector") ? Prediction() : random.Next(2);
        object Outcome() => Has("labels") ? Label() : Number();
        string[] keys = [.. Enumerable.Range(0, 30).Select(round => $"r{round}"), .. AwkwardKeys];
        foreach (var (index, round) in keys.Index())
        {
            steps.Add(
                new
                {
                    round,
                    predictions = AwkwardNames
                        .Where((_, expert) => expert == index % 3 || random.Next(3) > 0)
                        .ToDictionary(name => name, _ => Prediction()),
                    features = Has("ogd")
                        ? new Dictionary<string, double> { ["round"] = random.NextDouble(), ["f"] = -index }
                        : null,
                    discount = index % 7 == 6 && !Has("ogd") ? 0.5 : (double?)null,
                    weight = index % 5 == 4 ? 2.5 : (double?)null,
                    outcome = random.Next(2) == 0 ? Outcome() : null,
                }
            );
            var earlier = keys[random.Next(index + 1)];
            clock += TimeSpan.FromMilliseconds(500);
            steps.Add(
                random.Next(5) == 0
                    ? new
                    {
                        round = earlier,
                        @void = true,
                        asOf = clock,
                    }
                    : new
                    {
                        round = earlier,
                        outcome = Outcome(),
                        asOf = clock,
                        final = random.Next(4) == 0,
                    }
            );
        }

        return steps;
    }
}
