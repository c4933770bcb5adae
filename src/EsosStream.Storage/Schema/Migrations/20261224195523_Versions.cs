using System;
using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace EsosStream.Storage.Schema.Migrations
{
    /// <inheritdoc />
    public partial class Versions : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<double>(
                name: "revision",
                table: "events",
                type: "double precision",
                nullable: true);

            migrationBuilder.AddColumn<DateTime>(
                name: "until",
                table: "events",
                type: "timestamp with time zone",
                nullable: true);

            migrationBuilder.AddColumn<double>(
                name: "revision",
                table: "deferred_events",
                type: "double precision",
                nullable: true);

            migrationBuilder.AddColumn<DateTime>(
                name: "until",
                table: "deferred_events",
                type: "timestamp with time zone",
                nullable: true);
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropColumn(
                name: "revision",
                table: "events");

            migrationBuilder.DropColumn(
                name: "until",
                table: "events");

            migrationBuilder.DropColumn(
                name: "revision",
                table: "deferred_events");

            migrationBuilder.DropColumn(
                name: "until",
                table: "deferred_events");
        }
    }
}
