using AggregationService.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace AggregationService.Storage.Postgres;

internal sealed class PostgresContext(DbContextOptions<PostgresContext> options) : StoreContext(options)
{
    protected override string OrdinalCollation => "C";
}

/// <summary>Lets the migration tool read the model without a database.</summary>
internal sealed class PostgresDesign : Microsoft.EntityFrameworkCore.Design.IDesignTimeDbContextFactory<PostgresContext>
{
    public PostgresContext CreateDbContext(string[] args) =>
        new(new DbContextOptionsBuilder<PostgresContext>().UseNpgsql().Options);
}
