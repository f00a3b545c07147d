using AggregationService.Storage.Postgres;
using AggregationService.Storage.Sqlite;
using Microsoft.EntityFrameworkCore;

namespace AggregationService.Api.Tests.Durability;

public class MigrationTests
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
    public async Task SQLite_flushes_its_log_at_every_commit()
    {
        using var folder = new TemporaryFolder();
        using var database = new SqliteDatabase(folder.Path);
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
    }
}
