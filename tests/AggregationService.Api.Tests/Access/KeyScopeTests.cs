using System.Text.RegularExpressions;
using AggregationService.Api.Tests.Faults;

namespace AggregationService.Api.Tests.Access;

public sealed class KeyScopeTests(Services services)
{
    // The two differ only where LIKE would not tell them apart.
    private const string Prefix = "team_a/";
    private const string Foreign = "Team-A/secret";
    private const string Own = $"{Prefix}load";

    private static readonly string[] Collections = ["sessions", "panels"];

    [Theory]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public async Task No_route_in_the_OpenAPI_document_lets_a_key_reach_past_its_prefix(Store store)
    {
        await using var service = await StartAsync(store);
        var admin = As(service, "admin");
        var team = As(service, "team");
        var checks = new Dictionary<string, Func<Task>>
        {
            ["get /health/live"] = () => ShowsNoIdAsync(team, "/health/live"),
            ["get /health/ready"] = () => ShowsNoIdAsync(team, "/health/ready"),
            ["get /v1/algorithms"] = () => ShowsNoIdAsync(team, "/v1/algorithms"),
            ["post /v1/batch"] = () => SharedBatchIsKeptInAsync(team, admin),
            ["post /v1/backtests"] = async () =>
            {
                (await team.PostAsync("/v1/backtests", new { session = Foreign })).IsProblem(403, Prefix);
                (await team.PostAsync("/v1/backtests", new { panel = Foreign })).IsProblem(403, Prefix);
            },
        };
        foreach (var collection in Collections)
        {
            var path = $"/v1/{collection}";
            (await admin.PostAsync(path, new { id = Foreign })).Ok();
            (await admin.PostAsync(path, new { id = "zebra" })).Ok();
            (await team.PostAsync(path, new { id = Own })).Ok();
            checks[$"get {path}"] = () => ListIsKeptInAsync(team, collection);
            checks[$"post {path}"] = () => CreationIsKeptInAsync(team, path);
            checks[$"post {path}/import"] = () => ImportIsKeptInAsync(team, admin, path);
        }

        var routes =
            from path in (await team.GetAsync("/openapi/v1.json")).Ok()["paths"].AsObject()
            from operation in path.Value.AsObject()
            select (Method: operation.Key, Path: path.Key);
        foreach (var (method, path) in routes)
        {
            if (path.Contains("{id}", StringComparison.Ordinal))
            {
                var foreign = Regex.Replace(path, @"\{\w+\}", Uri.EscapeDataString(Foreign));
                (await team.SendAsync(new HttpMethod(method.ToUpperInvariant()), foreign)).IsProblem(403, Prefix);
            }
            else
            {
                Assert.True(checks.Remove($"{method} {path}", out var check), $"Say how a prefix holds on {path}.");
                await check();
            }
        }

        Assert.Empty(checks);
        (await team.GetAsync($"/v1/sessions/{Uri.EscapeDataString(Own)}")).Ok();
        var metrics = (await As(service, "viewer").GetAsync("/metrics")).Text;
        Assert.Contains(Own, metrics);
        Assert.DoesNotContain("secret", metrics);
        Assert.Contains("aggregation_sessions 1\n", metrics);
        Assert.Contains("secret", (await admin.GetAsync("/metrics")).Text);
        (await As(service, "viewer").PostAsync("/v1/sessions", new { id = Own })).IsProblem(403, "only read");
    }

    [Theory]
    [InlineData("Access", "admin", "read or write")]
    [InlineData("Prefix", " ", "Leave none empty")]
    [InlineData("Prefx", "a", "Auth__Keys__0__Prefix")]
    [InlineData("Key", "admin", "given twice")]
    public async Task A_key_that_is_set_wrongly_stops_the_start(string member, string value, string words)
    {
        var settings = await SettingsAsync(Store.Sqlite);
        settings[$"Auth__Keys__0__{member}"] = value;

        await StartupTests.AssertRefusedAsync(settings, [], words);
    }

    private static Client As(ServiceProcess service, string key) =>
        new(service) { Headers = { ["Authorization"] = $"Bearer {key}" } };

    private static async Task ShowsNoIdAsync(Client team, string path) =>
        Assert.DoesNotContain("secret", (await team.GetAsync(path)).Text);

    private static async Task ListIsKeptInAsync(Client team, string collection)
    {
        var listed = (await team.GetAsync($"/v1/{collection}")).Ok()[collection].AsArray();
        Assert.Equal(Own, (string)Assert.Single(listed)["id"]);
        Assert.Empty((await team.GetAsync($"/v1/{collection}?search=secret")).Ok()[collection].AsArray());
    }

    private static async Task CreationIsKeptInAsync(Client team, string path)
    {
        (await team.PostAsync(path, new { id = Foreign })).IsProblem(403, Prefix);
        (await team.PostAsync(path, new { id = "TEAM_A/new" })).IsProblem(403, Prefix);
        var created = await team.PostAsync(path, "{}");
        Assert.StartsWith(Prefix, (string)created.Ok()["id"]);
        (await team.DeleteAsync($"{created.Headers.Location}")).Ok();
    }

    private static async Task ImportIsKeptInAsync(Client team, Client admin, string path)
    {
        var export = await admin.GetAsync($"{path}/{Uri.EscapeDataString(Foreign)}/export");
        (await team.PostAsync($"{path}/import", export.Bytes, export.MediaType)).IsProblem(403, Prefix);
        (await team.PostAsync($"{path}/import?id=other", export.Bytes, export.MediaType)).IsProblem(403, Prefix);
        var created = await team.PostAsync($"{path}/import?id={Prefix}copy", export.Bytes, export.MediaType);
        created.Ok();
        (await team.DeleteAsync($"{created.Headers.Location}")).Ok();
    }

    private static async Task SharedBatchIsKeptInAsync(Client team, Client admin)
    {
        var steps = new[] { Own, Foreign }.Select(session => new { session, predictions = new { a = 1 } });
        var reply = (await team.PostAsync("/v1/batch", new { rounds = steps })).Ok();
        Assert.Equal(Own, (string)Assert.Single(reply["rounds"].AsArray())["session"]);
        Assert.Equal(403, (int)Assert.Single(reply["failed"].AsArray())["problem"]["status"]);
        Assert.Equal(
            0,
            (int)(await admin.GetAsync($"/v1/sessions/{Uri.EscapeDataString(Foreign)}")).Ok()["openRounds"]
        );
    }

    private async Task<ServiceProcess> StartAsync(Store store) =>
        await ServiceProcess.StartAsync(await SettingsAsync(store));

    private async Task<Dictionary<string, string>> SettingsAsync(Store store) =>
        new(await services.NewStoreAsync(store))
        {
            ["Auth__WriteKeys__0"] = "admin",
            ["Auth__Keys__0__Key"] = "team",
            ["Auth__Keys__0__Access"] = "write",
            ["Auth__Keys__0__Prefix"] = Prefix,
            ["Auth__Keys__1__Key"] = "viewer",
            ["Auth__Keys__1__Access"] = "read",
            ["Auth__Keys__1__Prefix"] = Prefix,
        };
}
