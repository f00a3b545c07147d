namespace AggregationService.Api.Tests.Dashboard;

[Collection(nameof(Browser))]
public sealed class BacktestViewTests(Services services, Browser browser)
{
    private static readonly string Rows = string.Concat(
        Enumerable.Range(1, 30).Select(day => $"d{day},{day + 1},{day - 3},{day}\n")
    );

    [Fact]
    public async Task A_file_gives_a_ranking_and_its_winner_goes_live_once_a_write_key_is_given()
    {
        var settings = await services.NewStoreAsync();
        settings["Auth__ReadKeys__0"] = "to-look";
        settings["Auth__WriteKeys__0"] = "to-change";
        await using var service = await ServiceProcess.StartAsync(settings);
        var client = new Client(service) { Headers = { ["Authorization"] = "Bearer to-look" } };
        var csv = $"round,high,low,outcome\n{Rows}";
        var ranking = (await client.PostAsync("/v1/backtests", csv, "text/csv")).Ok()["ranking"].AsArray();
        using var folder = new TemporaryFolder();
        await File.WriteAllTextAsync(Path.Combine(folder.Path, "sales.csv"), csv);
        await using var tab = await browser.OpenAsync(client, "/#/backtest");

        await (await tab.Page.WaitForSelectorAsync("#file")).UploadFileAsync(Path.Combine(folder.Path, "sales.csv"));
        await tab.SeeAsync("#progress");
        await tab.EnterAsync("#key", "to-look");

        await tab.SeeDrawnAsync("#race", "--expert-0");
        Assert.Equal(ranking.Select(entry => (string)entry["name"]), await tab.TextsAsync("#ranking td:first-child"));

        await tab.ClickAsync("#go-live");
        await tab.SeeAsync("dialog", "write key");
        await tab.EnterAsync("#key", "to-change");

        await tab.SeeDrawnAsync("#forecast", "--accent");
        var scores = (await client.GetAsync("/v1/sessions/sales/regret")).Ok();
        Assert.Equal((30, (double)ranking[0]["loss"]), ((int)scores["rounds"], (double)scores["loss"]));
    }

    [Fact]
    public async Task A_file_of_many_series_is_ranked_as_a_panel_and_goes_live_as_one()
    {
        var client = await services.ClientAsync();
        var id = Client.NewId();
        using var folder = new TemporaryFolder();
        var file = Path.Combine(folder.Path, $"{id}.csv");
        await File.WriteAllTextAsync(file, Histories.Fleet(stores: 2));
        await using var tab = await browser.OpenAsync(client, "/#/backtest");
        await tab.EnterAsync("input[placeholder^=ignore]", "algorithms=mean,median");

        await (await tab.Page.WaitForSelectorAsync("#file")).UploadFileAsync(file);

        await tab.SeeDrawnAsync("#race", "--expert-0");
        await tab.SeeAsync("#reading", "Series: “series”. Origin: “origin”. Target: “target”.");
        Assert.Equal(["median", "mean"], await tab.TextsAsync("#ranking td:first-child"));

        await tab.ClickAsync("#go-live");
        await tab.SeeAsync(".subtitle", "2 series · 7 horizons · 4 models · latest origin 2025-03-11 · median");
    }

    [Fact]
    public async Task A_dropped_file_that_is_refused_says_why_and_no_history_goes_into_a_session_that_exists()
    {
        var client = await services.ClientAsync();
        var taken = Client.NewId();
        var free = Client.NewId();
        var csv = $"round,high,low,sold\n{Rows}";
        var refusal = await client.PostAsync("/v1/backtests", csv, "text/csv");
        var winner = (await client.PostAsync("/v1/backtests?outcome=sold", csv, "text/csv"))
            .Ok()["ranking"][0]["configuration"]
            .DeepClone();
        winner["id"] = taken;
        await client.CreateAsync(winner.ToJsonString());
        await using var tab = await browser.OpenAsync(client, "/#/backtest");
        await tab.SeeAsync(".drop");

        await tab.Page.EvaluateFunctionAsync(
            "(name, text) => { const dataTransfer = new DataTransfer(); "
                + "dataTransfer.items.add(new File([text], name)); "
                + "dispatchEvent(new DragEvent('drop', { dataTransfer })); }",
            $"{taken}.csv",
            csv
        );
        await tab.SeeAsync(".alert", (string)refusal.Json["detail"]);
        await tab.EnterAsync("#outcome-column", "sold");
        await tab.ClickAsync("#go-live");
        await tab.SeeAsync(".alert", "There is already a session");
        await tab.EnterAsync("#session-id", free);

        await tab.SeeAsync("h1", free);
        Assert.Equal(0, (int)(await client.GetAsync($"/v1/sessions/{taken}")).Ok()["rounds"]);
        Assert.Equal(30, (int)(await client.GetAsync($"/v1/sessions/{free}")).Ok()["rounds"]);
    }
}
