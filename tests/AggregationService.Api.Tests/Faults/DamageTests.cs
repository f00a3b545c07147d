using System.Data.Common;
using Microsoft.Data.Sqlite;

namespace AggregationService.Api.Tests.Faults;

public sealed class DamageTests(Services services)
{
    [Theory]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public async Task Damaged_snapshots_and_checkpoints_are_noticed_and_rebuilt_from_the_log(Store store)
    {
        string[] damaged = ["head", "checkpoints", "both"];
        var settings = await services.NewStoreAsync(store);
        await using (var first = await ServiceProcess.StartAsync(settings))
        {
            var history = new
            {
                rounds = Enumerable
                    .Range(1, 70)
                    .Select(i => new
                    {
                        round = $"{i}",
                        predictions = new { a = i + Math.Sin(i), b = i + Math.Cos(i) },
                        outcome = i,
                    }),
            };
            foreach (var id in damaged.Append("intact"))
            {
                var writer = new Client(first);
                (
                    await writer.PostAsync(
                        await writer.CreateAsync(
                            new
                            {
                                id,
                                algorithm = new { name = "ml-poly" },
                                intervals = new[] { 0.8 },
                            }
                        ) + "/batch",
                        history
                    )
                ).Ok();
            }
        }

        await using (var database = await Backdoor.OpenAsync(settings))
        {
            await FlipABitAsync(database, "sessions", "id IN ('head', 'both')");
            await FlipABitAsync(database, "checkpoints", "session_id IN ('checkpoints', 'both')");
        }

        await using var service = await ServiceProcess.StartAsync(settings);
        var expected = await ContinueAsync(new Client(service), "intact");
        foreach (var id in damaged)
        {
            Assert.Equal(expected, await ContinueAsync(new Client(service), id));
            await Eventually.LogsAsync(service, $"\"Session\":\"{id}\"");
        }

        Assert.Contains("damaged snapshot", service.Output);
        Assert.DoesNotContain("intact", service.Output);
    }

    [Theory]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public async Task A_database_from_a_newer_version_is_refused_and_left_alone(Store store)
    {
        var settings = await services.NewStoreAsync(store);
        await using var database = await Backdoor.OpenAsync(settings);
        await using var command = database.CreateCommand();
        command.CommandText = """
            CREATE TABLE "__EFMigrationsHistory" ("MigrationId" text PRIMARY KEY, "ProductVersion" text NOT NULL);
            INSERT INTO "__EFMigrationsHistory" VALUES ('29990101000000_Future', '99.0.0');
            """;
        await command.ExecuteNonQueryAsync();

        await StartupTests.AssertRefusedAsync(settings, [], "newer version", "29990101000000_Future");

        command.CommandText = "SELECT * FROM sessions";
        await Assert.ThrowsAnyAsync<DbException>(command.ExecuteNonQueryAsync);
    }

    [Fact]
    public async Task A_file_that_is_no_database_is_refused_and_left_alone()
    {
        var settings = await services.NewStoreAsync();
        var file = Backdoor.SqliteFile(settings);
        var text = new string('x', 5000);
        await File.WriteAllTextAsync(file, text);

        await StartupTests.AssertRefusedAsync(settings, [], file, "not a database");

        Assert.Equal(text, await File.ReadAllTextAsync(file));
    }

    /// <summary>A read, a new round, a correction far back, and what follows from them.</summary>
    private static async Task<string[]> ContinueAsync(Client client, string id)
    {
        var session = $"/v1/sessions/{id}";
        Reply[] replies =
        [
            await client.GetAsync($"{session}/regret"),
            await client.PostAsync($"{session}/rounds", """{ "round": "next", "predictions": { "a": 71, "b": 72 } }"""),
            await client.PutAsync($"{session}/rounds/next/outcome", """{ "outcome": 71.5 }"""),
            await client.PutAsync($"{session}/rounds/60/outcome", """{ "outcome": 61 }"""),
            await client.PostAsync($"{session}/preview", """{ "predictions": { "a": 72, "b": 73 } }"""),
            await client.GetAsync($"{session}/regret"),
        ];
        return Array.ConvertAll(replies, reply => reply.Ok().ToJsonString());
    }

    private static async Task FlipABitAsync(DbConnection database, string table, string condition)
    {
        await using var select = database.CreateCommand();
        select.CommandText = $"SELECT DISTINCT state FROM {table} WHERE {condition}";
        List<byte[]> states;
        await using (var reader = await select.ExecuteReaderAsync())
        {
            states = [.. reader.Cast<DbDataRecord>().Select(row => (byte[])row[0])];
        }

        Assert.NotEmpty(states);
        foreach (var state in states)
        {
            var before = Literal(state);
            state[state.Length / 2] ^= 1;
            await using var update = database.CreateCommand();
            update.CommandText = $"UPDATE {table} SET state = {Literal(state)} WHERE {condition} AND state = {before}";
            await update.ExecuteNonQueryAsync();
        }

        string Literal(byte[] bytes) =>
            database is SqliteConnection ? $"x'{Convert.ToHexString(bytes)}'" : $"'\\x{Convert.ToHexString(bytes)}'";
    }
}
