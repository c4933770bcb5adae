using System;
using Microsoft.EntityFrameworkCore.Migrations;
using Npgsql.EntityFrameworkCore.PostgreSQL.Metadata;

#nullable disable

namespace EsosStream.Storage.Schema.Migrations
{
    /// <inheritdoc />
    public partial class RejectedSubjects : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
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
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "marked_systems");

            migrationBuilder.DropTable(
                name: "rejected_subjects");

            migrationBuilder.DropColumn(
                name: "arrival",
                table: "rejected");
        }
    }
}
