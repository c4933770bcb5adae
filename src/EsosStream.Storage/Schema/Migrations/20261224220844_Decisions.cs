using System;
using Microsoft.EntityFrameworkCore.Migrations;
using Npgsql.EntityFrameworkCore.PostgreSQL.Metadata;

#nullable disable

namespace EsosStream.Storage.Schema.Migrations
{
    /// <inheritdoc />
    public partial class Decisions : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<string>(
                name: "repairs",
                table: "effects",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "handling",
                table: "alerts",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<DateTime>(
                name: "shelved_until",
                table: "alerts",
                type: "timestamp with time zone",
                nullable: true);

            migrationBuilder.CreateTable(
                name: "actions",
                columns: table => new
                {
                    id = table.Column<long>(type: "bigint", nullable: false)
                        .Annotation("Npgsql:ValueGenerationStrategy", NpgsqlValueGenerationStrategy.IdentityByDefaultColumn),
                    at = table.Column<DateTime>(type: "timestamp with time zone", nullable: false),
                    by = table.Column<string>(type: "text", nullable: false),
                    kind = table.Column<short>(type: "smallint", nullable: false),
                    fleet = table.Column<string>(type: "text", nullable: true),
                    system = table.Column<string>(type: "text", nullable: true),
                    subject = table.Column<string>(type: "text", nullable: false),
                    note = table.Column<string>(type: "text", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_actions", x => x.id);
                });

            migrationBuilder.CreateTable(
                name: "planned_events",
                columns: table => new
                {
                    fleet_id = table.Column<int>(type: "integer", nullable: false),
                    system = table.Column<string>(type: "text", nullable: false),
                    time = table.Column<DateTime>(type: "timestamp with time zone", nullable: false),
                    age = table.Column<double>(type: "double precision", nullable: false),
                    type = table.Column<byte>(type: "smallint", nullable: false),
                    component = table.Column<short>(type: "smallint", nullable: false),
                    retracted = table.Column<bool>(type: "boolean", nullable: false),
                    revision = table.Column<double>(type: "double precision", nullable: true),
                    until = table.Column<DateTime>(type: "timestamp with time zone", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_planned_events", x => new { x.fleet_id, x.system, x.time, x.type, x.component, x.age });
                });

            migrationBuilder.CreateIndex(
                name: "ix_alerts_shelved_until",
                table: "alerts",
                column: "shelved_until",
                filter: "shelved_until IS NOT NULL");

            migrationBuilder.CreateIndex(
                name: "ix_actions_fleet_system",
                table: "actions",
                columns: new[] { "fleet", "system" });

            migrationBuilder.CreateIndex(
                name: "ix_planned_events_time",
                table: "planned_events",
                column: "time");
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "actions");

            migrationBuilder.DropTable(
                name: "planned_events");

            migrationBuilder.DropIndex(
                name: "ix_alerts_shelved_until",
                table: "alerts");

            migrationBuilder.DropColumn(
                name: "repairs",
                table: "effects");

            migrationBuilder.DropColumn(
                name: "handling",
                table: "alerts");

            migrationBuilder.DropColumn(
                name: "shelved_until",
                table: "alerts");
        }
    }
}
