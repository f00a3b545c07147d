using System.Globalization;
using System.Text.RegularExpressions;
using AggregationService.Api.Tests.Dashboard;

namespace AggregationService.Api.Tests.Metrics;

public sealed partial class MetricsTests(Services services)
{
    private static readonly string Deploy = Path.Combine(Machine.RepositoryRoot, "deploy");

    private static string Promtool => Services.Require(Machine.Find("promtool"), "promtool on PATH");

    [Theory]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public async Task A_replica_gives_the_stored_figures_of_the_most_active_sessions_and_says_how_many_it_left_out(
        Store store
    )
    {
        var settings = await services.NewStoreAsync(store);
        settings["Metrics__Sessions"] = "2";
        settings["Auth__WriteKeys__0"] = "to-change";
        settings["Auth__ReadKeys__0"] = "to-look";
        await using var written = await ServiceProcess.StartAsync(settings);
        await using var scraped = await ServiceProcess.StartAsync(settings);
        var writer = new Client(written) { Headers = { ["Authorization"] = "Bearer to-change" } };
        var reader = new Client(scraped) { Headers = { ["Authorization"] = "Bearer to-look" } };
        await writer.CreateAsync(new { id = "quiet" });
        await writer.PlayAsync(new { id = "bounded", algorithm = new { name = "ml-poly" } }, Histories.Batch(8));
        await writer.PlayAsync(new { id = "load", algorithm = new { name = "mean" } }, Histories.Batch(8));
        (await writer.PostAsync("/v1/sessions/load/rounds", """{ "predictions": { "e1": 1 } }""")).Ok();

        var figures = await ScrapeAsync(reader);

        double Of(string name, string session = "load") =>
            figures[$"aggregation_session_{name}{{session=\"{session}\"}}"];
        var listed = (await reader.GetAsync("/v1/sessions")).Ok()["sessions"];
        Assert.Equal(
            (10, 18, 8, 8, 1, 0),
            (Of("regret"), Of("loss"), Of("best_expert_loss"), Of("rounds"), Of("open_rounds"), Of("guarantee_applies"))
        );
        Assert.Equal((double)listed[0]["guarantee"]["bound"], Of("bound", "bounded"));
        Assert.Equal(
            ((DateTimeOffset)listed[1]["lastOutcomeAt"]).ToUnixTimeMilliseconds() / 1000.0,
            Of("last_outcome_timestamp_seconds")
        );
        Assert.Equal(
            (1, 3, 1),
            (figures["aggregation_store_up"], figures["aggregation_sessions"], figures["aggregation_sessions_omitted"])
        );
        Assert.DoesNotContain(figures.Keys, series => series.Contains("quiet"));
        (await new Client(scraped).GetAsync("/metrics")).IsProblem(401);

        (await writer.DeleteAsync("/v1/sessions/load")).Ok();
        figures = await ScrapeAsync(reader);
        Assert.DoesNotContain(figures.Keys, series => series.Contains("\"load\""));
        Assert.Equal((0, 0), (Of("rounds", "quiet"), figures["aggregation_sessions_omitted"]));
    }

    [Fact]
    public async Task With_the_store_away_a_scrape_says_so_and_requests_are_labelled_by_route_never_by_what_was_sent()
    {
        var away = new Dictionary<string, string>
        {
            ["ConnectionStrings__Postgres"] = $"Host=127.0.0.1;Port={Machine.FreePort()};Username=nobody",
        };
        await using var service = await ServiceProcess.StartAsync(away);
        var client = new Client(service);
        await client.GetAsync("/v1/sessions/odd-1/regret");
        await client.GetAsync("/v1/sessions/odd-2/regret");
        await client.GetAsync("/odd-3");
        await client.SendAsync(new HttpMethod("ODD"), "/v1/sessions");

        var figures = await ScrapeAsync(client);

        Assert.Equal(0, figures["aggregation_store_up"]);
        Assert.Equal(
            2,
            figures["""http_requests_received_total{method="GET",route="/v1/sessions/{id}/regret",code="503"}"""]
        );
        Assert.Equal(
            2,
            figures["""http_request_duration_seconds_count{method="GET",route="/v1/sessions/{id}/regret"}"""]
        );
        Assert.Equal(1, figures["""http_requests_received_total{method="other",route="other",code="404"}"""]);
        Assert.DoesNotContain(figures.Keys, series => series.Contains("odd", StringComparison.OrdinalIgnoreCase));
    }

    [Fact]
    public async Task Promtool_accepts_a_scrape_with_an_awkward_id_and_it_has_every_metric_that_is_deployed()
    {
        var client = await services.ClientAsync();
        var mark = Client.NewId();
        await client.PlayAsync(new { id = $"{mark} \"é\"}} \\n 1" }, Histories.Batch(2));
        await PlantFaultsAsync(client, mark);
        var scrape = (await client.GetAsync("/metrics")).Text;
        using var folder = new TemporaryFolder();
        var file = Path.Combine(folder.Path, "scrape");
        await File.WriteAllTextAsync(file, scrape);

        _ = (await Machine.RunAsync("sh", "-c", "\"$0\" check metrics < \"$1\"", Promtool, file)).OutputIfSucceeded;

        Assert.Contains($$"""aggregation_session_rounds{session="{{mark}} \"é\"} \\n 1"} 2""", scrape);
        var deployed =
            File.ReadAllText(Path.Combine(Deploy, "prometheus", "rules.yml"))
            + File.ReadAllText(Path.Combine(Deploy, "grafana", "dashboards", "aggregation-service.json"));
        Assert.NotEmpty(MetricName().Matches(deployed));
        Assert.All(MetricName().Matches(deployed), name => Assert.Matches($"\n{name.Value}[ {{]", scrape));
    }

    [Fact]
    public async Task Recent_figures_name_the_faulty_models_until_they_are_retired_and_a_panel_has_one_set()
    {
        var client = await services.ClientAsync();
        var id = Client.NewId();
        await PlantFaultsAsync(client, id);

        foreach (var noun in new[] { "session", "panel" })
        {
            var path = $"/v1/{noun}s/{id}";
            var recent = (await client.GetAsync($"{path}/regret?last=28")).Ok();
            var figures = await ScrapeAsync(client);
            var own = figures.Keys.Where(series => series.Contains($"{noun}=\"{id}\"")).ToList();
            double Of(string name) => figures[$"aggregation_{noun}_{name}{{{noun}=\"{id}\"}}"];

            Assert.Equal((double)recent["errors"]["wape"], Of("recent_wape"), 1e-9);
            Assert.Equal(RatioOf(recent["mean"]), Of("recent_loss_ratio_to_mean"), 1e-9);
            Assert.Equal(RatioOf(recent["experts"]["lgbm_v2"]), Of("recent_loss_ratio_to_best_expert"), 1e-9);
            Assert.Equal(
                [
                    $"aggregation_{noun}_expert_missing{{{noun}=\"{id}\",expert=\"lgbm\"}}",
                    $"aggregation_{noun}_expert_screened{{{noun}=\"{id}\",expert=\"prophet\"}}",
                ],
                own.Where(series => series.Contains("expert=")).Order()
            );
            Assert.Distinct(own.Select(series => series.Split('{')[0]));

            (await client.PatchAsync(path, """{ "retire": ["lgbm", "prophet"], "closed": true }""")).Ok();
            figures = await ScrapeAsync(client);
            Assert.Equal(1, Of("closed"));
            Assert.DoesNotContain(figures.Keys, series => series.Contains($"{noun}=\"{id}\",expert="));
        }

        static double RatioOf(JsonNode rival) =>
            (double?)rival["relativeLoss"] ?? 1 + ((double)rival["regret"] / (double)rival["loss"]);
    }

    [Fact]
    public async Task The_alert_rules_pass_their_tests()
    {
        var result = await Machine.RunAsync(
            Promtool,
            "test",
            "rules",
            Path.Combine(Deploy, "prometheus", "rules.test.yml")
        );

        Assert.Contains("SUCCESS", result.OutputIfSucceeded);
    }

    /// <summary>Makes a session and a panel with this id, each with a missing and a screened model.</summary>
    private static async Task PlantFaultsAsync(Client client, string id)
    {
        await client.PlayAsync(new { id }, Histories.NextDay(store: 1));
        (await client.PostAsync("/v1/panels", new { id })).Ok();
        (await client.PostAsync($"/v1/panels/{id}/forecasts", Histories.Fleet(stores: 3), "text/csv")).Ok();
    }

    private static async Task<Dictionary<string, double>> ScrapeAsync(Client client)
    {
        var reply = await client.GetAsync("/metrics");
        Assert.Equal((200, "text/plain"), (reply.Status, reply.MediaType));
        return reply
            .Text.Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Where(line => line[0] != '#')
            .ToDictionary(
                line => line[..line.LastIndexOf(' ')],
                line => double.Parse(line[line.LastIndexOf(' ')..], CultureInfo.InvariantCulture)
            );
    }

    // Recorded series, whose names hold colons, are the rules' own.
    [GeneratedRegex(@"(?<![\w:])(aggregation|http)_\w+")]
    private static partial Regex MetricName();
}
