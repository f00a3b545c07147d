using System.IO.Compression;
using System.Text;
using Microsoft.Data.Sqlite;
using Npgsql;

namespace AggregationService.Api.Tests.Durability;

/// <summary>
/// Each released format left a database of each kind and an export, with what that version answered on them. They are
/// never made again.
/// </summary>
public class StoredDataTests(Services services)
{
    private const string SqliteFile = "aggregation.db";

    private static readonly string Fixtures = Path.Combine(
        Machine.RepositoryRoot,
        "tests",
        "AggregationService.Api.Tests",
        "Durability",
        "Fixtures"
    );

    public static TheoryData<string> Formats => [.. Directory.GetDirectories(Fixtures).Select(Path.GetFileName)];

    [Theory]
    [MemberData(nameof(Formats))]
    public async Task An_old_SQLite_file_opens_whole_and_continues(string format)
    {
        var settings = await services.NewStoreAsync(Store.Sqlite);
        var folder = Directory.CreateDirectory(settings["Storage__DataDirectory"]).FullName;
        await File.WriteAllBytesAsync(Path.Combine(folder, SqliteFile), Read(format, "sqlite.db"));

        await ReplayAsync(settings, Read(format, "sqlite.json"));
    }

    [Theory]
    [MemberData(nameof(Formats))]
    public async Task An_old_PostgreSQL_database_opens_whole_and_continues(string format)
    {
        var settings = await services.NewStoreAsync(Store.Postgres);
        await PostgresServer.ExecuteAsync(
            settings["ConnectionStrings__Postgres"],
            Encoding.UTF8.GetString(Read(format, "postgres.sql"))
        );

        await ReplayAsync(settings, Read(format, "postgres.json"));
    }

    [Theory]
    [MemberData(nameof(Formats))]
    public async Task An_old_export_imports_whole_and_continues(string format)
    {
        await using var service = await ServiceProcess.StartAsync(await services.NewStoreAsync());
        var client = new Client(service);
        foreach (var export in JsonNode.Parse(Read(format, "exports.json")).AsArray())
        {
            var isPanel = ((string)export).StartsWith(
                """{"format":"aggregation-service-panel""",
                StringComparison.Ordinal
            );
            var route = isPanel ? "/v1/panels/import" : "/v1/sessions/import";
            (await client.PostAsync(route, (string)export, "application/x-ndjson")).Ok();
        }

        // An import creates its session, whose own two times are therefore new. Those of rounds and reports are kept.
        var exchanges = JsonNode.Parse(Read(format, "sqlite.json")).AsArray();
        foreach (var reply in exchanges.Select(exchange => exchange["reply"].AsObject()))
        {
            reply.Remove("createdAt");
            reply.Remove("updatedAt");
        }

        await ReplayAsync(client, exchanges);
    }

    [Fact(Explicit = true)]
    public async Task Record_a_new_format()
    {
        var format = $"format-{int.Parse(Environment.GetEnvironmentVariable("NEW_FORMAT"), null)}";
        Assert.False(Directory.Exists(Path.Combine(Fixtures, format)), $"{format} is recorded already.");
        Directory.CreateDirectory(Path.Combine(Fixtures, format));

        var sqlite = await services.NewStoreAsync(Store.Sqlite);
        await RecordAsync(format, "sqlite", sqlite, async exports =>
        {
            var copy = Path.Combine(sqlite["Storage__DataDirectory"], "copy.db");
            await using var connection = new SqliteConnection(
                $"Data Source={Path.Combine(sqlite["Storage__DataDirectory"], SqliteFile)};Pooling=False"
            );
            await connection.OpenAsync();
            await using var vacuum = new SqliteCommand("VACUUM INTO $copy", connection)
            {
                Parameters = { new("$copy", copy) },
            };
            await vacuum.ExecuteNonQueryAsync();
            Write(format, "sqlite.db", await File.ReadAllBytesAsync(copy));
            Write(format, "exports.json", Encoding.UTF8.GetBytes(exports.ToJsonString()));
        });

        var postgres = await services.NewStoreAsync(Store.Postgres);
        await RecordAsync(format, "postgres", postgres, async _ =>
        {
            var address = new NpgsqlConnectionStringBuilder(postgres["ConnectionStrings__Postgres"]);
            var dump = await Machine.RunAsync(
                Path.Combine(PostgresCluster.Programs, "pg_dump"),
                "--rows-per-insert=100",
                "--no-owner",
                $"postgres://{address.Username}:{address.Password}@{address.Host}:{address.Port}/{address.Database}"
            );

            // Comments and psql's own commands are left out, so that any client can run it.
            Write(
                format,
                "postgres.sql",
                Encoding.UTF8.GetBytes(
                    string.Join(
                        '\n',
                        dump.OutputIfSucceeded.Split('\n')
                            .Where(line => !line.StartsWith('\\') && !line.StartsWith("--", StringComparison.Ordinal))
                    )
                )
            );
        });
    }

    private static async Task RecordAsync(
        string format,
        string store,
        Dictionary<string, string> settings,
        Func<JsonArray, Task> keepAsync
    )
    {
        await using var service = await ServiceProcess.StartAsync(settings);
        var client = new Client(service);
        var algorithms = (await client.GetAsync("/v1/algorithms"))
            .Ok()["algorithms"]
            .AsArray()
            .Select(algorithm => (string)algorithm["name"]);
        var exchanges = new JsonArray();
        var exports = new JsonArray();
        foreach (var (configuration, history, sequel) in SampleSessions.All(algorithms))
        {
            var session = await client.CreateAsync(configuration);
            (await client.PostAsync($"{session}/batch", history)).Ok();
            exports.Add((await client.GetAsync($"{session}/export")).Text);
            foreach (var route in (string[])["", "/rounds", "/rounds/r30", "/rounds/r33", "/regret", "/revisions"])
            {
                exchanges.Add(new JsonObject { ["path"] = session + route });
            }

            exchanges.Add(
                new JsonObject
                {
                    ["path"] = $"{session}/batch",
                    ["body"] = System.Text.Json.JsonSerializer.Serialize(sequel),
                }
            );
            exchanges.Add(new JsonObject { ["path"] = $"{session}/regret" });
        }

        await foreach (var (path, sequel) in ChangedSamples.CreateAsync(client))
        {
            exports.Add((await client.GetAsync($"{path}/export")).Text);
            sequel.ForEach(exchanges.Add);
        }

        await keepAsync(exports);
        foreach (var exchange in exchanges)
        {
            exchange["reply"] = await SendAsync(client, exchange);
        }

        Write(format, $"{store}.json", Encoding.UTF8.GetBytes(exchanges.ToJsonString()));
    }

    private static async Task ReplayAsync(Dictionary<string, string> settings, byte[] exchanges)
    {
        await using var service = await ServiceProcess.StartAsync(settings);
        var client = new Client(service);

        // Nothing is written first, so the recent scores can only have come from the log.
        await Faults.Eventually.HoldsAsync(
            async () =>
                (await client.GetAsync("/v1/sessions"))
                    .Ok()["sessions"]
                    .AsArray()
                    .All(session => session["recent"] is not null),
            "the scores of old sessions"
        );
        await ReplayAsync(client, JsonNode.Parse(exchanges).AsArray());
        Assert.DoesNotContain("damaged", service.Output);
    }

    private static async Task ReplayAsync(Client client, JsonArray exchanges)
    {
        Assert.NotEmpty(exchanges);
        foreach (var exchange in exchanges)
        {
            var reply = await SendAsync(client, exchange);
            AllowCorrections(exchange["reply"].AsObject(), reply);
            JsonAssert.Holds(exchange["reply"], reply, (string)exchange["path"]);
        }
    }

    /// <summary>
    /// Takes out of a recorded reply what a later version has put right, once the new answer is checked.
    /// </summary>
    private static void AllowCorrections(JsonObject recorded, JsonNode reply)
    {
        // The first release also listed experts who carry weight.
        if (recorded.Remove("removable", out var listed))
        {
            Assert.Empty(reply["removable"].AsArray().GetValues<string>().Except(listed.AsArray().GetValues<string>()));
        }

        // It also let absence alone lapse the theorems that in fact cover it.
        if ((string)recorded["guarantee"]?["reason"] == "An expert was absent from a round, or joined late.")
        {
            recorded["guarantee"].AsObject().Remove("applies");
        }
    }

    private static async Task<JsonNode> SendAsync(Client client, JsonNode exchange) =>
        (
            await client.SendAsync(
                exchange["body"] is null ? HttpMethod.Get : HttpMethod.Post,
                (string)exchange["path"],
                (string)exchange["body"],
                (string)exchange["type"] ?? "application/json"
            )
        ).Ok();

    private static byte[] Read(string format, string name)
    {
        using var packed = new GZipStream(
            File.OpenRead(Path.Combine(Fixtures, format, $"{name}.gz")),
            CompressionMode.Decompress
        );
        using var bytes = new MemoryStream();
        packed.CopyTo(bytes);
        return bytes.ToArray();
    }

    private static void Write(string format, string name, byte[] bytes)
    {
        using var packed = new GZipStream(
            File.Create(Path.Combine(Fixtures, format, $"{name}.gz")),
            CompressionLevel.SmallestSize
        );
        packed.Write(bytes);
    }
}
