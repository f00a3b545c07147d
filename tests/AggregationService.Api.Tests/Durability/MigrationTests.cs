using AggregationService.Storage.Postgres;
using AggregationService.Storage.Sqlite;
using Microsoft.EntityFrameworkCore;

namespace AggregationService.Api.Tests.Durability;

public class MigrationTests(Services services)
{
    [Fact]
    public void The_migrations_of_both_stores_reach_the_model()
    {
        using var postgres = new PostgresDesign().CreateDbContext([]);
        using var sqlite = new SqliteDesign().CreateDbContext([]);

        Assert.False(postgres.Database.HasPendingModelChanges());
        Assert.False(sqlite.Database.HasPendingModelChanges());
    }

    [Fact]
    public async Task Each_function_that_the_migrations_install_has_its_text_in_a_file()
    {
        var address = (await services.NewStoreAsync(Store.Postgres))["ConnectionStrings__Postgres"];
        using var database = new PostgresDatabase(address, workSeconds: 1, TimeSpan.FromSeconds(1));
        await database.MigrateAsync(default);
        await using var context = database.NewContext();
        var installed = Functions(context);

        await PostgresServer.ExecuteAsync(address, $"DROP FUNCTION {string.Join(", ", installed.Keys)}");
        var storage = Path.Combine(Machine.RepositoryRoot, "src", "AggregationService.Storage");
        foreach (var file in Directory.GetFiles(storage, "*.sql", SearchOption.AllDirectories))
        {
            await PostgresServer.ExecuteAsync(address, await File.ReadAllTextAsync(file));
        }

        Assert.Equal(installed, Functions(context));
    }

    [Fact]
    public async Task SQLite_flushes_its_log_at_every_commit()
    {
        using var folder = new TemporaryFolder();
        using var database = new SqliteDatabase(folder.Path, TimeSpan.FromSeconds(1));
        await database.MigrateAsync(default);
        await using var context = database.NewContext();

        Assert.Equal(
            "wal 2",
            context
                .Database.SqlQueryRaw<string>(
                    "SELECT journal_mode || ' ' || synchronous AS Value FROM pragma_journal_mode, pragma_synchronous"
                )
                .Single()
        );
        await context.Database.OpenConnectionAsync();
        await using var ask = context.Database.GetDbConnection().CreateCommand();
        ask.CommandText = "PRAGMA fullfsync";
        Assert.Equal(1L, await ask.ExecuteScalarAsync());
    }

    /// <summary>Each function's definition by its name, without white space.</summary>
    private static Dictionary<string, string> Functions(DbContext context) =>
        context
            .Database.SqlQueryRaw<string>(
                """
                SELECT proname || ' ' || regexp_replace(pg_get_functiondef(oid), '\s', '', 'g') AS "Value"
                FROM pg_proc WHERE pronamespace = 'public'::regnamespace
                """
            )
            .AsEnumerable()
            .Select(line => line.Split(' '))
            .ToDictionary(parts => parts[0], parts => parts[1]);
}
