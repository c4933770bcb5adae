using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace EsosStream.Storage.Schema.Migrations
{
    /// <inheritdoc />
    public partial class OwnRisks : Migration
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
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropPrimaryKey(
                name: "pk_risks",
                table: "risks");

            migrationBuilder.DropCheckConstraint(
                name: "ck_alerts_firing",
                table: "alerts");

            migrationBuilder.DropColumn(
                name: "fleet_id",
                table: "risks");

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
