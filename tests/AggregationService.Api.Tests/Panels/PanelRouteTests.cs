using System.Text.Json.Nodes;

namespace AggregationService.Api.Tests.Panels;

public class PanelRouteTests(Services services)
{
    private const string Mean = """{ "algorithm": { "name": "mean" } }""";
    private const string Header = "series,origin,target,a,b\n";

    [Theory]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public async Task A_panel_is_created_listed_changed_and_deleted_as_a_session_is(Store store)
    {
        var client = await services.ClientAsync(store);
        var id = $"{Client.NewId()}/Łódź";
        var request = new
        {
            id,
            unit = "day",
            lag = 1,
            labels = new { team = id },
        };
        var created = await client.PostAsync("/v1/panels", request);
        var path = created.Headers.Location.OriginalString;
        Assert.Equal((201, "skip"), (created.Status, (string)created.Json["invalidPredictions"]));
        Assert.Equal(200, (await client.PostAsync("/v1/panels", request)).Status);
        (await client.PostAsync("/v1/panels", new { id, lag = 2 })).IsProblem(409, "lag");
        (await client.PostAsync("/v1/panels", new { id, discount = 0.5 })).IsProblem(409, "discount");
        (await client.PostAsync("/v1/panels", new { lag = -1 })).IsProblem(422, "lag");

        async Task<JsonArray> LabelledAsync(string label) =>
            (await client.GetAsync($"/v1/panels?label={Uri.EscapeDataString($"{label}={id}")}"))
                .Ok()["panels"]
                .AsArray();
        Assert.Equal(id, (string)Assert.Single(await LabelledAsync("team"))["id"]);
        var patch = new { labels = new { team = (string)null, owner = id }, algorithm = new { name = "boa" } };
        (await client.PatchAsync(path, patch)).Ok();
        Assert.Single((await client.PatchAsync(path, patch)).Ok()["changes"].AsArray());
        Assert.Empty(await LabelledAsync("team"));
        Assert.Equal("boa", (string)Assert.Single(await LabelledAsync("owner"))["algorithm"]);
        Assert.Equal(200, (await client.PostAsync("/v1/panels", request)).Status);

        (await client.PostTableAsync($"{path}/forecasts", Header + "x,2026-03-02,2026-03-03,1,3")).Ok();
        Assert.Equal(204, (await client.DeleteAsync(path)).Status);
        (await client.GetAsync($"{path}/regret")).IsProblem(404, "panel");
        Assert.Equal(0, (int)(await client.PostAsync("/v1/panels", new { id })).Ok()["series"]);
        Assert.Empty((await client.GetAsync($"{path}/forecasts")).Ok()["rows"].AsArray());
    }

    [Theory]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public async Task A_history_in_one_table_gives_what_the_nights_gave_and_what_a_backtest_ranks(Store store)
    {
        var client = await services.ClientAsync(store);
        var stores = new Stores(130);
        var nightly = await client.CreatePanelAsync();
        var rows = await stores.PlayAsync(client, nightly, 0, 5);
        var whole = await client.CreatePanelAsync();
        JsonAssert.Holds(
            rows,
            (await client.PostTableAsync($"{whole}/forecasts", stores.History(6))).Ok()["rows"],
            "rows"
        );

        var scores = (await client.GetAsync($"{whole}/regret")).Ok();
        Assert.InRange((double)scores["mean"]["relativeLoss"], 0.1, 0.9);
        var ofTable = (await client.PostTableAsync("/v1/backtests?algorithms=mean,auto", stores.History(6))).Ok();
        var ofPanel = (
            await client.PostAsync("/v1/backtests?algorithms=mean,auto", new { panel = whole.Split('/')[^1] })
        ).Ok();
        JsonAssert.Holds(ofTable["ranking"], ofPanel["ranking"], "ranking");
        JsonAssert.Holds(scores["loss"], ofTable["ranking"][0]["loss"], "auto");
        JsonAssert.Holds(scores["mean"]["loss"], ofTable["ranking"][1]["loss"], "mean");
        JsonAssert.Holds(
            JsonNode.Parse("""{ "series": 130, "origins": 6, "horizons": [1, 2], "unit": "day" }"""),
            ofTable["panel"],
            "panel"
        );
    }

    [Fact]
    public async Task A_backtest_says_which_model_a_panel_needs_and_reports_its_progress()
    {
        var client = (await services.ClientAsync()).Asking("application/x-ndjson");
        var history = new Stores(20).History(120);
        var lines = (await client.PostTableAsync("/v1/backtests?leaveOneOut=true", history)).Text.Split(
            '\n',
            StringSplitOptions.RemoveEmptyEntries
        );
        Assert.Contains(lines, line => line.Contains("\"running\":\"without poor\"", StringComparison.Ordinal));
        var needed = JsonNode.Parse(lines[^1])["result"]["leaveOneOut"].AsArray()[^1];
        Assert.Equal(("good", "worse"), ((string)needed["name"], (string)needed["verdict"]));
        (await client.PostTableAsync("/v1/backtests?delay=2", history)).IsProblem(422, "lag");
    }

    [Theory]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public async Task A_bad_row_is_named_and_neither_a_refusal_nor_a_preview_stores_anything(Store store)
    {
        var client = await services.ClientAsync(store);
        var panel = await client.CreatePanelAsync(Mean);
        const string Table =
            Header
            + "x,2026-03-02,2026-03-03,1,3\ny,2026-03-02,2026-03-03,,\nz,2026-03-02,soon,1,2\nw,2026-03-02,2026-03-03,inf,4";
        var empty = (await client.GetAsync(panel)).Text;
        (await client.PostTableAsync($"{panel}/forecasts?strict=true", Table)).IsProblem(422, "Row 3");
        (await client.PostTableAsync($"{panel}/forecasts?stricct=true", Table)).IsProblem(422, "stricct");
        (await client.PostTableAsync($"{panel}/forecasts", "series,target,a\nx,2026-03-03,1")).IsProblem(
            422,
            "issued="
        );
        var preview = (await client.PostTableAsync($"{panel}/forecasts?preview=true", Table)).Text;
        Assert.Equal(empty, (await client.GetAsync(panel)).Text);

        var reply = await client.PostTableAsync($"{panel}/forecasts", Table);
        Assert.Equal(preview, reply.Text);
        Assert.Equal([2, 4], reply.Json["rows"].AsArray().Select(row => (double)row["forecast"]));
        Assert.Equal(
            [(3, "y"), (4, "z")],
            reply.Json["problems"].AsArray().Select(row => ((int)row["row"], (string)row["series"]))
        );
        Assert.Equal(
            "2",
            (await client.Asking("text/csv").PostTableAsync($"{panel}/forecasts", Table))
                .Headers.GetValues("Table-Problems")
                .Single()
        );
    }

    [Fact]
    public async Task A_hub_s_task_must_stay_the_same_from_table_to_table()
    {
        var client = await services.ClientAsync();
        var panel = await client.CreatePanelAsync("""{ "forecast": { "kind": "quantiles", "levels": [0.5] } }""");
        string Table(string task) =>
            $"model_id,reference_date,target,target_end_date,location,output_type_id,value\na,2026-01-03,{task},2026-01-10,US,0.5,7";
        (await client.PostTableAsync($"{panel}/forecasts", Table("admissions"))).Ok();
        (await client.PostTableAsync($"{panel}/forecasts", Table("deaths"))).IsProblem(422, "deaths", "admissions");
    }

    [Theory]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public async Task Forecasts_and_groups_are_paged_without_a_gap_and_filtered(Store store)
    {
        var client = await services.ClientAsync(store);
        var panel = await client.CreatePanelAsync(Mean);
        var issued = (await client.PostTableAsync($"{panel}/forecasts?weights=true", new Stores(130).History(3))).Ok()[
            "rows"
        ];
        async Task<JsonArray> AllAsync(string query, string member = "rows")
        {
            var all = new JsonArray();
            for (var cursor = ""; cursor is not null; )
            {
                var page = (await client.GetAsync($"{panel}/{query}{cursor}")).Ok();
                page[member].AsArray().ToList().ForEach(item => all.Add(item.DeepClone()));
                cursor = page["next"] is { } next ? $"&cursor={next}" : null;
            }

            return all;
        }

        JsonAssert.Holds(issued, await AllAsync("forecasts?limit=257"), "rows");
        Assert.Equal(2, (await AllAsync($"forecasts?series=129&from={Stores.Day(2)}&to={Stores.Day(2)}")).Count);
        Assert.Equal(130, (await AllAsync($"forecasts?origin={Stores.Day(1)}T00:00:00&horizon=2")).Count);
        Assert.Equal(3, (await AllAsync("regret?by=origin&limit=2", "groups")).Count);
        var losses = (await AllAsync("regret?by=series&sort=relativeLoss&limit=50", "groups")).Select(group =>
            (string)group["series"]
        );
        Assert.Equal(130, losses.Distinct().Count());
        (await client.GetAsync($"{panel}/regret?series=nowhere")).IsProblem(404, "nowhere");
        (await client.GetAsync($"{panel}/forecasts?cursor=MQ")).IsProblem(422, "cursor");
        (await client.GetAsync($"{panel}/forecasts?from=7")).IsProblem(422, "dates");
    }

    [Fact]
    public async Task What_was_issued_comes_as_a_file_that_plays_again_to_the_same_forecasts()
    {
        var client = await services.ClientAsync();
        const string Configuration = """{ "intervals": [0.8] }""";
        var panel = await client.CreatePanelAsync(Configuration);
        var issued = (await client.PostTableAsync($"{panel}/forecasts", new Stores(3).History(8))).Ok()["rows"];
        foreach (var type in new[] { "text/csv", "application/vnd.apache.parquet" })
        {
            var file = (await client.Asking(type).GetAsync($"{panel}/forecasts")).Bytes;
            var again = await client.PostAsync($"{await client.CreatePanelAsync(Configuration)}/forecasts", file, type);
            JsonAssert.Holds(issued, again.Ok()["rows"], type);
        }
    }

    [Fact]
    public async Task A_table_over_a_limit_is_refused_whole()
    {
        var settings = await services.NewStoreAsync();
        settings["Limits__Series"] = "3";
        settings["Limits__Horizons"] = "2";
        await using var service = await ServiceProcess.StartAsync(settings);
        var client = new Client(service);
        var panel = await client.CreatePanelAsync();
        (await client.PostTableAsync($"{panel}/forecasts", new Stores(4).Forecasts(0))).IsProblem(413, "3 series");
        (await client.PostTableAsync($"{panel}/forecasts", new Stores(3).Forecasts(0))).Ok();
        (await client.PostTableAsync($"{panel}/outcomes", new Stores(4).Outcomes(1))).IsProblem(413, "3 series");
        (
            await client.PostTableAsync($"{panel}/forecasts", Header + $"000,{Stores.Day(0)},{Stores.Day(3)},1,2")
        ).IsProblem(413, "2 horizons");
        var scores = (await client.GetAsync($"{panel}/regret")).Ok();
        Assert.Equal((0, 6), ((int)scores["rounds"], (int)scores["openRounds"]));
    }
}
