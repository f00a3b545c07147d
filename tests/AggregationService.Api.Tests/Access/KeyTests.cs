using AggregationService.Api.Tests.Faults;

namespace AggregationService.Api.Tests.Access;

/// <summary>A service in the middle of a rotation of its keys, which logs all that it can.</summary>
public sealed class KeyedService(Services services) : IAsyncLifetime
{
    public const string OldWriteKey = "old-write-secret";
    public const string NewWriteKey = "new-write-secret";
    public const string ReadKey = "read-secret";

    public ServiceProcess Process { get; private set; }

    public Client With(string key) => new(Process) { Headers = { ["Authorization"] = $"Bearer {key}" } };

    public async ValueTask InitializeAsync() =>
        Process = await ServiceProcess.StartAsync(
            new Dictionary<string, string>(await services.NewStoreAsync())
            {
                ["Auth__WriteKeys__0"] = OldWriteKey,

                // A gap in the numbers, and the line break with which a secret's file often ends.
                ["Auth__WriteKeys__2"] = NewWriteKey + "\n",
                ["Auth__ReadKeys__0"] = ReadKey,
                ["Serilog__MinimumLevel__Default"] = "Verbose",
                ["Serilog__MinimumLevel__Override__Microsoft"] = "Verbose",
            }
        );

    public ValueTask DisposeAsync() => Process.DisposeAsync();
}

public sealed class KeyTests(KeyedService service, Services services) : IClassFixture<KeyedService>
{
    private const string Round = """{ "round": "r", "predictions": { "a": 1 } }""";

    [Fact]
    public async Task Several_write_keys_work_at_once()
    {
        var session = await service.With(KeyedService.OldWriteKey).CreateAsync();

        Assert.Equal(201, (await service.With(KeyedService.NewWriteKey).PostAsync($"{session}/rounds", Round)).Status);
        Assert.Equal(200, (await service.With(KeyedService.OldWriteKey).GetAsync($"{session}/rounds/r")).Status);
    }

    [Fact]
    public async Task Every_route_but_the_health_checks_needs_a_key()
    {
        foreach (
            var (method, path) in (await RoutesAsync("any"))
                .Append((HttpMethod.Get, "/metrics"))
                .Append((HttpMethod.Get, "/no-such-route"))
        )
        {
            var reply = await new Client(service.Process).SendAsync(method, path);
            reply.IsProblem(401, "Authorization: Bearer");
            Assert.Equal("Bearer", reply.Headers.WwwAuthenticate.ToString());
        }
    }

    [Theory]
    [InlineData("/health/live")]
    [InlineData("/health/ready")]
    [InlineData("/openapi/v1.json")]
    [InlineData("/")]
    [InlineData("/swagger")]
    [InlineData("/swagger/swagger-ui-bundle.js")]
    public async Task Health_checks_static_pages_and_the_OpenAPI_document_are_open(string path) =>
        Assert.Equal(200, (await new Client(service.Process).GetAsync(path)).Status);

    [Fact]
    public async Task A_read_key_reads_and_previews_but_changes_nothing()
    {
        var writer = service.With(KeyedService.NewWriteKey);
        var reader = service.With(KeyedService.ReadKey);
        var id = Client.NewId();
        var session = await writer.CreateAsync(new { id });
        (
            await writer.PostAsync(
                $"{session}/batch",
                """{ "rounds": [ { "round": "r", "predictions": { "a": 1 }, "outcome": 2 } ] }"""
            )
        ).Ok();
        var before = (await reader.GetAsync(session)).Ok().ToJsonString();

        foreach (var (method, path) in await RoutesAsync(id))
        {
            var reply = await reader.SendAsync(method, path, method == HttpMethod.Get ? null : Round);
            var storesNothing =
                method == HttpMethod.Get || path.Split('/')[^1] is "preview" or "backtest" or "backtests";
            Assert.True(
                storesNothing ? reply.Status is not (401 or 403) : reply.Status == 403,
                $"{method} {path}: {reply.Status}"
            );
        }

        Assert.Equal(before, (await reader.GetAsync(session)).Ok().ToJsonString());
    }

    [Theory]
    [InlineData("Bearer", 401)]
    [InlineData("Bearer read-secre", 401)]
    [InlineData("Bearer read-secrets", 401)]
    [InlineData("Bearer READ-SECRET", 401)]
    [InlineData("Basic read-secret", 401)]
    [InlineData("read-secret", 401)]
    [InlineData("bearer  read-secret", 200)]
    public async Task Only_the_whole_key_under_the_bearer_scheme_counts(string header, int status) =>
        Assert.Equal(
            status,
            (
                await new Client(service.Process) { Headers = { ["Authorization"] = header } }.GetAsync("/v1/sessions")
            ).Status
        );

    [Fact]
    public async Task With_keys_any_host_name_is_served()
    {
        var client = service.With(KeyedService.ReadKey);
        client.Headers["Host"] = "forecasts.example";

        Assert.Equal(200, (await client.GetAsync("/v1/sessions")).Status);
    }

    [Fact]
    public async Task Neither_keys_nor_bodies_reach_the_most_verbose_log()
    {
        var writer = service.With(KeyedService.NewWriteKey);
        var session = await writer.CreateAsync(new { labels = new { note = "secret-label" } });
        (await writer.PostAsync($"{session}/rounds", """{ "predictions": { "secret-expert": 7654321.125 } }""")).Ok();
        (await writer.PostAsync($"{session}/rounds", """{ "secret-member": 1 }""")).IsProblem(422, "secret-member");
        (await writer.PostAsync($"{session}/rounds", "secret, and not JSON")).IsProblem(400);
        (await service.With("wrong-secret").GetAsync(session)).IsProblem(401);
        (await writer.GetAsync("/the-last-request")).IsProblem(404);

        await Eventually.LogsAsync(service.Process, "the-last-request");
        Assert.DoesNotContain("secret", service.Process.Output);
        Assert.DoesNotContain("7654321.125", service.Process.Output);
    }

    [Theory]
    [InlineData("Auth__WriteKeys", "secret")]
    [InlineData("Auth__WriteKey__0", "secret")]
    [InlineData("Auth__WriteKeys__0", " ")]
    [InlineData("Auth__ReadKeys__0", "secret-é")]
    [InlineData("Auth__ReadKeys__0", "secret\nsecret")]
    [InlineData("Auth__ReadKeys__0__Key", "secret")]
    [InlineData("Auth", "secret")]
    public async Task A_key_that_is_set_wrongly_stops_the_start_and_is_not_shown(string name, string value)
    {
        var settings = await services.NewStoreAsync();
        settings[name] = value;

        Assert.DoesNotContain("secret", await StartupTests.AssertRefusedAsync(settings, [], "Auth__"));
    }

    /// <summary>The routes in the OpenAPI document, so that a new one is held to these rules too.</summary>
    private async Task<List<(HttpMethod Method, string Path)>> RoutesAsync(string id)
    {
        List<(HttpMethod, string)> routes =
        [
            .. from path in (await new Client(service.Process).GetAsync("/openapi/v1.json")).Ok()["paths"].AsObject()
            where !path.Key.StartsWith("/health/", StringComparison.Ordinal)
            from operation in path.Value.AsObject()
            select (HttpMethod.Parse(operation.Key), path.Key.Replace("{id}", id).Replace("{round}", "r")),
        ];
        Assert.Contains((HttpMethod.Delete, $"/v1/sessions/{id}/rounds/r/outcome"), routes);
        return routes;
    }
}
