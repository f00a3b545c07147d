namespace AggregationService.Api.Tests.Routes;

public class SessionTests(Services services)
{
    [Theory]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public async Task A_session_tells_a_client_all_that_it_needs_to_resume(Store store)
    {
        var client = await services.ClientAsync(store);
        var session = await client.CreateAsync(new { algorithm = new { name = "ml-poly" } });
        (
            await client.PostAsync(
                $"{session}/batch",
                """
                { "rounds": [ { "round": "a", "predictions": { "x": 1, "y": 3 }, "outcome": 1 },
                  { "round": "b", "predictions": { "x": 5, "y": 7 } } ] }
                """
            )
        ).Ok();

        var state = (await client.GetAsync(session)).Ok();

        Assert.Equal(
            ("point", "square", true, "replay", 1.0),
            (
                (string)state["forecast"]["kind"],
                (string)state["loss"]["name"],
                (bool)state["algorithm"]["gradient"],
                (string)state["revisions"]["policy"],
                (double)state["discount"]
            )
        );
        Assert.Equal("""{"x":1,"y":0}""", state["weights"].ToJsonString());
        Assert.Equal("""["b"]""", state["openRoundKeys"].ToJsonString());
        Assert.Equal(
            ("b", 5.0, "open"),
            (
                (string)state["lastRound"]["round"],
                (double)state["lastRound"]["forecast"],
                (string)state["lastRound"]["status"]
            )
        );
    }

    [Theory]
    [InlineData("""{}""", 200)]
    [InlineData("""{ "algorithm": { "name": "aggregating" } }""", 200)]
    [InlineData(
        """{ "experts": ["B", " a"], "prior": { "A": 2, "b": 1 }, "discount": 1.0, "labels": { "team": "grid" } }""",
        200
    )]
    [InlineData("""{ "forecast": { "kind": "point", "range": [0.0, 1e1] }, "loss": { "name": "square" } }""", 200)]
    [InlineData("""{ "experts": ["a"] }""", 409)]
    [InlineData("""{ "prior": { "a": 3 } }""", 409)]
    [InlineData("""{ "labels": { "team": "gas" } }""", 409)]
    [InlineData("""{ "algorithm": { "name": "mean" } }""", 409)]
    [InlineData("""{ "forecast": { "range": [0, 11] } }""", 409)]
    [InlineData("""{ "intervals": [0.9] }""", 409)]
    [InlineData("""{ "discount": 1e999 }""", 422)]
    public async Task Creating_again_succeeds_if_the_members_sent_agree(string members, int status)
    {
        var client = await services.ClientAsync();
        var id = Client.NewId();
        var first = await client.PostAsync(
            "/v1/sessions",
            $$"""
            { "id": "{{id}}", "experts": ["a", "b"], "prior": { "a": 2 }, "forecast": { "range": [0, 10] },
              "algorithm": { "name": "aggregating" }, "labels": { "team": "grid" } }
            """
        );
        var again = JsonNode.Parse(members);
        again["id"] = id;

        Assert.Equal((201, $"/v1/sessions/{id}"), (first.Status, first.Headers.Location.ToString()));
        Assert.Equal(status, (await client.PostAsync("/v1/sessions", again)).Status);
    }

    [Theory]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public async Task Sessions_are_listed_in_pages_by_label_and_by_text(Store store)
    {
        var client = await services.ClientAsync(store);
        var team = Client.NewId();
        foreach (var name in (string[])["é", "B", "a%_", "c"])
        {
            await client.CreateAsync(
                new { id = $"{team}-{name}", labels = new { team, site = name == "c" ? "north" : "south" } }
            );
        }

        async Task<string> NamesAsync(string query) =>
            string.Join(
                ' ',
                (await client.GetAsync($"/v1/sessions?label=team={team}&{query}"))
                    .Ok()["sessions"]
                    .AsArray()
                    .Select(entry => ((string)entry["id"])[33..])
            );
        var cursor = (string)(await client.GetAsync($"/v1/sessions?label=team={team}&limit=3")).Ok()["next"];

        Assert.Equal("B a%_ c", await NamesAsync("limit=3"));
        Assert.Equal("é", await NamesAsync($"cursor={cursor}"));
        Assert.Equal("c", await NamesAsync("label=site=north"));
        Assert.Equal("c", await NamesAsync("search=NORTH"));
        Assert.Equal("é", await NamesAsync("search=-E%CC%81"));
        Assert.Equal("B", await NamesAsync($"search={team}-b"));
        Assert.Equal("a%_", await NamesAsync("search=%25"));
        (await client.GetAsync("/v1/sessions?cursor=!")).IsProblem(422, "cursor");
        (await client.GetAsync("/v1/sessions?search=%00")).IsProblem(422, "NUL");
        (await client.GetAsync("/v1/sessions?limit=many")).IsProblem(
            400,
            "limit must be given once, as a whole number"
        );
    }

    [Theory]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public async Task A_deleted_session_leaves_nothing_to_its_namesake(Store store)
    {
        var client = await services.ClientAsync(store);
        var configuration = new { id = Client.NewId(), labels = new { team = "grid" } };
        var history = new
        {
            rounds = Enumerable
                .Range(1, 40)
                .Select(t => new
                {
                    round = $"r{t}",
                    predictions = new { a = t, b = 2 * t },
                    outcome = t,
                }),
        };
        var session = await client.CreateAsync(configuration);
        var first = (await client.PostAsync($"{session}/batch", history)).Text;

        Assert.Equal(204, (await client.DeleteAsync(session)).Status);
        (await client.GetAsync($"{session}/regret")).IsProblem(404, configuration.id);
        (await client.DeleteAsync(session)).IsProblem(404);
        await client.CreateAsync(configuration);
        Assert.Equal(0, (int)(await client.GetAsync($"{session}/regret")).Ok()["rounds"]);
        Assert.Equal(first, (await client.PostAsync($"{session}/batch", history)).Text);
    }
}
