namespace AggregationService.Api.Tests.Monitoring;

/// <summary>A generated shop with three models, and the requests that these tests repeat.</summary>
internal static class Shop
{
    public const string Poly = """{ "algorithm": { "name": "ml-poly" }, "intervals": [0.8] }""";

    /// <summary>The days from one to another, with their outcomes. The first model may go by another name.</summary>
    public static JsonObject[] Days(int first, int last, string name = "gam") =>
        [.. Enumerable.Range(first, last - first + 1).Select(day => Day(day, name))];

    public static JsonObject Day(int day, string name = "gam")
    {
        var sales = 100 + (10 * Math.Sin(day / 3.0));
        return new JsonObject
        {
            ["round"] = $"d{day}",
            ["predictions"] = new JsonObject
            {
                [name] = sales + Math.Sin(day * day),
                ["ar"] = sales + (4 * Math.Cos(day * 7)),
                ["naive"] = sales + 9 + (3 * Math.Sin(day * 5)),
            },
            ["outcome"] = sales,
        };
    }

    public static JsonObject Without(this JsonObject step, string member)
    {
        step.Remove(member);
        step["predictions"]?.AsObject().Remove(member);
        return step;
    }

    /// <summary>Sends a batch, and gives its forecasts.</summary>
    public static async Task<double[]> PlayAsync(this Client client, string session, IEnumerable<JsonObject> steps) =>
        [
            .. (await client.PostAsync($"{session}/batch", new { rounds = steps }))
                .Ok()["rounds"]
                .AsArray()
                .Select(round => (double)round["forecast"]),
        ];

    public static async Task<string> StartAsync(this Client client, object configuration, IEnumerable<JsonObject> steps)
    {
        var session = await client.CreateAsync(configuration);
        await client.PlayAsync(session, steps);
        return session;
    }

    public static async Task<JsonNode> ReadAsync(this Client client, string path) => (await client.GetAsync(path)).Ok();

    /// <summary>Exports a session and imports it under a new id, whose path is returned.</summary>
    public static async Task<string> CopyAsync(this Client client, string session)
    {
        var id = Client.NewId();
        var export = (await client.GetAsync($"{session}/export")).Text;
        (await client.PostAsync($"/v1/sessions/import?id={id}", export, "application/x-ndjson")).Ok();
        Assert.Equal(
            export.Replace(session.Split('/')[^1], id),
            (await client.GetAsync($"/v1/sessions/{id}/export")).Text
        );
        return $"/v1/sessions/{id}";
    }

    /// <summary>Deletes all that a session has beside its truth, so that it is rebuilt from that.</summary>
    public static Task ForgetStateAsync(Dictionary<string, string> settings, string session)
    {
        var id = session.Split('/')[^1];
        return Backdoor.RunAsync(
            settings,
            $"""
            DELETE FROM checkpoints WHERE session_id = '{id}';
            UPDATE sessions SET state = substr(state, 1, 0), version = version / 2 WHERE id = '{id}';
            """
        );
    }
}
