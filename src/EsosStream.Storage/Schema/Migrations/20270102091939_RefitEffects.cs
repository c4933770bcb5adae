using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Migrations;

namespace EsosStream.Storage.Schema.Migrations;

/// <summary>
/// Effects that were stored in their earlier form are fitted again from the events. Until then the fleet counts as not
/// fitted, which holds its risk alerts and its bounds back. Profiles count failures, and stay as they are.
/// </summary>
[DbContext(typeof(EsosDb))]
[Migration("20270102091939_RefitEffects")]
public sealed class RefitEffects : Migration
{
    protected override void Up(MigrationBuilder migrationBuilder) =>
        migrationBuilder.Sql(
            """
            UPDATE fleets SET fit_events = null, fit_failures = null, effects_version = effects_version + 1
            WHERE id IN (SELECT fleet_id FROM effects WHERE body IS NOT NULL);
            UPDATE effects SET body = null;
            """
        );
}
