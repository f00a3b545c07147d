using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Migrations;

namespace AggregationService.Storage.Sqlite.Migrations;

/// <summary>Adds the table of <see cref="SqliteOwners"/>. Only SQLite needs it, so it is no part of the model.</summary>
[DbContext(typeof(SqliteContext))]
[Migration("20261223193000_Unowned")]
internal sealed class Unowned : Migration
{
    protected override void Up(MigrationBuilder migrationBuilder) =>
        migrationBuilder.Sql(
            """
            CREATE TABLE unowned (
                owner_table TEXT NOT NULL,
                id TEXT NOT NULL,
                key_column TEXT NOT NULL,
                tables TEXT NOT NULL,
                token INTEGER NOT NULL,
                PRIMARY KEY (owner_table, id));
            """
        );

    protected override void Down(MigrationBuilder migrationBuilder) => migrationBuilder.DropTable("unowned");
}
