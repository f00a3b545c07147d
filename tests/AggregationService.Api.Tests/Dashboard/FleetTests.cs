namespace AggregationService.Api.Tests.Dashboard;

/// <summary>An operator looks for the faults that were planted in the demo's generated stores.</summary>
[Collection(nameof(Browser))]
public sealed class FleetTests(Services services, Browser browser)
{
    private const int Stores = 20;

    private static readonly string[] Troubled = ["store-04", "store-11", "store-17"];

    [Fact]
    public async Task A_panels_first_screen_answers_the_four_questions_and_its_remedies_work()
    {
        var client = await services.ClientAsync();
        var id = Client.NewId();
        (await client.PostAsync("/v1/panels", new { id })).Ok();
        (await client.PostAsync($"/v1/panels/{id}/forecasts", Histories.Fleet(Stores), "text/csv")).Ok();
        await using var tab = await browser.OpenAsync(client, $"/#/?search={id}");
        tab.Page.Dialog += async (_, asked) => await asked.Dialog.Accept();
        await tab.SeeAsync("#panels .fault", "lgbm missing");

        await tab.ClickAsync(".panel-name");

        await tab.SeeAsync("#answer-rivals", "Yes, it beats every model");
        await tab.SeeAsync("#answer-rivals", "less loss than the best model, lgbm_v2.");
        await tab.SeeAsync("#answer-trouble", $"3 of {Stores}");
        Assert.Equal(Troubled, (await tab.TextsAsync("#answer-trouble a")).Order());
        Assert.Equal(Troubled, (await tab.TextsAsync("#trouble .series-name"))[..3].Order());
        await tab.SeeAsync("#answer-models", $"prophet sent {2 * 7 * Stores} wild values, last on 2025-03-07");
        await tab.SeeAsync("#answer-models", "lgbm stopped after 2025-02-17, and lgbm_v2 began on 2025-02-18");
        await tab.SeeAsync("#answer-retire", "Yes, naive");
        Assert.InRange(await BottomOfAsync(tab, ".answers"), 100, tab.Page.Viewport.Height);

        // Two broken nights leave prophet well ahead of the model that is always poor.
        Assert.Equal(
            ["lgbm_v2 best", "ets", "prophet", "naive", "lgbm missing"],
            (await tab.TextsAsync("#experts td:first-child"))[2..].Select(text => text.Replace("new", "").Trim())
        );
        Assert.Equal(2, (await tab.TextsAsync("#activity .screened")).Length);

        await tab.ClickAsync("#retirement td button");
        await tab.SeeAsync("#events", "naive is retired");
        await tab.ClickAsync("#events li button");
        await tab.SeeAsync("#answer-models .headline", "1 broke");
        await tab.Page.WaitForFunctionAsync("() => !document.querySelector('#events').innerText.includes('renamed')");
        var experts = (await client.GetAsync($"/v1/panels/{id}/regret")).Ok()["experts"].AsObject();
        Assert.Equal((false, true), (experts.ContainsKey("lgbm"), (bool)experts["naive"]["retired"]));

        await tab.Page.SetViewportAsync(new() { Width = 360, Height = 740 });
        Assert.InRange(await tab.Page.EvaluateExpressionAsync<int>("document.documentElement.scrollWidth"), 300, 360);

        var worst = (await tab.TextsAsync("#trouble .series-name"))[0];
        await tab.ClickAsync("#trouble tbody tr:first-child td:last-child a");
        await tab.SeeAsync("h1", worst);
        await tab.SeeDrawnAsync("#forecast", "--accent");
        await tab.SeeDrawnAsync("#weights", "--expert-0");
        Assert.Equal(["7 days ahead"], await tab.TextsAsync("#forecast option:checked"));
    }

    [Fact]
    public async Task The_same_stores_as_sessions_are_listed_worst_first_and_each_page_names_the_faults()
    {
        var client = await services.ClientAsync();
        var mark = Client.NewId();
        foreach (var store in Enumerable.Range(1, Stores))
        {
            var labels = new { region = store % 10 == 1 ? "north" : "south" };
            await client.PlayAsync(new { id = $"store-{store:00} {mark}", labels }, Histories.NextDay(store));
        }

        await using var tab = await browser.OpenAsync(client, $"/#/?search={mark}");

        await tab.SeeAsync("#totals", $"With a screened model\n{Stores}");
        Assert.Equal(Troubled, (await tab.TextsAsync(".session-name"))[..3].Select(name => name[..8]).Order());
        Assert.DoesNotContain("lgbm", await tab.TextsAsync("#sessions .clipped"));

        await tab.ClickAsync("#sessions a.tag[href*=north]");
        await tab.SeeAsync("#totals", "Sessions\n2\n");
        Assert.Equal([$"store-11 {mark}", $"store-01 {mark}"], await tab.TextsAsync(".session-name"));

        await tab.ClickAsync(".session-name");
        await tab.SeeAsync("#answer-trouble", "Yes, it is up");
        await tab.SeeAsync("#answer-models", "prophet sent 2 wild values, last on 2025-03-08");
        await tab.SeeAsync("#answer-models", "lgbm stopped after 2025-02-18, and lgbm_v2 began on 2025-02-19");
        await tab.SeeAsync("#answer-retire", "Without");
        Assert.Single(await tab.TextsAsync("#experts .tag"), "best");
    }

    [Fact]
    public async Task A_healthy_panel_that_is_just_older_than_the_window_shows_no_trouble()
    {
        var client = await services.ClientAsync();
        var id = Client.NewId();
        var random = new Random(1);
        var rows =
            from origin in Enumerable.Range(0, 30)
            from series in Enumerable.Range(0, 100)
            select $"s{series},{origin},{origin + 1},{random.Next(90, 111)},{random.Next(80, 121)},100\n";
        (await client.PostAsync("/v1/panels", new { id, algorithm = new { name = "mean" } })).Ok();
        (
            await client.PostAsync(
                $"/v1/panels/{id}/forecasts",
                $"series,origin,target,a,b,y\n{string.Concat(rows)}",
                "text/csv"
            )
        ).Ok();

        await using var tab = await browser.OpenAsync(client, $"/#/panel?id={id}");

        await tab.SeeAsync("#answer-trouble .headline", "None");
        await tab.SeeAsync("#answer-models .headline", "All is well");
    }

    private static Task<double> BottomOfAsync(Tab tab, string selector) =>
        tab.Page.EvaluateFunctionAsync<double>(
            "selector => document.querySelector(selector).getBoundingClientRect().bottom + scrollY",
            selector
        );
}
