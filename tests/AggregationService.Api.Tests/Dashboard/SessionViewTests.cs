using PuppeteerSharp;
using PuppeteerSharp.Media;

namespace AggregationService.Api.Tests.Dashboard;

[Collection(nameof(Browser))]
public sealed class SessionViewTests(Services services, Browser browser)
{
    [Fact]
    public async Task The_charts_draw_and_many_experts_become_leaders_and_others()
    {
        var client = await services.ClientAsync();
        var id = await client.PlayAsync(
            """{ "algorithm": { "name": "ml-poly" }, "intervals": [0.8] }""",
            Histories.Batch(60, experts: 65)
        );

        await using var tab = await browser.OpenSessionAsync(client, id);

        await tab.SeeDrawnAsync("#forecast", "--accent");
        await tab.SeeDrawnAsync("#forecast", "--fan");
        await tab.SeeDrawnAsync("#weights", "--expert-0");
        await tab.ClickAsync(".step-down summary");
        await tab.SeeDrawnAsync("#regret", "--expert-0");
        await tab.SeeDrawnAsync("#guarantee", "--ink");
        Assert.Equal(
            ["e1", "e2", "e3", "e4", "e5", "e6", "e7", "e8", "57 others"],
            await tab.TextsAsync("#weights .legend li")
        );
        Assert.Equal("e1 best", (await tab.TextsAsync("#experts td:first-child"))[2]);
        await tab.SeeAsync("#answer-rivals", "more loss than the best model, e1.");
        await tab.SeeAsync("#oracles tr", "e1 100.0%");
    }

    [Fact]
    public async Task A_write_to_another_replica_appears_without_a_reload_and_so_do_a_deletion_and_an_outage()
    {
        var store = await services.NewStoreAsync(Store.Postgres);
        await using var watched = await ServiceProcess.StartAsync(store);
        await using var other = await ServiceProcess.StartAsync(store);
        var writer = new Client(other);
        var id = await writer.PlayAsync("{}", Histories.Batch(3));
        await using var tab = await browser.OpenSessionAsync(new Client(watched), id);
        await tab.SeeAsync("#facts", "0 open");

        (
            await writer.PostAsync(
                $"/v1/sessions/{id}/rounds",
                """{ "round": "tomorrow", "predictions": { "newcomer": 1 } }"""
            )
        ).Ok();
        await tab.SeeAsync("#open-rounds", "tomorrow");
        await tab.SeeAsync("#weights .legend", "newcomer");

        (await writer.DeleteAsync($"/v1/sessions/{id}")).Ok();
        await tab.SeeAsync(".alert", "There is no session");

        await watched.KillAsync();
        await tab.SeeAsync(".alert", "The service cannot be reached.");
    }

    [Theory]
    [InlineData(
        """{ "kind": "quantiles", "levels": [0.1, 0.5, 0.9] }""",
        "[1, 2, 4]",
        "3",
        "Outcome 3|Median 2|10% to 90% 1 to 4"
    )]
    [InlineData(
        """{ "kind": "distribution", "edges": [0, 10, 30] }""",
        "[0.5, 0.5]",
        "3",
        "Outcome 3|Median 10|50% interval 5 to 20|80% interval 2 to 26|95% interval 0.5 to 29"
    )]
    [InlineData(
        """{ "kind": "distribution", "labels": ["home", "away"] }""",
        "[0.25, 0.75]",
        "\"AWAY\"",
        "Outcome 0|Probability of home 0.25"
    )]
    [InlineData("""{ "kind": "vector", "size": 2 }""", "[7, 8]", "[5, 6]", "Outcome 5|Forecast 7")]
    [InlineData("""{ "kind": "binary" }""", "0.25", "1", "Outcome 1|Forecast 0.25")]
    [InlineData("""{ "kind": "point" }""", "-1e50", "1e-9", "Outcome 1e−9|Forecast −1e50")]
    public async Task Each_kind_of_forecast_reads_right_under_the_pointer(
        string forecast,
        string prediction,
        string outcome,
        string expected
    )
    {
        var client = await services.ClientAsync();
        var step = $$"""{ "predictions": { "a": {{prediction}} }, "outcome": {{outcome}} }""";
        var id = await client.PlayAsync(
            $$"""{ "forecast": {{forecast}}, "algorithm": { "name": "mean" } }""",
            $$"""{ "rounds": [{{step}}, {{step}}] }"""
        );
        await using var tab = await browser.OpenSessionAsync(client, id);
        await tab.SeeDrawnAsync("#forecast", "--accent");

        await tab.Page.HoverAsync("#forecast .u-over");

        await tab.SeeAsync("#forecast .readout");
        var names = await tab.TextsAsync("#forecast .readout .name");
        var values = await tab.TextsAsync("#forecast .readout .number");
        Assert.Equal(expected.Split('|'), names.Zip(values, (name, value) => $"{name} {value}"));
    }

    [Fact]
    public async Task A_regression_on_features_alone_shows_coefficients_and_no_experts()
    {
        var client = await services.ClientAsync();
        var rounds = Enumerable.Range(1, 20).Select(x => new { features = new { x }, outcome = 30 * x });
        var id = await client.PlayAsync("""{ "algorithm": { "name": "follow-the-leader" } }""", new { rounds });
        await using var tab = await browser.OpenSessionAsync(client, id);
        await tab.SeeDrawnAsync("#weights", "--expert-0");

        await tab.Page.HoverAsync("#weights .u-over");

        await tab.SeeAsync("#weights .readout");
        Assert.Equal(["30"], await tab.TextsAsync("#weights .readout .number"));
        Assert.False(
            await tab.Page.EvaluateExpressionAsync<bool>("document.querySelector('#experts').checkVisibility()")
        );
    }

    [Fact]
    public async Task Revisions_are_plotted_and_the_page_follows_a_phone_and_the_dark()
    {
        var client = await services.ClientAsync();
        var id = await client.PlayAsync(new { id = Client.NewId() + new string('W', 160) }, Histories.Batch(20));
        (
            await client.PostAsync(
                $"/v1/sessions/{id}/batch",
                new { rounds = Enumerable.Range(1, 12).Select(round => new { round = $"r{round}", outcome = -round }) }
            )
        ).Ok();
        await using var tab = await browser.OpenSessionAsync(client, id);
        await tab.ClickAsync(".step-down summary");
        await tab.SeeAsync("#revisions", "12 of 20 outcomes changed");
        await tab.SeeDrawnAsync("#revisions", "--expert-0");
        await tab.SeeAsync("#guarantee", "It does not cover the forecasts as issued.");

        await tab.Page.EmulateMediaFeaturesAsync([
            new MediaFeatureValue { MediaFeature = MediaFeature.PrefersColorScheme, Value = "dark" },
        ]);
        await tab.SeeDrawnAsync("#forecast", "--accent");
        await tab.Page.SetViewportAsync(new() { Width = 360, Height = 740 });

        await tab.Page.WaitForFunctionAsync("() => document.querySelector('#forecast canvas').clientWidth < 360");
        Assert.InRange(await tab.Page.EvaluateExpressionAsync<int>("document.documentElement.scrollWidth"), 300, 360);
    }

    [Fact]
    public async Task Users_text_stays_text()
    {
        const string Markup = "<img src=x onerror=alert(1)>";
        var client = await services.ClientAsync();
        var mark = Client.NewId();
        var predictions = new Dictionary<string, int>
        {
            ["<script>"] = 1,
            ["__proto__"] = 2,
            ["constructor"] = 3,
        };
        var id = await client.PlayAsync(
            new { id = $"{mark} {Markup} a/b%2F?c#d&e+f", labels = new { note = Markup } },
            new
            {
                rounds = new object[]
                {
                    new { predictions, outcome = 1 },
                    new { round = Markup, predictions = new { other = 1 } },
                },
            }
        );
        await using var tab = await browser.OpenAsync(client, $"/#/?search={mark}");
        await tab.SeeAsync(".fault[title*='<script>']");
        await tab.SeeAsync(".tag", Markup);

        await tab.ClickAsync(".session-name");

        await tab.SeeAsync("#events", "<script> has sent nothing since");
        await tab.ClickAsync(".step-down summary");
        await tab.SeeAsync("#oracles", "<script>");
        await tab.SeeAsync("#open-rounds", Markup);
        Assert.Equal([id], await tab.TextsAsync("h1"));
        Assert.Equal(predictions.Keys.Append("other"), await tab.TextsAsync("#weights .legend li"));
        Assert.Empty(await tab.TextsAsync("main img, main script"));
    }
}
