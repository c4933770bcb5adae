using System;
using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace EsosStream.Storage.Schema.Migrations
{
    /// <inheritdoc />
    public partial class Engine : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "bands");

            migrationBuilder.AddColumn<long>(
                name: "failures",
                table: "fleets",
                type: "bigint",
                nullable: false,
                defaultValue: 0L);

            migrationBuilder.AddColumn<long>(
                name: "fit_events",
                table: "fleets",
                type: "bigint",
                nullable: true);

            migrationBuilder.AddColumn<long>(
                name: "fit_failures",
                table: "fleets",
                type: "bigint",
                nullable: true);

            migrationBuilder.AddColumn<long>(
                name: "skipped",
                table: "destinations",
                type: "bigint",
                nullable: false,
                defaultValue: 0L);

            migrationBuilder.AddColumn<int>(
                name: "events",
                table: "changes",
                type: "integer",
                nullable: false,
                defaultValue: 0);

            migrationBuilder.AddColumn<DateTime>(
                name: "since",
                table: "changes",
                type: "timestamp with time zone",
                nullable: false,
                defaultValueSql: "now()");

            migrationBuilder.Sql("UPDATE changes SET since = at");

            migrationBuilder.CreateTable(
                name: "checkpoints",
                columns: table => new
                {
                    system_id = table.Column<long>(type: "bigint", nullable: false),
                    time = table.Column<DateTime>(type: "timestamp with time zone", nullable: false),
                    state = table.Column<byte[]>(type: "bytea", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_checkpoints", x => new { x.system_id, x.time });
                });

            migrationBuilder.CreateTable(
                name: "deferred_events",
                columns: table => new
                {
                    system_id = table.Column<long>(type: "bigint", nullable: false),
                    time = table.Column<DateTime>(type: "timestamp with time zone", nullable: false),
                    age = table.Column<double>(type: "double precision", nullable: false),
                    type = table.Column<byte>(type: "smallint", nullable: false),
                    component = table.Column<short>(type: "smallint", nullable: false),
                    retracted = table.Column<bool>(type: "boolean", nullable: false),
                    is_new = table.Column<bool>(type: "boolean", nullable: false),
                    fleet_id = table.Column<int>(type: "integer", nullable: false),
                    at = table.Column<DateTime>(type: "timestamp with time zone", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_deferred_events", x => new { x.system_id, x.time, x.type, x.component, x.age });
                });

            migrationBuilder.CreateTable(
                name: "fleet_files",
                columns: table => new
                {
                    fingerprint = table.Column<string>(type: "text", nullable: false),
                    rank = table.Column<long>(type: "bigint", nullable: false),
                    last_seen = table.Column<DateTime>(type: "timestamp with time zone", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_fleet_files", x => x.fingerprint);
                });

            migrationBuilder.CreateTable(
                name: "risk_bands",
                columns: table => new
                {
                    fleet_id = table.Column<int>(type: "integer", nullable: false),
                    out_mask = table.Column<long>(type: "bigint", nullable: false),
                    band = table.Column<int>(type: "integer", nullable: false),
                    swept = table.Column<bool>(type: "boolean", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_risk_bands", x => new { x.fleet_id, x.out_mask });
                });

            migrationBuilder.CreateIndex(
                name: "ix_deferred_events_fleet_id_at",
                table: "deferred_events",
                columns: new[] { "fleet_id", "at" });
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "checkpoints");

            migrationBuilder.DropTable(
                name: "deferred_events");

            migrationBuilder.DropTable(
                name: "fleet_files");

            migrationBuilder.DropTable(
                name: "risk_bands");

            migrationBuilder.DropColumn(
                name: "failures",
                table: "fleets");

            migrationBuilder.DropColumn(
                name: "fit_events",
                table: "fleets");

            migrationBuilder.DropColumn(
                name: "fit_failures",
                table: "fleets");

            migrationBuilder.DropColumn(
                name: "skipped",
                table: "destinations");

            migrationBuilder.DropColumn(
                name: "events",
                table: "changes");

            migrationBuilder.DropColumn(
                name: "since",
                table: "changes");

            migrationBuilder.CreateTable(
                name: "bands",
                columns: table => new
                {
                    fleet_id = table.Column<int>(type: "integer", nullable: false),
                    bands = table.Column<int[]>(type: "integer[]", nullable: false),
                    out_masks = table.Column<long[]>(type: "bigint[]", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_bands", x => x.fleet_id);
                });
        }
    }
}
