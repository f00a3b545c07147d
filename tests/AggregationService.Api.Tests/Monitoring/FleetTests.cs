using static AggregationService.Api.Tests.Monitoring.Shop;

namespace AggregationService.Api.Tests.Monitoring;

/// <summary>What an operator asks of many sessions, and of one model.</summary>
public class FleetTests(Services services)
{
    [Theory]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public async Task The_list_puts_the_worst_first_and_counts_the_troubles(Store store)
    {
        var client = await services.ClientAsync(store);
        var fleet = Client.NewId();
        Task<string> AddAsync(string name, string algorithm, IEnumerable<JsonObject> days) =>
            client.StartAsync(
                new
                {
                    id = $"{name}-{fleet}",
                    algorithm = new { name = algorithm },
                    labels = new { fleet },
                },
                days
            );
        var renamed = await AddAsync(
            "renamed",
            "ml-poly",
            [.. Days(1, 50), .. Days(51, 60).Select(day => day.Without("gam"))]
        );
        var broken = await AddAsync("broken", "auto", Days(1, 60));
        var troubled = await AddAsync("troubled", "ml-poly", Days(1, 60));
        await AddAsync("empty", "ml-poly", []);
        (await client.PatchAsync(await AddAsync("closed", "mean", Days(1, 60)), new { closed = true })).Ok();
        (
            await client.PostAsync($"{broken}/rounds", """{ "predictions": { "gam": 1e5, "ar": 99, "naive": 108 } }""")
        ).Ok();
        (await client.PutAsync($"{troubled}/rounds/d60/outcome", new { outcome = 2000 })).Ok();

        var rows = new List<JsonNode>();
        JsonNode page = null;
        do
        {
            var cursor = page is null ? "" : $"&cursor={page["next"]}";
            page = await client.ReadAsync($"/v1/sessions?label=fleet={fleet}&sort=wape&totals=true&limit=2{cursor}");
            rows.AddRange(page["sessions"].AsArray());
        } while (page["next"] is not null);

        Assert.Equal(
            ["troubled", "renamed", "broken", "closed", "empty"],
            rows.Select(row => ((string)row["id"]).Split('-')[0])
        );
        Assert.Equal(
            """{"sessions":5,"closed":1,"behindMean":1,"screened":1,"missing":1}""",
            page["totals"].ToJsonString()
        );
        Assert.Equal(("gam", "ar"), ((string)rows[1]["missing"][0], (string)rows[1]["recent"]["bestExpert"]));
        Assert.Equal(("gam", "gam"), ((string)rows[2]["screened"][0], (string)rows[2]["recent"]["bestExpert"]));
        var window = await client.ReadAsync($"{troubled}/regret?last=28");
        Assert.All(["rounds", "loss", "errors", "mean"], member =>
            Assert.True(JsonNode.DeepEquals(window[member], rows[0]["recent"][member]))
        );

        (await client.PatchAsync(renamed, """{ "retire": ["gam"] }""")).Ok();
        page = await client.ReadAsync($"/v1/sessions?label=fleet={fleet}&sort=mean&totals=true");
        Assert.Equal(($"troubled-{fleet}", 0), ((string)page["sessions"][0]["id"], (int)page["totals"]["missing"]));
        (await client.GetAsync("/v1/sessions?sort=mean&cursor=YQ")).IsProblem(422, "cursor");
        (await client.GetAsync($"{troubled}/regret?last=0")).IsProblem(422, "last");
    }

    [Fact]
    public async Task Leaving_each_expert_out_tells_who_is_needed_and_who_does_harm()
    {
        var client = await services.ClientAsync();
        JsonObject[] days = [.. Days(1, 200), Day(201).Without("ar").Without("naive")];
        var session = await client.StartAsync(new { algorithm = new { name = "mean" } }, days);
        var twin = await client.StartAsync(
            new { algorithm = new { name = "mean" } },
            Days(1, 200).Select(day => day.Without("gam"))
        );

        var reply = (
            await client.PostAsync("/v1/backtests", new { session = session.Split('/')[^1], leaveOneOut = true })
        ).Ok();

        var runs = reply["leaveOneOut"].AsArray();
        Assert.Equal("mean", (string)Assert.Single(reply["ranking"].AsArray())["name"]);
        Assert.Equal(("naive", "better"), ((string)runs[0]["name"], (string)runs[0]["verdict"]));
        Assert.Equal(
            ("gam", "worse", 1),
            ((string)runs[2]["name"], (string)runs[2]["verdict"], (int)runs[2]["aloneRounds"])
        );
        Assert.Equal((double)(await client.ReadAsync($"{twin}/regret"))["loss"], (double)runs[2]["loss"]);
        (await client.PostAsync("/v1/backtests?leaveOneOut=true&algorithms=mean,boa", new { rounds = days })).IsProblem(
            422,
            "one algorithm"
        );
    }

    [Fact]
    public async Task A_ranking_says_which_of_its_gaps_are_more_than_luck()
    {
        var client = await services.ClientAsync();

        var ranking = (
            await client.PostAsync("/v1/backtests?algorithms=mean,ml-poly", new { rounds = Days(1, 200) })
        ).Ok()["ranking"];

        Assert.Equal(("better", null), ((string)ranking[0]["mean"]["verdict"], ranking[0]["first"]));
        Assert.Equal(
            ("undecided", "worse"),
            ((string)ranking[1]["mean"]["verdict"], (string)ranking[1]["first"]["verdict"])
        );
        Assert.Equal(
            ("gam", "worse"),
            ((string)ranking[1]["bestExpert"]["name"], (string)ranking[1]["bestExpert"]["verdict"])
        );
    }
}
