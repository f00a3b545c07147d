using AggregationService.Api.Tests.Faults;
using AggregationService.Core;
using AggregationService.Core.Panels.Pages;

namespace AggregationService.Api.Tests.Panels;

/// <summary>Whatever happens to a stored panel, it goes on as a twin does to which nothing has happened.</summary>
public class PanelUpkeepTests(Services services)
{
    private static readonly Stores Stores = new(5);

    [Theory]
    [InlineData(Store.Sqlite, Store.Postgres)]
    [InlineData(Store.Postgres, Store.Sqlite)]
    public async Task A_changed_panel_moves_to_another_store_by_way_of_the_library(Store from, Store to)
    {
        var source = await services.ClientAsync(from);
        var panel = await source.CreatePanelAsync(new { intervals = new[] { 0.9 }, labels = new { team = "retail" } });
        await Stores.PlayAsync(source, panel, 0, 5);
        (await source.PatchAsync(panel, new { retire = new[] { "poor" }, discount = 0.9 })).Ok();
        var export = (await source.GetAsync($"{panel}/export")).Bytes;
        using var saved = new MemoryStream();
        Panel.Load(new MemoryStream(export)).Save(saved);

        var destination = await services.ClientAsync(to);
        (await destination.PostAsync("/v1/panels/import", export[..^20])).IsProblem(400, "Line");
        (await destination.PostAsync("/v1/sessions/import", export)).IsProblem(422);
        Assert.Equal(201, (await destination.PostAsync("/v1/panels/import", saved.ToArray())).Status);
        (await destination.PostAsync("/v1/panels/import", export)).IsProblem(409, "exists");
        Assert.Equal(export, (await destination.GetAsync($"{panel}/export")).Bytes);
        var imported = (await destination.GetAsync($"/v1/panels?search={panel.Split('/')[^1]}")).Ok()["panels"][0];
        Assert.Equal((string)imported["createdAt"], (string)imported["lastOutcomeAt"]);
        await AssertTwinsAsync(source, panel, destination, panel, firstNight: 6);
    }

    [Theory]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public async Task Damaged_scores_and_learners_are_rebuilt_from_the_log(Store store)
    {
        var (client, panel, twin) = await PlayTwinsAsync(store, "{}", lastNight: 5);
        foreach (
            var (kinds, night) in new[]
            {
                ($"kind = {(int)PageKind.Learners}", 6),
                ($"kind >= {(int)PageKind.Ledger}", 8),
            }
        )
        {
            var damage =
                $"UPDATE panel_pages SET data = substr(data, 2) WHERE {kinds} AND panel_id = '{panel.Split('/')[^1]}'";
            await Backdoor.RunAsync(services.SettingsOf(store), damage);
            await AssertTwinsAsync(client, twin, client, panel, night);
        }
    }

    [Theory]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public async Task A_mistyped_origin_is_withdrawn(Store store)
    {
        var (client, panel, twin) = await PlayTwinsAsync(store, "{}", lastNight: 3);
        (await client.PostTableAsync($"{panel}/forecasts", Stores.Forecasts(4).Replace("2026", "2062"))).Ok();
        var late = (await client.PostTableAsync($"{panel}/forecasts?preview=true", Stores.Forecasts(4))).Ok();
        Assert.Contains("DELETE", (string)late["table"]["notes"].AsArray()[^1]);
        (await client.DeleteAsync($"{panel}/forecasts")).IsProblem(422, "origin=");
        Assert.Equal(204, (await client.DeleteAsync($"{panel}/forecasts?origin=2062-03-06")).Status);
        await AssertTwinsAsync(client, twin, client, panel, firstNight: 4);
    }

    [Theory]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public async Task Old_origins_are_trimmed_in_the_background_and_are_then_gone(Store store)
    {
        var (client, panel, twin) = await PlayTwinsAsync(store, """{ "keep": 4 }""", lastNight: 11);
        var count =
            "SELECT count(*) FROM panel_pages WHERE kind = "
            + $"{(int)PageKind.Forecasts} AND panel_id = '{panel.Split('/')[^1]}'";
        await Eventually.HoldsAsync(
            async () => (long)await Backdoor.RunAsync(services.SettingsOf(store), count) == 2 * 5,
            "trimming"
        );
        Assert.Equal(Stores.Day(7), (string)(await client.GetAsync(panel)).Ok()["trimmedOrigin"]);
        (await client.PostTableAsync($"{panel}/forecasts", Stores.Forecasts(7))).IsProblem(410, "keeps");
        (await client.PostTableAsync($"{panel}/outcomes", Stores.Outcomes(2))).IsProblem(410, "keeps");
        (await client.GetAsync($"{panel}/forecasts?origin={Stores.Day(2)}")).IsProblem(410);
        Assert.Contains("trimmed", (string)(await client.GetAsync($"{panel}/regret?last=28")).Ok()["note"]);
        await AssertTwinsAsync(client, twin, client, panel, firstNight: 12);
        Assert.Contains(
            "trimmed",
            (string)(await client.PatchAsync(panel, new { algorithm = new { name = "boa" } })).Ok()["note"]
        );
    }

    private static async Task AssertTwinsAsync(
        Client client,
        string panel,
        Client otherClient,
        string other,
        int firstNight
    )
    {
        var expected = await Stores.PlayAsync(client, panel, firstNight, firstNight + 1);
        JsonAssert.Holds(expected, await Stores.PlayAsync(otherClient, other, firstNight, firstNight + 1), "rows");
        JsonAssert.Holds(
            (await client.GetAsync($"{panel}/regret")).Ok(),
            (await otherClient.GetAsync($"{other}/regret")).Ok(),
            "scores"
        );
    }

    private async Task<(Client Client, string Panel, string Twin)> PlayTwinsAsync(
        Store store,
        string configuration,
        int lastNight
    )
    {
        var client = await services.ClientAsync(store);
        var panel = await client.CreatePanelAsync(configuration);
        var twin = await client.CreatePanelAsync();
        await Stores.PlayAsync(client, panel, 0, lastNight);
        await Stores.PlayAsync(client, twin, 0, lastNight);
        return (client, panel, twin);
    }
}
