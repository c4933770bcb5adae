using System;
using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace EsosStream.Storage.Schema.Migrations
{
    /// <inheritdoc />
    public partial class Flapping : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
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
        }
    }
}
