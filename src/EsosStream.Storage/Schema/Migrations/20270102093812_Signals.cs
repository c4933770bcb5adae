using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace EsosStream.Storage.Schema.Migrations
{
    /// <inheritdoc />
    public partial class Signals : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<string>(
                name: "conditions",
                table: "effects",
                type: "text",
                nullable: true);

            migrationBuilder.CreateTable(
                name: "signals",
                columns: table => new
                {
                    fleet_id = table.Column<int>(type: "integer", nullable: false),
                    system = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    block = table.Column<int>(type: "integer", nullable: false),
                    body = table.Column<byte[]>(type: "bytea", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_signals", x => new { x.fleet_id, x.system, x.block });
                });
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "signals");

            migrationBuilder.DropColumn(
                name: "conditions",
                table: "effects");
        }
    }
}
