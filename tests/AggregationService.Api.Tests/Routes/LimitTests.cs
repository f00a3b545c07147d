using System.Net.Sockets;
using System.Text;

namespace AggregationService.Api.Tests.Routes;

/// <summary>Each limit at its default, two requests at a time, under the heap that <c>deploy/</c> gives.</summary>
[Trait("Category", "Stress")]
public sealed class LimitTests(Services services)
{
    private const int BatchBytes = 128 * 1024 * 1024;

    [Fact]
    public async Task At_each_limit_a_request_works_and_over_it_is_refused()
    {
        await using var service = await StartAsync(heapMegabytes: 1536);
        var client = new Client(service);
        Task<string> NewAsync(string more = "") =>
            client.CreateAsync($$"""{ "algorithm": { "name": "mean" } {{more}} }""");
        Task<Reply[]> TwiceAtOnceAsync(string path, object body) =>
            Task.WhenAll(client.PostAsync(path, body), client.PostAsync(path, body));
        async Task BothSidesAsync(string path, Func<int, object> body, int limit, int status, string words)
        {
            Assert.All(await TwiceAtOnceAsync(path, body(limit + 1)), reply => reply.IsProblem(status, words));
            Assert.All(await TwiceAtOnceAsync(path, body(limit)), reply => reply.Ok());
        }

        var crowded = await NewAsync();
        await BothSidesAsync(
            $"{crowded}/rounds",
            count => new { predictions = Named(count, 1) },
            10_000,
            413,
            "10000 experts"
        );
        (await client.PostAsync($"{crowded}/rounds", new { predictions = new { late = 1 } })).IsProblem(
            413,
            "experts in this session"
        );
        await BothSidesAsync(
            "/v1/sessions",
            count => new { experts = Named(count, 1).Keys },
            10_000,
            413,
            "10000 experts"
        );

        var wide = await NewAsync(""", "forecast": { "kind": "vector", "size": 1000 }""");
        await BothSidesAsync(
            $"{wide}/rounds",
            count => new { predictions = Named(count, new int[1000]) },
            1000,
            413,
            "1000000 numbers"
        );

        var regression = await client.CreateAsync(
            """{ "forecast": { "range": [0, 1] }, "algorithm": { "name": "ogd", "domain": "free" } }"""
        );
        await BothSidesAsync(
            $"{regression}/rounds",
            count => new { features = Named(count, 1) },
            1000,
            413,
            "1000 regression inputs"
        );

        var components = await client.CreateAsync(
            """
            { "forecast": { "kind": "vector", "size": 400 },
              "algorithm": { "name": "ridge", "lambda": 1, "perComponent": true } }
            """
        );
        await BothSidesAsync(
            $"{components}/rounds",
            count => new { predictions = Named(count, new int[400]) },
            50,
            413,
            "50 regression inputs for 400"
        );

        await BothSidesAsync(
            $"{await NewAsync()}/batch",
            count => new { rounds = Enumerable.Repeat(new { predictions = new { a = 1 } }, count) },
            100_000,
            413,
            "100000 steps"
        );

        var named = await NewAsync();
        await BothSidesAsync(
            $"{named}/rounds",
            length => new { round = new string('k', length), predictions = new { a = 1 } },
            200,
            422,
            "200 characters"
        );
        await BothSidesAsync(
            $"{named}/rounds",
            length => $$"""{ "predictions": { "{{new string('n', length)}}": 1 } }""",
            200,
            422,
            "200 characters"
        );
        await BothSidesAsync(
            $"{named}/rounds",
            length => $$"""{ "predictions": { "{{string.Concat(Enumerable.Repeat("e\u0301", length))}}": 1 } }""",
            200,
            422,
            "200 characters"
        );
        await BothSidesAsync(
            $"{named}/rounds",
            length => $$"""{ "predictions": { "{{new string('\u0958', length)}}": 1 } }""",
            100,
            422,
            "200 characters"
        );
        await BothSidesAsync(
            $"{named}/rounds",
            power => $$"""{ "predictions": { "a": -1e{{power}} } }""",
            50,
            422,
            "1E+50"
        );

        var longest = Padded("""{ "rounds": [ { "predictions": { "a": 1 } }""", " ", "] }", BatchBytes);
        Assert.All(await TwiceAtOnceAsync($"{named}/batch", longest), reply => reply.Ok());
    }

    [Fact]
    public async Task The_fixed_limits_hold_on_both_sides()
    {
        var client = await services.ClientAsync();
        var mean = new { name = "mean" };
        var reported = await client.CreateAsync(new { algorithm = mean });
        (await client.PostAsync($"{reported}/rounds", new { round = "a", predictions = new { a = 1 } })).Ok();
        (string Path, Func<int, object> Body, int Limit, string Words)[] limits =
        [
            ("/v1/sessions", count => new { labels = Named(count, "x") }, 64, "64 labels"),
            (
                "/v1/sessions",
                count => new { intervals = Enumerable.Range(1, count).Select(level => level / 32.0) },
                20,
                "20 intervals"
            ),
            (
                "/v1/sessions",
                size => new
                {
                    forecast = new { kind = "vector", size },
                    algorithm = new { name = "ml-poly", perComponent = true },
                },
                10_000,
                "10000 components"
            ),
            (
                $"{reported}/batch",
                count => new { rounds = Enumerable.Range(1, count).Select(outcome => new { round = "a", outcome }) },
                10_000,
                "10000 reports"
            ),
        ];

        foreach (var (path, body, limit, words) in limits)
        {
            (await client.PostAsync(path, body(limit + 1))).IsProblem(413, words);
            (await client.PostAsync(path, body(limit))).Ok();
        }
    }

    [Fact]
    public async Task An_import_too_large_or_a_batch_too_slow_is_refused_and_stores_nothing()
    {
        await using var service = await ServiceProcess.StartAsync(
            await services.NewStoreAsync(),
            "--Limits:ImportBytes=2000",
            "--Storage:WorkSeconds=2"
        );
        var client = new Client(service);
        var patient = await services.ClientAsync();
        var source = await patient.CreateAsync();
        (
            await patient.PostAsync(
                $"{source}/batch",
                new { rounds = Enumerable.Repeat(new { predictions = new { a = 1 } }, 100) }
            )
        ).Ok();
        var costly = await client.CreateAsync(
            """
            { "forecast": { "range": [0, 2] }, "algorithm": { "name": "kernel-aar", "window": 2000 },
              "discount": 0.999 }
            """
        );

        (
            await client.PostAsync(
                "/v1/sessions/import",
                (await patient.GetAsync($"{source}/export")).Text,
                "application/x-ndjson"
            )
        ).IsProblem(413, "2000 bytes");
        (
            await client.PostAsync(
                $"{costly}/batch",
                new { rounds = Enumerable.Range(0, 20_000).Select(x => new { features = new { x }, outcome = 1 }) }
            )
        ).IsProblem(413, "Storage__WorkSeconds");

        Assert.Equal(404, (await client.GetAsync(source)).Status);
        Assert.Empty((await client.GetAsync($"{costly}/rounds")).Ok()["rounds"].AsArray());
    }

    [Fact]
    public async Task Lists_over_a_limit_are_refused_before_memory_is_spent_on_them()
    {
        await using var service = await StartAsync(heapMegabytes: 200);
        var client = new Client(service);
        var session = await client.CreateAsync();
        const int Bytes = 40_000_000;

        (await client.PostAsync($"{session}/batch", Padded("""{ "rounds": [""", "{},", "{} ] }", Bytes))).IsProblem(
            413,
            "steps"
        );
        (
            await client.PostAsync($"{session}/rounds", Padded("""{ "predictions": { "a": [""", "1,", "1] } }", Bytes))
        ).IsProblem(413, "numbers");
        (await client.PostAsync("/v1/sessions", Padded("""{ "experts": [""", "\"a\",", "\"a\"] }", Bytes))).IsProblem(
            413,
            "names"
        );
        (
            await client.PostAsync("/v1/sessions", """{ "forecast": { "kind": "vector", "size": 2000000000 } }""")
        ).IsProblem(413, "numbers");
    }

    [Theory]
    [InlineData("/v1/sessions/any/batch", BatchBytes + 1)]
    [InlineData("/v1/sessions/import", (64L << 30) + 1)]
    public async Task A_body_that_says_it_is_too_long_is_refused_before_it_is_sent(string path, long length)
    {
        var client = await services.ClientAsync();
        using var socket = new TcpClient(client.Address.Host, client.Address.Port);
        var head = $"POST {path} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {length}\r\n\r\n";

        await socket.GetStream().WriteAsync(Encoding.ASCII.GetBytes(head));

        Assert.StartsWith("HTTP/1.1 413", await new StreamReader(socket.GetStream()).ReadLineAsync());
    }

    [Fact]
    public async Task A_lowered_limit_binds_new_input_but_not_what_is_stored()
    {
        var settings = await services.NewStoreAsync();
        string session;
        await using (var before = await ServiceProcess.StartAsync(settings))
        {
            session = await new Client(before).CreateAsync(new { experts = Named(3, 1).Keys });
        }

        await using var after = await ServiceProcess.StartAsync(settings, "--Limits:Experts", "2");
        var client = new Client(after);

        (await client.PostAsync($"{session}/rounds", new { predictions = Named(3, 1) })).IsProblem(413, "2 experts");
        Assert.Equal(3, (await client.GetAsync(session)).Ok()["weights"].AsObject().Count);
    }

    [Fact]
    public async Task A_short_batch_cannot_draw_more_stored_rounds_into_memory_than_a_long_one_could_send()
    {
        await using var service = await ServiceProcess.StartAsync(
            await services.NewStoreAsync(),
            "--Limits:BatchBytes",
            "8000"
        );
        var client = new Client(service);
        var session = await client.CreateAsync("""{ "algorithm": { "name": "mean" } }""");
        for (var t = 0; t < 12; t++)
        {
            (
                await client.PostAsync(
                    $"{session}/batch",
                    new { rounds = new[] { new { predictions = Named(100, 1), outcome = 1 } } }
                )
            ).Ok();
        }

        object Corrections(int count) =>
            new { rounds = Enumerable.Range(1, count).Select(round => new { round, outcome = 2 }) };

        (await client.PostAsync($"{session}/batch", Corrections(11))).IsProblem(
            413,
            "1000 numbers in the stored rounds"
        );
        (await client.PostAsync($"{session}/batch", Corrections(10))).Ok();
    }

    private static Dictionary<string, T> Named<T>(int count, T value) =>
        Enumerable.Range(0, count).ToDictionary(k => $"e{k}", _ => value);

    private static byte[] Padded(string start, string filler, string end, int length)
    {
        var bytes = new byte[length];
        Array.Fill(bytes, (byte)' ');
        var unit = Encoding.ASCII.GetBytes(filler);
        for (
            var at = Encoding.ASCII.GetBytes(start, bytes);
            filler != " " && at + unit.Length <= length - end.Length;
            at += unit.Length
        )
        {
            unit.CopyTo(bytes, at);
        }

        Encoding.ASCII.GetBytes(end, bytes.AsSpan(length - end.Length));
        return bytes;
    }

    private async Task<ServiceProcess> StartAsync(int heapMegabytes)
    {
        var settings = await services.NewStoreAsync();
        settings["Overload__QueueSeconds"] = "90";
        settings["DOTNET_GCHeapHardLimit"] = $"{heapMegabytes * 1024L * 1024:X}";
        return await ServiceProcess.StartAsync(settings);
    }
}
