using System.Text.Json;
using AggregationService.Api.Tests.Faults;
using AggregationService.Api.Tests.Panels;

namespace AggregationService.Api.Tests.Durability;

/// <summary>
/// Panels, and sessions that were changed or trimmed, which between them use everything that those store. Each comes with
/// the requests that read and continue it.
/// </summary>
internal static class ChangedSamples
{
    private const string Changes = """
        { "labels": { "team": "retail" }, "discount": 0.98, "rename": { "fair": "fairer" }, "retire": ["poor"] }
        """;

    public static async IAsyncEnumerable<(string Path, List<JsonNode> Sequel)> CreateAsync(Client client)
    {
        yield return await SessionAsync(client, """{ "id": "changed" }""", Changes);
        yield return await SessionAsync(client, """{ "id": "trimmed", "intervals": [0.8] }""", """{ "keep": 10 }""");
        yield return await PanelAsync(
            client,
            """{ "id": "plain", "unit": "day", "lag": 1, "intervals": [0.8] }""",
            "{}"
        );
        yield return await PanelAsync(client, """{ "id": "changed", "algorithm": { "name": "boa" } }""", Changes);
        yield return await PanelAsync(client, """{ "id": "trimmed", "intervals": [0.8] }""", """{ "keep": 10 }""");
        yield return await HubAsync(client);
    }

    private static async Task<(string, List<JsonNode>)> SessionAsync(Client client, string configuration, string patch)
    {
        var path = await client.CreateAsync(configuration);
        (await client.PostAsync($"{path}/batch", Rounds(1, 60))).Ok();
        await ChangeAsync(client, path, patch, "trimmedRounds");
        return (path, [Get(path), Get($"{path}/regret"), Post($"{path}/batch", Rounds(61, 4)), Get($"{path}/regret")]);
    }

    private static async Task<(string, List<JsonNode>)> PanelAsync(Client client, string configuration, string patch)
    {
        var stores = new Stores(3);
        var path = await client.CreatePanelAsync(configuration);
        await stores.PlayAsync(client, path, 0, 35);
        await ChangeAsync(client, path, patch, "trimmedOrigin");
        var correction = $"unique_id,ds,y\n001,{Stores.Day(30)},7";
        return (path, PanelSequel(path, correction, stores.Outcomes(36), stores.Forecasts(36)));
    }

    private static async Task<(string, List<JsonNode>)> HubAsync(Client client)
    {
        const string Configuration =
            """{ "id": "hub", "forecast": { "kind": "quantiles", "levels": [0.1, 0.5, 0.9] } }""";
        var path = await client.CreatePanelAsync(Configuration);
        (await client.PostTableAsync($"{path}/outcomes", Observations(0, 20))).Ok();
        (await client.PostTableAsync($"{path}/forecasts", Submissions(0, 20))).Ok();
        return (path, PanelSequel(path, Observations(20, 1), Observations(21, 1), Submissions(20, 2)));
    }

    private static List<JsonNode> PanelSequel(string path, string correction, string outcomes, string forecasts) =>
        [
            Get(path),
            Get($"{path}/forecasts?last=3"),
            Get($"{path}/regret?by=series"),
            Get($"{path}/regret?last=28&by=horizon"),
            Post($"{path}/outcomes", correction),
            Post($"{path}/outcomes", outcomes),
            Post($"{path}/forecasts?weights=true", forecasts),
            Get($"{path}/regret?by=horizon"),
        ];

    // Trimming would go on under the recorded requests, so it is stopped once it has done its work.
    private static async Task ChangeAsync(Client client, string path, string patch, string trimmed)
    {
        if ((await client.PatchAsync(path, patch)).Ok()["keep"] is not null)
        {
            await Eventually.HoldsAsync(
                async () => (await client.GetAsync(path)).Ok()[trimmed]?.ToString() is not (null or "0"),
                "trimming"
            );
            (await client.PatchAsync(path, """{ "keep": null }""")).Ok();
        }
    }

    private static JsonObject Get(string path) => new() { ["path"] = path };

    private static JsonObject Post(string path, string body) =>
        new()
        {
            ["path"] = path,
            ["body"] = body,
            ["type"] = body[0] == '{' ? null : "text/csv",
        };

    private static string Rounds(int first, int count) =>
        JsonSerializer.Serialize(
            new
            {
                rounds = Enumerable
                    .Range(first, count)
                    .Select(t => new
                    {
                        round = $"r{t}",
                        predictions = new
                        {
                            good = 50 + (t % 7),
                            fair = 48 + (t % 11),
                            poor = 40 + (t * 7 % 23),
                        },
                        outcome = 50 + (t % 7) + (t % 3),
                    }),
            }
        );

    private static string Observations(int firstWeek, int weeks) =>
        string.Concat(
                from week in Enumerable.Range(firstWeek, weeks)
                from age in Enumerable.Range(1, 2)
                select $"US,{Stores.Day(7 * week)},{100 + (week * 13 % 29) + age},{Stores.Day(7 * (week + age))}\n"
            )
            .Insert(0, "location,target_end_date,observation,as_of\n");

    private static string Submissions(int firstWeek, int weeks) =>
        string.Concat(
                from week in Enumerable.Range(firstWeek, weeks)
                from horizon in Enumerable.Range(0, 2)
                from model in Enumerable.Range(1, 3)
                from level in Enumerable.Range(0, 3)
                let value = 100 + (week * model * 5 % 17) + (model * 6 * level)
                select $"m{model},{Stores.Day(7 * week)},admissions,{Stores.Day(7 * (week + horizon))},US,0.{1 + (4 * level)},{value}\n"
            )
            .Insert(0, "model_id,reference_date,target,target_end_date,location,output_type_id,value\n");
}
