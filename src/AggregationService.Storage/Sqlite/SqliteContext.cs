using AggregationService.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace AggregationService.Storage.Sqlite;

internal sealed class SqliteContext(DbContextOptions<SqliteContext> options) : StoreContext(options)
{
    // SQLite compares bytes unless told otherwise.
    protected override string? OrdinalCollation => null;
}

/// <summary>Lets the migration tool read the model without a database.</summary>
internal sealed class SqliteDesign : Microsoft.EntityFrameworkCore.Design.IDesignTimeDbContextFactory<SqliteContext>
{
    public SqliteContext CreateDbContext(string[] args) =>
        new(new DbContextOptionsBuilder<SqliteContext>().UseSqlite().Options);
}
