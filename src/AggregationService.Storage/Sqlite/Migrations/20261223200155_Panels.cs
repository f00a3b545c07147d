using System;
using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace AggregationService.Storage.Sqlite.Migrations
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
                    panel_id = table.Column<string>(type: "TEXT", nullable: false),
                    name = table.Column<string>(type: "TEXT", nullable: false),
                    value = table.Column<string>(type: "TEXT", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_panel_labels", x => new { x.panel_id, x.name });
                });

            migrationBuilder.CreateTable(
                name: "panel_pages",
                columns: table => new
                {
                    panel_id = table.Column<string>(type: "TEXT", nullable: false),
                    kind = table.Column<int>(type: "INTEGER", nullable: false),
                    shard = table.Column<int>(type: "INTEGER", nullable: false),
                    major = table.Column<long>(type: "INTEGER", nullable: false),
                    minor = table.Column<long>(type: "INTEGER", nullable: false),
                    data = table.Column<byte[]>(type: "BLOB", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_panel_pages", x => new { x.panel_id, x.kind, x.shard, x.major, x.minor });
                });

            migrationBuilder.CreateTable(
                name: "panels",
                columns: table => new
                {
                    id = table.Column<string>(type: "TEXT", nullable: false),
                    version = table.Column<long>(type: "INTEGER", nullable: false),
                    setup = table.Column<string>(type: "TEXT", nullable: false),
                    search_text = table.Column<string>(type: "TEXT", nullable: false),
                    summary = table.Column<string>(type: "TEXT", nullable: false),
                    is_trim_due = table.Column<bool>(type: "INTEGER", nullable: false),
                    created_at = table.Column<DateTime>(type: "TEXT", nullable: false),
                    updated_at = table.Column<DateTime>(type: "TEXT", nullable: false),
                    last_outcome_at = table.Column<DateTime>(type: "TEXT", nullable: true)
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
