namespace AggregationService.Api.Tests.Dashboard;

public sealed class TimelineTests(Services services)
{
    [Theory]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public async Task A_short_log_comes_whole_as_it_was_issued_with_current_outcomes(Store store)
    {
        var client = await services.ClientAsync(store);
        var path = await client.CreateAsync("""{ "intervals": [0.8] }""");
        Assert.Empty(await PointsAsync(client, $"{path}/timeline"));
        (await client.PostAsync($"{path}/batch", Histories.Batch(40))).Ok();
        (
            await client.PostAsync(
                $"{path}/batch",
                """{ "rounds": [{ "round": "r3", "outcome": 99 }, { "round": "open", "predictions": { "e2": 5 } }] }"""
            )
        ).Ok();

        var points = await PointsAsync(client, $"{path}/timeline");
        var rounds = (await client.GetAsync($"{path}/rounds")).Ok()["rounds"].AsArray();

        Assert.Equal(41, points.Count);
        Assert.Equal(99, (int)points[2]["outcome"]);
        Assert.All(["index", "round", "forecast", "weights", "intervals", "outcome"], member =>
            Assert.Equal(
                rounds.Select(round => round[member]?.ToJsonString()),
                points.Select(point => point[member]?.ToJsonString())
            )
        );
    }

    [Theory]
    [InlineData("points=2", new[] { 100 })]
    [InlineData("points=5", new[] { 32, 64, 96, 100 })]
    [InlineData("last=3", new[] { 98, 99, 100 })]
    [InlineData("last=1&points=2", new[] { 100 })]
    [InlineData("last=20&points=4", new[] { 88, 96, 100 })]
    [InlineData("last=5000&points=3", new[] { 64, 100 })]
    public async Task A_long_log_is_thinned_evenly_and_ends_with_the_latest_round(string query, int[] expected)
    {
        var client = await services.ClientAsync();
        var id = await client.PlayAsync("""{ "algorithm": { "name": "mean" } }""", Histories.Batch(100));

        var points = await PointsAsync(client, $"/v1/sessions/{id}/timeline?{query}");

        Assert.Equal(expected, points.Select(point => (int)point["index"]));
    }

    [Fact]
    public async Task Very_many_experts_give_fewer_points()
    {
        var client = await services.ClientAsync();
        var id = await client.PlayAsync(
            new
            {
                experts = Enumerable.Range(1, 10_000).Select(expert => $"e{expert}"),
                algorithm = new { name = "mean" },
            },
            Histories.Batch(100)
        );

        Assert.InRange((await PointsAsync(client, $"/v1/sessions/{id}/timeline")).Count, 10, 20);
    }

    [Fact]
    public async Task Bad_parameters_and_unknown_sessions_are_refused_by_name()
    {
        var client = await services.ClientAsync();
        var path = await client.CreateAsync();

        (await client.GetAsync($"{path}/timeline?points=2049")).IsProblem(422, "points");
        (await client.GetAsync($"{path}/timeline?last=0")).IsProblem(422, "last");
        (await client.GetAsync("/v1/sessions/nowhere/timeline")).IsProblem(404, "nowhere");
    }

    private static async Task<JsonArray> PointsAsync(Client client, string path) =>
        (await client.GetAsync(path)).Ok()["points"].AsArray();
}
