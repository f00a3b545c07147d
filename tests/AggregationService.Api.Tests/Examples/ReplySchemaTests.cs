using System.Text.Json;

namespace AggregationService.Api.Tests.Examples;

/// <summary>What a client that is generated from the OpenAPI document relies on.</summary>
public sealed class ReplySchemaTests(Services services)
{
    [Theory]
    [InlineData("""{ "intervals": [0.8], "discount": 0.9 }""", "1", "3")]
    [InlineData(
        """
            { "forecast": { "kind": "quantiles", "levels": [0.1, 0.9] },
              "algorithm": { "name": "ml-poly", "perComponent": true } }
            """,
        "[1, 2]",
        "[0, 3]"
    )]
    public async Task Replies_have_the_members_and_the_nulls_that_the_document_says(
        string configuration,
        string first,
        string second
    )
    {
        var client = await services.ClientAsync();
        var document = (await client.GetAsync("/openapi/v1.json")).Ok();
        var session = await client.CreateAsync(configuration);
        var inputs = $$""" "predictions": { "a": {{first}}, "b": {{second}} }""";
        var reads = document["paths"]
            .AsObject()
            .Where(path => path.Value["get"]?["responses"]["200"]["content"]["application/json"] is not null)
            .Select(path => path.Key)
            .ToList();
        Assert.Contains("/v1/sessions/{id}/regret", reads);

        // Each is read before any round, with one that is open, and with a history.
        await ReadAllAsync();
        await CheckAsync("post", "/v1/sessions/{id}/preview", $$"""{ {{inputs}} }""");
        await CheckAsync("post", "/v1/sessions/{id}/rounds", $$"""{ "round": "r", {{inputs}} }""");
        await ReadAllAsync();
        await CheckAsync("put", "/v1/sessions/{id}/rounds/{round}/outcome", """{ "outcome": 2 }""");
        await CheckAsync(
            "post",
            "/v1/sessions/{id}/batch",
            $$"""
            { "rounds": [ { {{inputs}}, "outcome": 1 }, { "round": "r", "void": true },
              { "round": "r", "outcome": 3 } ] }
            """
        );
        await CheckAsync(
            "post",
            "/v1/batch",
            $$"""{ "rounds": [ { "session": "{{Client.NewId()}}", {{inputs}} } ] }"""
        );
        await CheckAsync("post", "/v1/backtests", $$"""{ "session": "{{session.Split('/')[^1]}}" }""");
        await ReadAllAsync();

        Task ReadAllAsync() => Task.WhenAll(reads.Select(route => CheckAsync("get", route, null)));

        async Task CheckAsync(string method, string route, string? body)
        {
            var reply = await client.SendAsync(
                HttpMethod.Parse(method),
                route.Replace("/v1/sessions/{id}", session).Replace("{round}", "r"),
                body
            );
            var (status, json) =
                method == "get" && reply.Status is 404 or 422 ? ("4XX", reply.Json) : ($"{reply.Status}", reply.Ok());
            Assert.Empty(
                Faults(
                    json,
                    document["paths"][route][method]["responses"][status]["content"][reply.MediaType]["schema"],
                    route,
                    document
                )
            );
        }
    }

    [Theory]
    [InlineData("OutcomeRequest", "outcome")]
    [InlineData("SessionRequest", "")]
    [InlineData(
        "RegretReport",
        "rounds openRounds loss meanLoss regret bestExpert experts guarantee mean median latenessCost"
    )]
    [InlineData("ForecastReply", "index forecast weights")]
    public async Task Members_that_are_always_there_are_required(string schema, string members)
    {
        var document = (await (await services.ClientAsync()).GetAsync("/openapi/v1.json")).Ok();

        Assert.Equal(members, string.Join(' ', Names(document["components"]["schemas"][schema]["required"])));
    }

    private static IEnumerable<string> Names(JsonNode? names) =>
        names switch
        {
            null => [],
            JsonArray list => list.GetValues<string>(),
            _ => [(string)names],
        };

    private static IEnumerable<string> Faults(JsonNode? value, JsonNode? schema, string place, JsonNode document)
    {
        var type = value?.GetValueKind() switch
        {
            null => "null",
            JsonValueKind.True or JsonValueKind.False => "boolean",
            var kind => $"{kind}".ToLowerInvariant(),
        };
        return schema switch
        {
            null => [$"{place} is not in the document"],
            _ when schema["$ref"] is { } name => Faults(
                value,
                document["components"]["schemas"][((string)name).Split('/')[^1]],
                place,
                document
            ),
            _ when schema["oneOf"] is JsonArray choices => choices
                .Select(choice => Faults(value, choice, place, document).ToList())
                .MinBy(faults => faults.Count),
            _ when schema["type"] is null => [],
            _ when !Names(schema["type"]).Any(allowed => allowed.Replace("integer", "number") == type) =>
            [
                $"{place} is {type}",
            ],
            _ when value is JsonArray items => items.SelectMany(item =>
                Faults(item, schema["items"], $"{place}[]", document)
            ),
            _ when value is JsonObject members => Names(schema["required"])
                .Where(name => !members.ContainsKey(name))
                .Select(name => $"{place} lacks {name}")
                .Concat(
                    members.SelectMany(member =>
                        Faults(
                            member.Value,
                            schema["properties"]?[member.Key] ?? schema["additionalProperties"],
                            $"{place}.{member.Key}",
                            document
                        )
                    )
                ),
            _ => [],
        };
    }
}
