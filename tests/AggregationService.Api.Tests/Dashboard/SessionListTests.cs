namespace AggregationService.Api.Tests.Dashboard;

[Collection(nameof(Browser))]
public sealed class SessionListTests(Services services, Browser browser)
{
    [Fact]
    public async Task The_list_is_searched_and_paged_and_says_who_is_behind()
    {
        var client = await services.ClientAsync();
        var mark = Client.NewId();
        await client.PlayAsync(new { id = $"{mark}-00", algorithm = new { name = "mean" } }, Histories.Batch(8));
        await Task.WhenAll(
            Enumerable.Range(1, 50).Select(number => client.CreateAsync(new { id = $"{mark}-{number:00}" }))
        );
        await using var tab = await browser.OpenAsync(client, $"/#/?search={mark}&sort=id");

        // The mean is 1.5 too high, and the best expert 1.
        await tab.SeeAsync("tbody tr");
        Assert.Equal(["33.3%off by 1.5", "the same", "125.0% moree1"], (await tab.TextsAsync("#sessions td"))[1..4]);
        await tab.SeeAsync("#totals", "Sessions\n51");
        Assert.Equal(50, (await tab.TextsAsync(".session-name")).Length);

        await tab.ClickAsync("#sessions .pager button:last-child");
        await tab.SeeAsync(".pager", "Page 2");
        Assert.Equal([$"{mark}-50"], await tab.TextsAsync(".session-name"));

        await tab.EnterAsync("input[type=search]", $"{mark}-07");
        await tab.SeeAsync("tbody tr:only-child", $"{mark}-07");
        await tab.EnterAsync("input[type=search]", $"{mark}-77");
        await tab.SeeAsync(".placeholder", "Nothing matches.");
    }

    [Fact]
    public async Task With_keys_the_page_asks_for_one_and_an_empty_service_then_shows_how_to_start()
    {
        var settings = await services.NewStoreAsync();
        settings["Auth__ReadKeys__0"] = "to-look";
        settings["Auth__WriteKeys__0"] = "to-change";
        await using var service = await ServiceProcess.StartAsync(settings);
        await using var tab = await browser.OpenAsync(new Client(service), "/");

        await tab.ClickAsync("dialog button[value=cancel]");
        await tab.ClickAsync(".alert button");
        await tab.EnterAsync("#key", "wrong");
        await tab.SeeAsync("dialog", "did not accept that key");
        await tab.EnterAsync("#key", "to-look");
        await tab.SeeAsync("#welcome", $"curl {service.Address}v1/sessions");

        await tab.Page.ReloadAsync();
        await new Client(service) { Headers = { ["Authorization"] = "Bearer to-change" } }.CreateAsync(
            new { id = "first" }
        );
        await tab.SeeAsync(".session-name", "first");

        await tab.ClickAsync("#forget-key");
        await tab.SeeAsync("dialog", "needs a key");
    }

    [Fact]
    public async Task The_page_is_served_under_a_strict_policy_with_the_chart_librarys_licence()
    {
        var client = await services.ClientAsync();

        var page = await client.GetAsync("/");

        var policy = page.Headers.GetValues("Content-Security-Policy").Single();
        Assert.Equal("text/html", page.MediaType);
        Assert.Contains("default-src 'none'", policy);
        Assert.DoesNotContain("unsafe", policy);
        Assert.Contains("MIT License", (await client.GetAsync("/assets/vendor/uPlot.LICENSE.txt")).Text);
        (await client.GetAsync("/package.json")).IsProblem(404);
    }
}
