using static AggregationService.Api.Tests.Monitoring.Shop;

namespace AggregationService.Api.Tests.Monitoring;

public class PatchTests(Services services)
{
    [Theory]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public async Task Every_change_survives_a_retry_a_rebuild_and_a_move(Store store)
    {
        const string Everything = """
            { "labels": { "team": "north", "old": null }, "algorithm": { "name": "auto" }, "discount": 0.98,
              "rename": { "gam": "gam2" }, "retire": ["naive"], "keep": 1000 }
            """;
        var client = await services.ClientAsync(store);
        var creation = new
        {
            id = Client.NewId(),
            algorithm = new { name = "mean" },
            prior = new { gam = 2 },
            labels = new { old = "x" },
        };
        var session = await client.StartAsync(creation, [.. Days(1, 20), .. Days(21, 40, "gam2")]);
        var twin = await client.StartAsync(new { discount = 0.98, prior = new { gam2 = 2 } }, Days(1, 40, "gam2"));
        var loss = (double)(await client.ReadAsync($"{session}/regret"))["loss"];

        var patched = await client.PatchAsync(session, Everything);

        Assert.Equal("""{"team":"north"}""", patched.Ok()["labels"].ToJsonString());
        Assert.Equal(40, (int)Assert.Single(patched.Json["changes"].AsArray())["afterRound"]);
        Assert.Equal(patched.Text, (await client.PatchAsync(session, Everything)).Text);
        Assert.Equal(loss, (double)(await client.ReadAsync($"{session}/regret"))["loss"]);
        var copy = await client.CopyAsync(session);
        await ForgetStateAsync(services.SettingsOf(store), session);
        var expected = await client.PlayAsync(twin, Days(41, 60, "gam2").Select(day => day.Without("naive")));
        foreach (var path in (string[])[session, copy])
        {
            Assert.Equal(expected, await client.PlayAsync(path, Days(41, 60, "gam2")));
            await client.PlayAsync(path, [.. Days(1, 20), .. Days(21, 60, "gam2")]);
            Assert.Equal(
                200,
                (await client.PostAsync("/v1/sessions", creation with { id = path.Split('/')[^1] })).Status
            );
        }

        Assert.Equal((await client.GetAsync($"{session}/regret")).Text, (await client.GetAsync($"{copy}/regret")).Text);
        Assert.Single(
            (await client.ReadAsync($"/v1/sessions?label=team=north&search={creation.id}"))["sessions"].AsArray()
        );
        Assert.Empty((await client.ReadAsync($"/v1/sessions?label=old&search={creation.id}"))["sessions"].AsArray());
        (await client.PostAsync("/v1/sessions", new { creation.id, discount = 0.5 })).IsProblem(409, "discount");
    }

    [Fact]
    public async Task A_renamed_expert_keeps_its_record_and_its_place_in_the_list_of_those_allowed()
    {
        const string Listed = """{ "experts": ["ar", "gam", "naive"], "prior": { "gam": 3 } }""";
        var client = await services.ClientAsync();
        var session = await client.StartAsync(Listed, Days(1, 30));
        var twin = await client.StartAsync(Listed, Days(1, 30));

        (await client.PatchAsync(session, """{ "rename": { " GAM ": "new" } }""")).Ok();

        Assert.Equal(await client.PlayAsync(twin, Days(31, 40)), await client.PlayAsync(session, Days(31, 40, "new")));
        Assert.Equal(
            (await client.GetAsync($"{twin}/regret")).Text.Replace("gam", "new"),
            (await client.GetAsync($"{session}/regret")).Text
        );
        (await client.PostAsync($"{session}/batch", new { rounds = Days(41, 41) })).IsProblem(422, "'gam'", "new");
    }

    [Fact]
    public async Task A_join_shows_old_rounds_under_the_new_name_with_their_own_numbers()
    {
        var client = await services.ClientAsync();
        var session = await client.StartAsync(Poly, [.. Days(1, 5), .. Days(6, 9, "new")]);
        var before = await client.ReadAsync($"{session}/rounds/d8");

        (await client.PatchAsync(session, """{ "rename": { "gam": "new" } }""")).Ok();

        Assert.True(JsonNode.DeepEquals(before, await client.ReadAsync($"{session}/rounds/d8")));
        Assert.Equal(9, (int)(await client.ReadAsync($"{session}/regret"))["experts"]["new"]["rounds"]);
    }

    [Fact]
    public async Task A_new_discount_spares_a_round_that_brought_its_own()
    {
        var client = await services.ClientAsync();
        var days = Days(1, 20);
        days[9]["discount"] = 0.5;
        var session = await client.StartAsync(Poly, days);
        var twin = await client.StartAsync("""{ "algorithm": { "name": "ml-poly" }, "discount": 0.9 }""", days);

        (await client.PatchAsync(session, new { discount = 0.7 })).Ok();
        (await client.PatchAsync(session, new { discount = 0.9 })).Ok();

        Assert.Equal(await client.PlayAsync(twin, Days(21, 25)), await client.PlayAsync(session, Days(21, 25)));
        var guarantee = (await client.ReadAsync($"{session}/regret"))["guarantee"];
        Assert.Equal((false, true), ((bool)guarantee["applies"], (bool)guarantee["holdsOnReplay"]));
    }

    [Fact]
    public async Task A_retired_expert_has_no_weight_and_is_never_best_until_it_is_restored()
    {
        var client = await services.ClientAsync();
        var session = await client.StartAsync(new { algorithm = new { name = "mean" } }, Days(1, 5));

        var retired = (await client.PatchAsync(session, """{ "retire": ["gam"] }""")).Ok();
        await client.PlayAsync(session, Days(6, 6));
        var report = await client.ReadAsync($"{session}/regret?last=3");
        var alone = await client.PostAsync($"{session}/rounds", """{ "predictions": { "gam": 1 } }""");
        (await client.PatchAsync(session, """{ "restore": ["gam"] }""")).Ok();
        await client.PlayAsync(session, Days(6, 7));

        Assert.Equal("""{"gam":0,"ar":0.5,"naive":0.5}""", retired["weights"].ToJsonString());
        Assert.Equal(("ar", true), ((string)report["bestExpert"], (bool)report["experts"]["gam"]["retired"]));
        alone.IsProblem(422, "retired");
        report = await client.ReadAsync($"{session}/regret");
        Assert.Equal(("gam", 6), ((string)report["bestExpert"], (int)report["experts"]["gam"]["rounds"]));
    }

    [Fact]
    public async Task A_closed_session_takes_outcomes_and_retries_but_no_new_round()
    {
        var client = await services.ClientAsync();
        var session = await client.StartAsync(Poly, [Day(1).Without("outcome")]);

        (await client.PatchAsync(session, new { closed = true })).Ok();

        await client.PlayAsync(session, Days(1, 1));
        (await client.PostAsync($"{await client.CopyAsync(session)}/rounds", Day(2).Without("outcome"))).IsProblem(
            409,
            "closed"
        );
        (await client.PostAsync($"{session}/rounds", Day(2).Without("outcome"))).IsProblem(409, "closed");
        (await client.PatchAsync(session, new { closed = false })).Ok();
        await client.PlayAsync(session, Days(2, 2));
    }

    [Theory]
    [InlineData("""{ "rename": { "gam": "ar" } }""", 409, "both took part in round 'd1'")]
    [InlineData("""{ "rename": { "gam": "ar", "ar": "gam" } }""", 422, "two requests")]
    [InlineData("""{ "rename": { "gam": "x", "ar": "x" } }""", 409, "both took part")]
    [InlineData("""{ "rename": { "gum": "ar" } }""", 422, "'gum'")]
    [InlineData("""{ "rename": { "gam": null } }""", 422, "empty")]
    [InlineData("""{ "retire": ["gum"], "closed": true }""", 422, "gam, ar, naive")]
    [InlineData("""{ "retire": [null] }""", 422, "empty")]
    [InlineData("""{ "retire": ["ar"], "restore": ["AR"] }""", 422, "both")]
    [InlineData("""{ "algorithm": { "name": "halving" } }""", 422, "halving")]
    [InlineData("""{ "algorithm": { "eta": 1 } }""", 422, "eta")]
    [InlineData("""{ "discount": 0 }""", 422, "discount")]
    [InlineData("""{ "labels": { "a=b": "c" } }""", 422, "'='")]
    [InlineData("""{ "keep": 0 }""", 422, "keep")]
    [InlineData("""{ "loss": { "name": "absolute" } }""", 422, "loss")]
    public async Task A_wrong_patch_is_refused_whole(string patch, int status, string cause)
    {
        var client = await services.ClientAsync();
        var session = await client.StartAsync(Poly, Days(1, 2));
        var before = await client.GetAsync(session);

        (await client.PatchAsync(session, patch)).IsProblem(status, cause);

        Assert.Equal(before.Text, (await client.GetAsync(session)).Text);
    }

    [Fact]
    public async Task An_algorithm_that_cannot_learn_the_log_is_refused()
    {
        var client = await services.ClientAsync();
        var session = await client.CreateAsync(
            """{ "forecast": { "kind": "binary" }, "loss": { "name": "zero-one" } }"""
        );
        (await client.PostAsync($"{session}/rounds", """{ "predictions": { "a": 1 }, "weight": 2 }""")).Ok();

        (await client.PatchAsync(session, """{ "algorithm": { "name": "halving" } }""")).IsProblem(
            422,
            "weight of round '1'"
        );
        (await client.PatchAsync("/v1/sessions/no-such-session", "{}")).IsProblem(404);
    }
}
