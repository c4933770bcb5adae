using System;
using Microsoft.EntityFrameworkCore.Migrations;
using Npgsql.EntityFrameworkCore.PostgreSQL.Metadata;

#nullable disable

namespace EsosStream.Storage.Schema.Migrations
{
    /// <inheritdoc />
    public partial class SignalsAndSites : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropPrimaryKey(
                name: "pk_risks",
                table: "risks");

            migrationBuilder.DropColumn(
                name: "fails_at",
                table: "listings");

            migrationBuilder.AlterTable(
                name: "risks")
                .Annotation("Npgsql:StorageParameter:fillfactor", 45);

            migrationBuilder.AddColumn<int>(
                name: "fleet_id",
                table: "risks",
                type: "integer",
                nullable: false,
                defaultValue: 0);

            // Systems with work in hand (alert 6) now have risks of their own, which the next sweep gives them.
            // An overdue job that was given a later end kept the message that resolved its alert.
            migrationBuilder.Sql(
                """
                UPDATE risks r SET fleet_id = s.fleet_id FROM systems s WHERE s.id = r.system_id;
                INSERT INTO risks (fleet_id, system_id, probability)
                SELECT fleet_id, system_id, -1 FROM alerts WHERE name = 6
                EXCEPT SELECT fleet_id, system_id, -1 FROM risks;
                UPDATE messages SET resolved = true WHERE id IN (SELECT message_id FROM alerts WHERE starts_at IS NULL);
                UPDATE alerts SET message_id = NULL WHERE starts_at IS NULL AND message_id IS NOT NULL;
                """);

            migrationBuilder.AddPrimaryKey(
                name: "pk_risks",
                table: "risks",
                columns: new[] { "fleet_id", "system_id" });

            migrationBuilder.AddCheckConstraint(
                name: "ck_alerts_firing",
                table: "alerts",
                sql: "(starts_at IS NULL) = (message_id IS NULL)");

            migrationBuilder.AddColumn<DateTime>(
                name: "watched",
                table: "fleets",
                type: "timestamp with time zone",
                nullable: true);

            // The ends that have been folded stay so.
            migrationBuilder.Sql("UPDATE fleets SET watched = latest");

            // Effects that were stored in their earlier form are fitted again from the events. Until then the fleet counts
            // as not fitted, which holds its risk alerts and its bounds back. Profiles count failures, and stay as they are.
            migrationBuilder.Sql(
                """
                UPDATE fleets SET fit_events = null, fit_failures = null, effects_version = effects_version + 1
                WHERE id IN (SELECT fleet_id FROM effects WHERE body IS NOT NULL);
                UPDATE effects SET body = null;
                """);

            migrationBuilder.AddColumn<string>(
                name: "arrival",
                table: "rejected",
                type: "text",
                nullable: true);

            migrationBuilder.CreateTable(
                name: "marked_systems",
                columns: table => new
                {
                    system_id = table.Column<long>(type: "bigint", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_marked_systems", x => x.system_id);
                });

            migrationBuilder.CreateTable(
                name: "rejected_subjects",
                columns: table => new
                {
                    id = table.Column<long>(type: "bigint", nullable: false)
                        .Annotation("Npgsql:ValueGenerationStrategy", NpgsqlValueGenerationStrategy.IdentityByDefaultColumn),
                    rejected_id = table.Column<long>(type: "bigint", nullable: false),
                    fleet_id = table.Column<int>(type: "integer", nullable: false),
                    system = table.Column<string>(type: "text", nullable: true),
                    record = table.Column<string>(type: "text", nullable: true),
                    component = table.Column<short>(type: "smallint", nullable: true),
                    revision = table.Column<double>(type: "double precision", nullable: true),
                    later = table.Column<DateTime>(type: "timestamp with time zone", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_rejected_subjects", x => x.id);
                    table.ForeignKey(
                        name: "fk_rejected_subjects_rejected_rejected_id",
                        column: x => x.rejected_id,
                        principalTable: "rejected",
                        principalColumn: "id",
                        onDelete: ReferentialAction.Cascade);
                });

            migrationBuilder.CreateIndex(
                name: "ix_rejected_subjects_fleet_id_record",
                table: "rejected_subjects",
                columns: new[] { "fleet_id", "record" });

            migrationBuilder.CreateIndex(
                name: "ix_rejected_subjects_fleet_id_system",
                table: "rejected_subjects",
                columns: new[] { "fleet_id", "system" });

            migrationBuilder.CreateIndex(
                name: "ix_rejected_subjects_rejected_id",
                table: "rejected_subjects",
                column: "rejected_id");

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

            migrationBuilder.DropIndex(
                name: "ix_messages_system_id",
                table: "messages");

            migrationBuilder.AddColumn<DateTime>(
                name: "ends_at",
                table: "alerts",
                type: "timestamp with time zone",
                nullable: true);

            migrationBuilder.AddColumn<bool>(
                name: "flapping",
                table: "alerts",
                type: "boolean",
                nullable: false,
                defaultValue: false);

            migrationBuilder.CreateIndex(
                name: "ix_messages_system_id_at",
                table: "messages",
                columns: new[] { "system_id", "at" });

            migrationBuilder.CreateIndex(
                name: "ix_alerts_ends_at",
                table: "alerts",
                column: "ends_at",
                filter: "ends_at IS NOT NULL");
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropIndex(
                name: "ix_messages_system_id_at",
                table: "messages");

            migrationBuilder.DropIndex(
                name: "ix_alerts_ends_at",
                table: "alerts");

            migrationBuilder.DropColumn(
                name: "ends_at",
                table: "alerts");

            migrationBuilder.DropColumn(
                name: "flapping",
                table: "alerts");

            migrationBuilder.CreateIndex(
                name: "ix_messages_system_id",
                table: "messages",
                column: "system_id");

            migrationBuilder.DropTable(
                name: "signals");

            migrationBuilder.DropColumn(
                name: "conditions",
                table: "effects");

            migrationBuilder.DropTable(
                name: "marked_systems");

            migrationBuilder.DropTable(
                name: "rejected_subjects");

            migrationBuilder.DropColumn(
                name: "arrival",
                table: "rejected");

            migrationBuilder.DropColumn(
                name: "watched",
                table: "fleets");

            migrationBuilder.DropPrimaryKey(
                name: "pk_risks",
                table: "risks");

            migrationBuilder.DropCheckConstraint(
                name: "ck_alerts_firing",
                table: "alerts");

            migrationBuilder.DropColumn(
                name: "fleet_id",
                table: "risks");

            migrationBuilder.AlterTable(
                name: "risks")
                .OldAnnotation("Npgsql:StorageParameter:fillfactor", 45);

            migrationBuilder.AddColumn<int>(
                name: "fails_at",
                table: "listings",
                type: "integer",
                nullable: true);

            migrationBuilder.AddPrimaryKey(
                name: "pk_risks",
                table: "risks",
                column: "system_id");
        }
    }
}
