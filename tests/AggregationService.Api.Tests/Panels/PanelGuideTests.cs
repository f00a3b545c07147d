using System.Diagnostics;
using System.Text.Json.Nodes;

namespace AggregationService.Api.Tests.Panels;

public class PanelGuideTests(Services services)
{
    private const string Answer = "# → ";

    [Theory]
    [InlineData("docs/panels.md", "# Panels")]
    [InlineData("README.md", "## A first panel")]
    public async Task The_examples_run_in_order_and_answer_as_the_page_says(string page, string heading)
    {
        Services.Require(Machine.Find("curl"), "curl");
        var text = (await File.ReadAllTextAsync(Path.Combine(Machine.RepositoryRoot, page))).Split(heading, 2)[1];
        var blocks = text.Split("```sh\n").Skip(1).Select(block => block.Split("```")[0]);
        var script = string.Concat(page == "README.md" ? blocks.Take(1) : blocks);
        using var folder = new TemporaryFolder();
        await File.WriteAllTextAsync(
            Path.Combine(folder.Path, "cross_validation.csv"),
            new Stores(2).History(9).Replace("2026-03", "2026-01")
        );
        var start = new ProcessStartInfo(
            Services.Require(Machine.Find("bash"), "bash"),
            ["-ec", """curl() { command curl --noproxy '*' --fail-with-body "$@"; echo; }""" + "\n" + script]
        )
        {
            WorkingDirectory = folder.Path,
            Environment =
            {
                ["URL"] = (
                    await services.ClientAsync(page == "README.md" ? Store.Sqlite : Store.Postgres)
                ).Address.GetLeftPart(UriPartial.Authority),
            },
        };

        // An answer may be shortened with … and broken over lines, so each of its pieces must follow the one before.
        var output = (await Machine.RunAsync(start)).OutputIfSucceeded;
        var answers = script.Split('\n').Where(line => line.StartsWith(Answer, StringComparison.Ordinal));
        var pieces = answers
            .SelectMany(line => line[Answer.Length..].Split('…', StringSplitOptions.RemoveEmptyEntries))
            .ToList();
        Assert.NotEmpty(pieces);
        foreach (var piece in pieces)
        {
            Assert.Contains(piece, output);
            output = output[(output.IndexOf(piece, StringComparison.Ordinal) + piece.Length)..];
        }
    }

    [Fact]
    public async Task Swagger_s_examples_work_in_the_order_of_the_page()
    {
        var client = await services.ClientAsync();
        var id = Client.NewId();
        var document = (await client.GetAsync("/openapi/v1.json")).Text.Replace("example-stores", id);
        var routes = JsonNode
            .Parse(document)["paths"]
            .AsObject()
            .Where(route => route.Key.StartsWith("/v1/panels", StringComparison.Ordinal));
        var operations = routes.SelectMany(
            route => route.Value.AsObject(),
            (route, operation) => (Path: route.Key, Method: operation.Key, operation.Value)
        );
        var sections = JsonNode.Parse(document)["tags"].AsArray().Select(tag => (string)tag["name"]).ToList();
        operations = operations.OrderBy(operation => sections.IndexOf((string)operation.Value["tags"][0]));
        var played = new List<string>();
        foreach (var (route, method, operation) in operations.Where(operation => operation.Path != "/v1/panels/import"))
        {
            var content = operation["requestBody"]?["content"];
            var table = (string)content?["text/csv"]?["example"];
            var body = table
                ?? content?["application/json"]["examples"].AsObject().First().Value["value"].ToJsonString();
            var query = operation["parameters"]
                ?.AsArray()
                .Where(parameter => (string)parameter["in"] == "query" && parameter["example"] is not null);
            var pairs = query?.Select(parameter => $"{parameter["name"]}={parameter["example"]}") ?? [];
            var path = $"{route.Replace("{id}", id)}?{string.Join('&', pairs)}";
            var type = table is null ? "application/json" : "text/csv";
            var reply = await client.SendAsync(HttpMethod.Parse(method), path, body, type);
            Assert.True(reply.Status is >= 200 and < 300, $"{method} {path}: {reply.Text}");
            played.Add((string)operation["operationId"]);
        }

        Assert.Equal(["createPanel", "deletePanel"], [played[0], played[^1]]);
        Assert.Contains("reportPanelOutcomes", played);
    }
}
