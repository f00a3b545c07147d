namespace AggregationService.Api.Tests.Routes;

public class RoundTests(Services services)
{
    private const string MLPoly = """{ "algorithm": { "name": "ml-poly" } }""";

    [Theory]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public async Task A_round_is_forecast_scored_and_learned_from(Store store)
    {
        var client = await services.ClientAsync(store);
        var session = await client.CreateAsync("""{ "algorithm": { "name": "mean" }, "prior": { "gam": 3 } }""");

        var forecast = await client.PostAsync(
            $"{session}/rounds",
            """{ "round": "d1", "predictions": { "gam": 100, "ar": 60, "gbm": null } }"""
        );
        var outcome = await client.PutAsync($"{session}/rounds/d1/outcome", new { outcome = 95 });
        var regret = (await client.GetAsync($"{session}/regret")).Ok();

        Assert.Equal(
            (201, """{"round":"d1","index":1,"forecast":90,"weights":{"gam":0.75,"ar":0.25}}"""),
            (forecast.Status, forecast.Text)
        );
        Assert.Equal("""{"round":"d1","loss":25,"expertLosses":{"gam":25,"ar":1225},"regret":0}""", outcome.Text);
        JsonAssert.Holds(
            JsonNode.Parse("""{"rounds":1,"loss":1225,"regret":-1200,"weight":0.25,"verdict":"undecided"}"""),
            regret["experts"]["ar"],
            "ar"
        );
        Assert.Equal(("gam", false), ((string)regret["bestExpert"], (bool)regret["guarantee"]["applies"]));
    }

    [Theory]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public async Task An_identical_retry_gets_the_stored_answer_and_an_altered_one_a_conflict(Store store)
    {
        var client = await services.ClientAsync(store);
        var session = await client.CreateAsync(MLPoly);
        var first = await client.PostAsync(
            $"{session}/rounds",
            """{ "round": "a", "predictions": { "Éa": 1, "b": 3 } }"""
        );
        (
            await client.PostAsync(
                $"{session}/batch",
                """
                { "rounds": [ { "round": "a", "outcome": 1 }, { "round": "b", "predictions": { "b": 3 },
                  "outcome": 1 } ] }
                """
            )
        ).Ok();

        var again = await client.PostAsync(
            $"{session}/rounds",
            """{ "round": "a", "predictions": { " B": 3, "e\u0301A": 1, "c": null }, "discount": 1 }"""
        );

        Assert.Equal((200, first.Text), (again.Status, again.Text));
        (
            await client.PostAsync(
                $"{session}/rounds",
                """{ "round": "a", "predictions": { "Éa": 1, "b": 3, "c": 2 } }"""
            )
        ).IsProblem(409, "'a'", "other inputs");
        Assert.Equal(
            ["Éa", "b"],
            (await client.GetAsync($"{session}/regret")).Ok()["experts"].AsObject().Select(expert => expert.Key)
        );
    }

    [Theory]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public async Task A_picked_key_is_the_index_unless_that_is_taken(Store store)
    {
        var client = await services.ClientAsync(store);
        var session = await client.CreateAsync();
        (
            await client.PostAsync(
                $"{session}/batch",
                """
                { "rounds": [ { "round": 3, "predictions": { "a": 1 }, "outcome": 1 }, { "predictions": { "a": 1 },
                  "outcome": 1 } ] }
                """
            )
        ).Ok();

        Assert.Equal(
            "3-2",
            (string)(await client.PostAsync($"{session}/rounds", """{ "predictions": { "a": 1 } }""")).Ok()["round"]
        );
        Assert.Equal(
            ["3", "2", "3-2"],
            (await client.GetAsync($"{session}/rounds"))
                .Ok()["rounds"]
                .AsArray()
                .Select(round => (string)round["round"])
        );
    }

    [Theory]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public async Task Any_key_that_is_accepted_works_in_a_url(Store store)
    {
        var client = await services.ClientAsync(store);
        string[] keys =
        [
            "03/01/2026 00:30",
            "a/b",
            "a%2Fb",
            "a%252Fb",
            "../x",
            "a?b#c",
            " a+b ",
            @"a\b",
            "A/B",
            "'; DROP TABLE rounds; --",
            "...",
            "/",
            "%",
            string.Concat(Enumerable.Repeat("😀", 200)),
        ];
        var session = await client.CreateAsync(
            new { id = $"{Client.NewId()}/%2F é{string.Concat(Enumerable.Repeat("😀", 160))}" }
        );
        foreach (var (index, key) in keys.Index())
        {
            var opened = await client.PostAsync($"{session}/rounds", new { round = key, predictions = new { a = 1 } });
            var path = $"{session}/rounds/{Uri.EscapeDataString(key)}";
            Assert.Equal(path, opened.Headers.Location.OriginalString);
            Assert.Equal(
                key,
                (string)(await client.PutAsync($"{path}/outcome", new { outcome = index })).Ok()["round"]
            );
            Assert.Equal(index + 1, (int)(await client.GetAsync(path)).Ok()["index"]);
        }

        foreach (var key in (string[])["", " ", ".", "..", "a\0", "a\n"])
        {
            (await client.PostAsync($"{session}/rounds", new { round = key, predictions = new { a = 1 } })).IsProblem(
                422,
                "round"
            );
        }

        (
            await client.PostAsync($"{session}/batch", new { rounds = new[] { new { round = "a\0", outcome = 1 } } })
        ).IsProblem(404, "Step 1");
    }

    [Theory]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public async Task A_slow_retry_undoes_no_correction_and_the_history_keeps_every_report(Store store)
    {
        var client = await services.ClientAsync(store);
        var session = await client.CreateAsync(MLPoly);
        var path = $"{session}/rounds/a/outcome";
        (await client.PostAsync($"{session}/rounds", """{ "round": "a", "predictions": { "x": 1 } }""")).Ok();

        (await client.PutAsync(path, new { outcome = 1, asOf = "2026-03-01T00:00:00Z" })).Ok();
        (await client.PutAsync(path, new { outcome = 2, asOf = "2026-03-02T01:00:00+01:00" })).Ok();
        (await client.PutAsync(path, new { outcome = 2, asOf = "2026-03-02" })).Ok();
        (await client.PutAsync(path, new { outcome = 1, asOf = "2026-03-01T00:00:00Z" })).IsProblem(409, "later");
        (await client.PutAsync($"{path}?asOf=2026-03-01", new { outcome = 1 })).IsProblem(409, "later");
        (await client.DeleteAsync($"{path}?as_of=2026-03-01")).IsProblem(422, "'as_of'");
        (await client.DeleteAsync($"{path}?asOf=2026-03-01T12:00:00Z")).IsProblem(409, "later");
        Assert.Equal(204, (await client.DeleteAsync($"{path}?asOf=2026-03-03T00:00:00+00:00")).Status);
        (await client.PutAsync(path, new { outcome = 2, asOf = "2026-03-02" })).IsProblem(409, "later");
        Assert.Equal(1, (int)(await client.GetAsync($"{session}/regret")).Ok()["openRounds"]);
        (await client.PutAsync(path, new { outcome = 4, asOf = "2026-03-03" })).Ok();
        (await client.DeleteAsync(path, new { asOf = "2026-03-03" })).IsProblem(409, "later");

        var round = (await client.GetAsync($"{session}/rounds/a")).Ok();
        Assert.Equal([1, 2, null, 4], round["outcomes"].AsArray().Select(report => (int?)report["outcome"]));
        Assert.Equal((4, 9), ((int)round["outcome"], (int)round["loss"]));
    }

    [Theory]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public async Task Rounds_are_listed_in_pages_either_way_and_by_status(Store store)
    {
        var client = await services.ClientAsync(store);
        var session = await client.CreateAsync(MLPoly);
        (
            await client.PostAsync(
                $"{session}/batch",
                new
                {
                    rounds = Enumerable
                        .Range(1, 7)
                        .Select(t => new { predictions = new { a = t }, outcome = t % 3 == 0 ? (int?)null : t }),
                }
            )
        ).Ok();

        async Task<string> PagesAsync(string query, string cursor = null)
        {
            var page = (
                await client.GetAsync($"{session}/rounds?limit=3&{query}{(cursor is null ? "" : $"&cursor={cursor}")}")
            ).Ok();
            return string.Concat(page["rounds"].AsArray().Select(round => round["index"]))
                + (page["next"] is { } next ? $"|{await PagesAsync(query, (string)next)}" : "");
        }

        Assert.Equal("123|456|7", await PagesAsync(""));
        Assert.Equal("765|432|1", await PagesAsync("order=desc"));
        Assert.Equal("36", await PagesAsync("status=open"));
        Assert.Equal("754|21", await PagesAsync("status=scored&order=desc"));
        (await client.GetAsync($"{session}/rounds?status=shut")).IsProblem(422, "open, scored");
    }

    [Fact]
    public async Task A_preview_gives_the_next_forecast_and_stores_nothing()
    {
        var client = await services.ClientAsync();
        var session = await client.CreateAsync();
        (
            await client.PostAsync(
                $"{session}/batch",
                """{ "rounds": [ { "predictions": { "a": 1, "b": 4 }, "outcome": 2 } ] }"""
            )
        ).Ok();
        var before = (await client.GetAsync(session)).Text;
        var inputs = """{ "round": "next", "predictions": { "a": 2, "b": 5, "newcomer": 3 } }""";

        var preview = await client.PostAsync($"{session}/preview", inputs);

        Assert.Equal(before, (await client.GetAsync(session)).Text);
        Assert.Equal(preview.Text, (await client.PostAsync($"{session}/rounds", inputs)).Text);
    }

    [Fact]
    public async Task A_skipped_expert_is_named_with_the_reason_in_the_reply_and_the_history()
    {
        var client = await services.ClientAsync();
        var session = await client.CreateAsync(
            """
            { "forecast": { "kind": "quantiles", "levels": [0.25, 0.75] },
              "algorithm": { "name": "ml-poly", "perComponent": true }, "invalidPredictions": "skip" }
            """
        );

        var reply = (
            await client.PostAsync(
                $"{session}/rounds",
                """
                { "round": "a", "predictions": { "away": null, "crossed": [2, 1], "short": 1, "good": [1, 3],
                  "fine": [3, 5] } }
                """
            )
        ).Ok();

        Assert.Equal("[2,4]", reply["forecast"].ToJsonString());
        Assert.Equal("""{"good":[0.5,0.5],"fine":[0.5,0.5]}""", reply["componentWeights"].ToJsonString());
        Assert.Contains("crossing", (string)reply["skipped"]["crossed"]);
        Assert.Contains("takes 2", (string)reply["skipped"]["short"]);
        Assert.Equal(
            reply["skipped"].ToJsonString(),
            (await client.GetAsync($"{session}/rounds/a")).Ok()["skipped"].ToJsonString()
        );
    }

    [Theory]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public async Task A_few_outcomes_among_many_open_rounds_are_all_replayed_and_charted(Store store)
    {
        var client = await services.ClientAsync(store);
        var session = await client.CreateAsync("""{ "algorithm": { "name": "mean" } }""");
        var rounds = Enumerable
            .Range(1, 4000)
            .Select(t => new { predictions = new { a = 0 }, outcome = t % 100 == 0 ? 1 : (int?)null });
        (await client.PostAsync($"{session}/batch", new { rounds })).Ok();

        (
            await client.PostAsync(
                $"{session}/batch",
                """
                { "rounds": [ { "round": "7", "outcome": 2 }, { "round": "200", "void": true },
                  { "round": "3950", "outcome": 3 } ] }
                """
            )
        ).Ok();

        var points = (await client.GetAsync($"{session}/regret/history")).Ok()["points"].AsArray();
        Assert.Equal((41, 39 + 4 + 9), (points.Count, (int)points[^1]["loss"]));
    }

    [Theory]
    [InlineData(100)]
    [InlineData(5000)]
    public async Task The_regret_history_is_thinned_and_follows_a_correction(int rounds)
    {
        var client = await services.ClientAsync(Store.Postgres);
        var session = await client.CreateAsync("""{ "algorithm": { "name": "mean" } }""");
        (
            await client.PostAsync(
                $"{session}/batch",
                new
                {
                    rounds = Enumerable
                        .Range(1, rounds)
                        .Select(_ => new { predictions = new { a = 0, b = 2 }, outcome = 0 }),
                }
            )
        ).Ok();
        (await client.PutAsync($"{session}/rounds/20/outcome", new { outcome = 1 })).Ok();

        var points = (await client.GetAsync($"{session}/regret/history?points=50")).Ok()["points"].AsArray();

        Assert.InRange(points.Count, 25, 50);
        Assert.Equal(rounds, (int)points[^1]["index"]);
        Assert.All(points, point =>
            Assert.Equal((int)point["index"] - ((int)point["index"] >= 20 ? 2 : 0), (double)point["experts"]["a"])
        );
    }
}
