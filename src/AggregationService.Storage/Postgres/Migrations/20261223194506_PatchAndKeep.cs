using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace AggregationService.Storage.Postgres.Migrations
{
    /// <inheritdoc />
    public partial class PatchAndKeep : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<string>(
                name: "amendments",
                table: "sessions",
                type: "text",
                nullable: true,
                collation: "C");

            migrationBuilder.AddColumn<int>(
                name: "keep",
                table: "sessions",
                type: "integer",
                nullable: true);

            migrationBuilder.AddColumn<bool>(
                name: "needs_rescoring",
                table: "sessions",
                type: "boolean",
                nullable: false,
                defaultValue: false);

            migrationBuilder.AddColumn<long>(
                name: "trimmed",
                table: "sessions",
                type: "bigint",
                nullable: false,
                defaultValue: 0L);

            migrationBuilder.CreateTable(
                name: "cuts",
                columns: table => new
                {
                    session_id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    last_scored = table.Column<long>(type: "bigint", nullable: false),
                    state = table.Column<byte[]>(type: "bytea", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_cuts", x => x.session_id);
                });

            migrationBuilder.CreateIndex(
                name: "IX_sessions_keep",
                table: "sessions",
                column: "keep",
                filter: "keep IS NOT NULL");

            migrationBuilder.Sql("UPDATE sessions SET needs_rescoring = true WHERE rounds_opened > 0");
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "cuts");

            migrationBuilder.DropIndex(
                name: "IX_sessions_keep",
                table: "sessions");

            migrationBuilder.DropColumn(
                name: "amendments",
                table: "sessions");

            migrationBuilder.DropColumn(
                name: "keep",
                table: "sessions");

            migrationBuilder.DropColumn(
                name: "needs_rescoring",
                table: "sessions");

            migrationBuilder.DropColumn(
                name: "trimmed",
                table: "sessions");
        }
    }
}
