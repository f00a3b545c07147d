namespace AggregationService.Api.Tests.Documentation;

public class OpenApiTests(Services services)
{
    [Fact]
    public async Task The_committed_document_is_the_one_served()
    {
        var path = Path.Combine(Machine.RepositoryRoot, "docs", "openapi.json");
        var served =
            (await (await services.ClientAsync()).GetAsync("/openapi/v1.json")).Text.ReplaceLineEndings("\n") + "\n";
        if (Environment.GetEnvironmentVariable("UPDATE_OPENAPI") == "true")
        {
            await File.WriteAllTextAsync(path, served);
        }

        Assert.True(
            served == await File.ReadAllTextAsync(path),
            "docs/openapi.json is stale. Run this test with UPDATE_OPENAPI=true, and read the difference."
        );
    }

    [Fact]
    public async Task Every_example_works_in_the_order_of_the_page()
    {
        var client = await services.ClientAsync();
        var document = (await client.GetAsync("/openapi/v1.json")).Ok();
        var id = Client.NewId();
        var examples =
            from route in document["paths"].AsObject()
            from operation in route.Value.AsObject()
            from example in operation.Value["requestBody"]?["content"]["application/json"]?["examples"]?.AsObject()
                ?? []
            select (route.Key, operation, Body: example.Value["value"].ToJsonString());
        var played = new List<string>();
        foreach (var (route, operation, body) in examples)
        {
            var parameters = operation
                .Value["parameters"]
                ?.AsArray()
                .Where(parameter => (string)parameter["in"] == "path")
                ?? [];
            var path = parameters.Aggregate(route, (filled, parameter) =>
                filled.Replace($"{{{parameter["name"]}}}", (string)parameter["example"])
            );
            var reply = await client.SendAsync(
                HttpMethod.Parse(operation.Key),
                path.Replace("my-first-session", id),
                body.Replace("my-first-session", id)
            );
            Assert.Empty(reply.Ok()["failed"]?.AsArray() ?? []);
            played.Add((string)operation.Value["operationId"]);
        }

        Assert.Superset(
            new HashSet<string> { "createSession", "openRound", "reportOutcome", "batch", "sharedBatch" },
            played.ToHashSet()
        );
    }

    [Fact]
    public async Task The_catalogue_lists_each_algorithm_with_what_it_takes()
    {
        var algorithms = (await (await services.ClientAsync()).GetAsync("/v1/algorithms"))
            .Ok()["algorithms"]
            .AsArray()
            .ToDictionary(algorithm => (string)algorithm["name"]);

        Assert.Equal(
            "aar adagrad adahedge aggregating auto boa defensive fixed-share "
                + "follow-the-leader ftrl halving hedge kernel-aar linear-pool mean median ml-ewa ml-poly "
                + "ml-prod ogd ridge unbounded-square weak-aggregating weighted-majority",
            string.Join(' ', algorithms.Keys.Order(StringComparer.Ordinal))
        );
        Assert.Equal(["auto"], algorithms.Where(entry => (bool)entry.Value["default"]).Select(entry => entry.Key));
        Assert.Equal("""["binary"]""", algorithms["halving"]["kinds"].ToJsonString());
        Assert.Equal(
            ("gradient", true),
            (
                (string)algorithms["ml-poly"]["parameters"][0]["name"],
                (bool)algorithms["ml-poly"]["parameters"][0]["default"]
            )
        );
    }
}
