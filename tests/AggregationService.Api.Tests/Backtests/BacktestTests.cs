using System.Globalization;

namespace AggregationService.Api.Tests.Backtests;

public class BacktestTests(Services services)
{
    private const string Route = "/v1/backtests";

    internal static string History(int rounds, int experts = 3)
    {
        var random = new Random(1);
        string Row(int t) =>
            string.Join(
                ',',
                Enumerable
                    .Range(0, experts + 1)
                    .Select(k =>
                        (50 + (9 * Math.Sin(t / 5.0)) + ((experts - k) * random.NextDouble())).ToString(
                            "F2",
                            CultureInfo.InvariantCulture
                        )
                    )
            );
        var names = string.Join(',', Enumerable.Range(0, experts).Select(k => $"e{k}"));
        var rows = Enumerable.Range(1, rounds).Select(t => $"{t},{Row(t)}\n");
        return $"round,{names},outcome\n{string.Concat(rows)}";
    }

    [Fact]
    public async Task Every_algorithm_is_ranked_or_skipped_and_each_row_creates_a_session_that_scores_the_same()
    {
        var client = await services.ClientAsync();
        var reply = (
            await client.PostAsync($"{Route}?range=30,70", History(150), "application/x-www-form-urlencoded")
        ).Ok();
        var ranking = reply["ranking"].AsArray();
        var best = (double)reply["oracles"]["bestExpert"]["loss"];

        Assert.Equal(
            Core.Algorithms.Catalogue.All.Select(algorithm => algorithm.Name).Order(),
            ranking.Concat(reply["skipped"].AsArray()).Select(entry => (string)entry["name"]).Order()
        );
        Assert.Contains(
            "binary",
            (string)reply["skipped"].AsArray().Single(entry => (string)entry["name"] == "halving")["reason"]
        );
        Assert.Equal(ranking.OrderBy(entry => (double)entry["loss"]), ranking);
        Assert.Equal(
            (128, "150", "e2"),
            (
                reply["series"]["round"].AsArray().Count,
                (string)reply["series"]["round"][127],
                (string)reply["experts"][0]["name"]
            )
        );
        Assert.Equal(best, (double)reply["series"]["bestExpertLoss"][127], 1e-9);
        foreach (var entry in ranking)
        {
            var session = await client.CreateAsync(entry["configuration"].ToJsonString());
            (await client.PostAsync($"{session}/batch", History(150), "text/csv")).Ok();
            var live = (await client.GetAsync($"{session}/regret")).Ok();

            Assert.Equal(
                ((double)live["loss"], (double)live["regret"], (double)live["loss"] / best),
                ((double)entry["loss"], (double)entry["regret"], (double)entry["ratioToBestExpert"])
            );
            Assert.Equal((double)live["loss"], (double)entry["cumulativeLoss"][127], 1e-9);
        }
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(2, 3)]
    [InlineData(int.MaxValue, 5)]
    public async Task With_a_delay_nothing_is_learned_until_that_many_further_rounds_are_open(
        int delay,
        double blindRounds
    )
    {
        var client = await services.ClientAsync();
        var rounds = Enumerable.Repeat(new { predictions = new { right = 0, wrong = 2 }, outcome = 0 }, 5);

        var reply = (
            await client.PostAsync(
                Route,
                new
                {
                    rounds,
                    delay,
                    algorithm = new { name = "follow-the-leader" },
                }
            )
        ).Ok();

        // The leader is followed as soon as one outcome is known; until then the mean loses 1 a round.
        var entry = Assert.Single(reply["ranking"].AsArray());
        Assert.Equal((blindRounds, 5), ((double)entry["loss"], (int)reply["rounds"]));
        Assert.Null(entry["ratioToBestExpert"]);
    }

    [Theory]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public async Task A_session_is_replayed_as_it_happened_and_left_as_it_was(Store store)
    {
        var client = await services.ClientAsync(store);
        var id = Client.NewId();
        var session = await client.CreateAsync(
            new
            {
                id,
                loss = new { name = "absolute" },
                algorithm = new { name = "hedge", eta = 0.3 },
            }
        );
        (
            await client.PostAsync(
                $"{session}/batch",
                "t,a,b,y,void\n1,1,5,,\n2,2,6,2,\n3,,4,9,\n1,,,5,\n4,1,7,1,\n2,,,6,\n3,,,,true\n5,3,8,4,\n6,1,2,,",
                "text/csv"
            )
        ).Ok();
        var before = await client.GetAsync(session);

        var reply = (await client.PostAsync(Route, new { session = id })).Ok();

        var own = reply["ranking"].AsArray().Single(entry => (bool?)entry["current"] == true);
        Assert.Equal(
            ((double)(await client.GetAsync($"{session}/regret")).Ok()["loss"], 0.3),
            ((double)own["loss"], (double)own["configuration"]["algorithm"]["eta"])
        );
        Assert.Equal((4, 2, "absolute"), ((int)reply["rounds"], (int)reply["openRounds"], (string)reply["loss"]));
        Assert.Equal(before.Text, (await client.GetAsync(session)).Text);
    }

    [Fact]
    public async Task Configurations_take_the_shared_members_that_they_leave_out()
    {
        var client = await services.ClientAsync();
        var options = Uri.EscapeDataString(
            """
            { "configurations": [ { "algorithm": { "name": "hedge", "eta": 2 } }, { "algorithm": { "name": "ml-poly" },
              "discount": 0.5 } ] }
            """
        );

        var reply = (
            await client.PostAsync(
                $"{Route}?loss=pinball&level=0.9&discount=0.9&options={options}",
                History(20),
                "text/csv"
            )
        ).Ok();

        Assert.Equal(
            [("hedge (eta 2)", 0.9, 0.9), ("ml-poly (discount 0.5)", 0.5, 0.9)],
            reply["ranking"]
                .AsArray()
                .Select(entry =>
                    (
                        (string)entry["name"],
                        (double)entry["configuration"]["discount"],
                        (double)entry["configuration"]["loss"]["level"]
                    )
                )
                .Order()
        );
    }

    [Fact]
    public async Task A_history_of_features_ranks_the_algorithms_that_take_them()
    {
        var client = await services.ClientAsync();

        var reply = (await client.PostAsync($"{Route}?features=e0,e1,e2", History(20), "text/csv")).Ok();

        Assert.Contains(reply["ranking"].AsArray(), entry => (string)entry["name"] == "follow-the-leader");
        Assert.Contains(
            "features",
            (string)reply["skipped"].AsArray().Single(entry => (string)entry["name"] == "mean")["reason"]
        );
        Assert.NotNull(reply["oracles"]["convex"]["reason"]);
    }

    [Theory]
    [InlineData("", "{}", 422, "one history")]
    [InlineData("", """{ "session": "none" }""", 404, "'none'")]
    [InlineData("", """{ "rounds": [ { "predictions": { "a": 1 } } ] }""", 422, "has an outcome")]
    [InlineData("", """{ "rounds": [ { "round": "x", "outcome": 1 } ] }""", 422, "Step 1")]
    [InlineData("", """{ "rounds": [], "discount": 2 }""", 422, "discount")]
    [InlineData(
        "",
        """{ "rounds": [], "configurations": [ {}, { "loss": { "name": "absolute" } } ] }""",
        422,
        "Configuration 2"
    )]
    [InlineData("", """{ "rounds": [], "configurations": [ null ] }""", 422, "Configuration 1")]
    [InlineData("?delay=1", """{ "rounds": [], "delay": 2 }""", 422, "once")]
    [InlineData("?delay=-1", "t,a,y\n1,1,2", 422, "delay")]
    [InlineData("?delay=soon", "t,a,y\n1,1,2", 400, "soon")]
    [InlineData("?dealy=1", "t,a,y\n1,1,2", 422, "'dealy'")]
    [InlineData("?algorithms=poly", "t,a,y\n1,1,2", 422, "ml-poly")]
    [InlineData("?loss=percentage", "t,a,y\n1,1,2\n2,1,0", 422, "Row 3")]
    public async Task A_bad_request_gets_its_status_also_when_lines_are_asked_for(
        string query,
        string body,
        int status,
        string words
    )
    {
        var client = new Client((await services.ClientAsync()).Address)
        {
            Headers = { ["Accept"] = "application/x-ndjson" },
        };

        (await client.PostAsync(Route + query, body, "text/plain")).IsProblem(status, words);
    }

    [Fact]
    public async Task Lines_tell_the_progress_and_end_with_the_result()
    {
        var client = await services.ClientAsync();
        const string Path = $"{Route}?algorithms=mean,auto";

        var streamed = await new Client(client.Address) { Headers = { ["Accept"] = "application/x-ndjson" } }.PostAsync(
            Path,
            History(20),
            "text/csv"
        );

        var lines = streamed.Text.TrimEnd().Split('\n').Select(line => JsonNode.Parse(line)).ToArray();
        Assert.Equal(
            ["0/3 mean", "1/3 auto", "2/3 oracles"],
            lines[..^1]
                .Select(line => $"{line["progress"]["done"]}/{line["progress"]["total"]} {line["progress"]["running"]}")
        );
        Assert.True(
            JsonNode.DeepEquals((await client.PostAsync(Path, History(20), "text/csv")).Ok(), lines[^1]["result"])
        );
    }
}
