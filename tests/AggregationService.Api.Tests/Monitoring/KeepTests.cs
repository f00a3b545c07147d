using System.Text.RegularExpressions;
using AggregationService.Api.Tests.Faults;
using static AggregationService.Api.Tests.Monitoring.Shop;

namespace AggregationService.Api.Tests.Monitoring;

public class KeepTests(Services services)
{
    [Theory]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public async Task A_trimmed_session_goes_on_like_its_twin_through_a_rebuild_and_a_move(Store store)
    {
        var client = await services.ClientAsync(store);
        var session = await client.StartAsync("""{ "keep": 30, "intervals": [0.8] }""", Days(1, 600));
        var twin = await client.StartAsync("""{ "intervals": [0.8] }""", Days(1, 600));

        await IsTrimmedAsync(client, session, 570);
        var copy = await client.CopyAsync(session);
        await ForgetStateAsync(services.SettingsOf(store), session);

        JsonObject[] sequel = [new() { ["round"] = "d590", ["outcome"] = 80 }, .. Days(601, 605)];
        var expected = await client.PlayAsync(twin, sequel);
        foreach (var path in (string[])[session, copy])
        {
            Assert.Equal(expected, await client.PlayAsync(path, sequel));
            Assert.Equal(
                (await client.GetAsync($"{twin}/regret")).Text,
                (await client.GetAsync($"{path}/regret")).Text
            );
            (await client.GetAsync($"{path}/rounds/d1")).IsProblem(410, "'d1'", "trimmed");
            (await client.PutAsync($"{path}/rounds/d570/outcome", new { outcome = 1 })).IsProblem(410);
            (await client.DeleteAsync($"{path}/rounds/d570/outcome")).IsProblem(410);
            (await client.PostAsync($"{path}/rounds", Day(7).Without("outcome"))).IsProblem(410);
            (await client.PostAsync($"{path}/batch", new { rounds = Days(560, 606) })).IsProblem(410, "Step 1");
            Assert.Empty((await client.ReadAsync($"{path}/rounds?status=open"))["rounds"].AsArray());
        }
    }

    [Fact]
    public async Task Whatever_reads_the_log_sees_the_kept_rounds_and_a_new_algorithm_says_so()
    {
        var client = await services.ClientAsync();
        var session = await client.StartAsync(Poly, Days(1, 100));
        (await client.PatchAsync(session, new { keep = 20 })).Ok();
        await IsTrimmedAsync(client, session, 80);
        Assert.Null((await client.PatchAsync(session, """{ "keep": null }""")).Ok()["keep"]);
        var loss = (double)(await client.ReadAsync($"{session}/regret"))["loss"];

        var window = await client.ReadAsync($"{session}/regret?last=50");
        Assert.Equal(20, (int)window["rounds"]);
        Assert.Contains("trimmed", (string)window["note"]);
        Assert.Null((await client.ReadAsync($"{session}/regret?last=20"))["note"]);
        foreach (var list in (string[])["", "?order=desc", "?status=scored", "?status=scored&order=desc&limit=20"])
        {
            var page = await client.ReadAsync($"{session}/rounds{list}");
            Assert.Equal((20, null), (page["rounds"].AsArray().Count, (string)page["next"]));
        }

        Assert.Equal(81, (int)(await client.ReadAsync($"{session}/timeline"))["points"][0]["index"]);
        Assert.Equal(
            loss,
            (double)(await client.ReadAsync($"{session}/regret/history"))["points"].AsArray()[^1]["loss"]
        );
        Assert.Equal(20, (await client.ReadAsync($"{session}/revisions"))["experts"]["ar"]["pairs"].AsArray().Count);
        Assert.Equal(20, (int)(await client.ReadAsync($"{session}/oracles"))["rounds"]);

        var patched = (await client.PatchAsync(session, """{ "algorithm": { "name": "auto" } }""")).Ok();
        var twin = await client.StartAsync("{}", Days(81, 100));

        Assert.Contains("the first 80", (string)patched["note"]);
        Assert.Equal(loss, (double)(await client.ReadAsync($"{session}/regret"))["loss"]);
        var copy = await client.CopyAsync(session);
        var expected = await client.PlayAsync(twin, Days(101, 110));
        Assert.Equal(expected, await client.PlayAsync(session, Days(101, 110)));
        Assert.Equal(expected, await client.PlayAsync(copy, Days(101, 110)));
    }

    [Fact]
    public async Task A_round_that_awaits_its_outcome_stays_and_a_newcomer_since_the_cut_can_be_joined()
    {
        var client = await services.ClientAsync();
        JsonObject[] days = [.. Days(1, 9), Day(10).Without("outcome"), .. Days(11, 30), .. Days(31, 40, "new")];
        var session = await client.StartAsync("""{ "keep": 15, "algorithm": { "name": "ml-poly" } }""", days);
        var twin = await client.StartAsync(Poly, Days(1, 40, "new"));

        await IsTrimmedAsync(client, session, 9);
        await client.PlayAsync(session, Days(10, 10));
        await IsTrimmedAsync(client, session, 25);

        (await client.PatchAsync(session, """{ "rename": { "ar": "naive" } }""")).IsProblem(410, "trimmed");
        (await client.PatchAsync(session, """{ "rename": { "gam": "new" } }""")).Ok();
        Assert.Equal(
            await client.PlayAsync(twin, Days(41, 45, "new")),
            await client.PlayAsync(session, Days(41, 45, "new"))
        );
    }

    [Fact]
    public async Task An_export_with_a_damaged_cut_or_edited_changes_is_refused_or_harmless()
    {
        var client = await services.ClientAsync();
        var session = await client.StartAsync(Poly, Days(1, 6));
        (await client.PatchAsync(session, """{ "keep": 2, "rename": { "gam": "g" }, "retire": ["ar"] }""")).Ok();
        await IsTrimmedAsync(client, session, 4);
        var export = (await client.GetAsync($"{session}/export")).Text;
        Task<Reply> ImportAsync(object body) =>
            client.PostAsync($"/v1/sessions/import?id={Client.NewId()}", body, "application/x-ndjson");

        (await ImportAsync(Regex.Replace(export, "\"state\":\"(.{20})....", "\"state\":\"$1dent"))).IsProblem(
            422,
            "cut",
            "damaged"
        );
        (await ImportAsync(export.Replace("\"retired\":[\"ar\"]", "\"retired\":[\"who\"]"))).IsProblem(
            422,
            "amendments"
        );
        var random = new Random(7);
        for (var i = 0; i < 60; i++)
        {
            var reply = await ImportAsync(Routes.Fuzz.Mangle(export, random));
            var next =
                reply.Status == 201
                    ? await client.PostAsync($"{reply.Headers.Location}/batch", new { rounds = Days(6, 8) })
                    : reply;
            Assert.True(next.Status < 500, $"Edit {i}: {next.Text}");
        }
    }

    [Fact]
    public async Task A_damaged_cut_is_never_built_on_and_holds_up_no_other_session()
    {
        var settings = await services.NewStoreAsync();
        await using var service = await ServiceProcess.StartAsync(settings);
        var client = new Client(service);
        var damaged = await client.StartAsync(new { id = "a", keep = 5 }, Days(1, 10));
        await IsTrimmedAsync(client, damaged, 5);

        await Backdoor.RunAsync(settings, "UPDATE cuts SET state = substr(state, 1, length(state) - 1)");
        await client.PlayAsync(damaged, Days(11, 20));
        await IsTrimmedAsync(client, await client.StartAsync(new { id = "b", keep = 5 }, Days(1, 10)), 5);

        await Eventually.LogsAsync(service, "trimmed rounds is damaged");
        Assert.Equal(5, (int)(await client.ReadAsync(damaged))["trimmedRounds"]);
        Assert.Equal(500, (await client.GetAsync($"{damaged}/export")).Status);
    }

    private static Task IsTrimmedAsync(Client client, string session, int rounds) =>
        Eventually.HoldsAsync(
            async () => (int)(await client.ReadAsync(session))["trimmedRounds"] == rounds,
            "the trimming"
        );
}
