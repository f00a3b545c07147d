using System;
using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace AggregationService.Storage.Postgres.Migrations
{
    /// <inheritdoc />
    public partial class Panels : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.CreateTable(
                name: "panel_labels",
                columns: table => new
                {
                    panel_id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    name = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    value = table.Column<string>(type: "text", nullable: false, collation: "C")
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_panel_labels", x => new { x.panel_id, x.name });
                });

            migrationBuilder.CreateTable(
                name: "panel_pages",
                columns: table => new
                {
                    panel_id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    kind = table.Column<int>(type: "integer", nullable: false),
                    shard = table.Column<int>(type: "integer", nullable: false),
                    major = table.Column<long>(type: "bigint", nullable: false),
                    minor = table.Column<long>(type: "bigint", nullable: false),
                    data = table.Column<byte[]>(type: "bytea", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_panel_pages", x => new { x.panel_id, x.kind, x.shard, x.major, x.minor });
                });

            migrationBuilder.CreateTable(
                name: "panels",
                columns: table => new
                {
                    id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    version = table.Column<long>(type: "bigint", nullable: false),
                    setup = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    search_text = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    summary = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    is_trim_due = table.Column<bool>(type: "boolean", nullable: false),
                    created_at = table.Column<DateTime>(type: "timestamp with time zone", nullable: false),
                    updated_at = table.Column<DateTime>(type: "timestamp with time zone", nullable: false),
                    last_outcome_at = table.Column<DateTime>(type: "timestamp with time zone", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_panels", x => x.id);
                });

            migrationBuilder.CreateIndex(
                name: "IX_panel_labels_name_value",
                table: "panel_labels",
                columns: new[] { "name", "value" });

            migrationBuilder.CreateIndex(
                name: "IX_panels_is_trim_due",
                table: "panels",
                column: "is_trim_due",
                filter: "is_trim_due");

            // Pages are mostly doubles, which compress little, and compressing them would take most of a night's time.
            migrationBuilder.Sql("ALTER TABLE panel_pages ALTER COLUMN data SET STORAGE EXTERNAL");
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "panel_labels");

            migrationBuilder.DropTable(
                name: "panel_pages");

            migrationBuilder.DropTable(
                name: "panels");
        }
    }
}
