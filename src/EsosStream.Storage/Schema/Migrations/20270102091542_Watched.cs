using System;
using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace EsosStream.Storage.Schema.Migrations
{
    /// <inheritdoc />
    public partial class Watched : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<DateTime>(
                name: "watched",
                table: "fleets",
                type: "timestamp with time zone",
                nullable: true);

            // The ends that have been folded stay so.
            migrationBuilder.Sql("UPDATE fleets SET watched = latest");
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropColumn(
                name: "watched",
                table: "fleets");
        }
    }
}
