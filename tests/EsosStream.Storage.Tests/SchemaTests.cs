using EsosStream.Monitoring;
using EsosStream.Monitoring.Fleets;
using EsosStream.Statistics.Baselines;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Schema;
using EsosStream.Testing;
using Microsoft.EntityFrameworkCore;
using Npgsql;

namespace EsosStream.Storage.Tests;

public class SchemaTests
{
    [Fact]
    public async Task The_migrations_give_the_model_and_a_newer_database_is_refused()
    {
        await using var database = new Database(await Servers.NewDatabaseAsync());
        await Migrator.MigrateAsync(database, default);
        Assert.False(
            await database.ReadAsync(
                async snapshot => (await snapshot.DbAsync()).Database.HasPendingModelChanges(),
                default
            )
        );

        await database.CommitAsync(
            transaction =>
                transaction.Enqueue("""INSERT INTO "__EFMigrationsHistory" VALUES ('29990101_Later', '99')"""),
            default
        );

        FailureException refusal = await Assert.ThrowsAsync<FailureException>(() =>
            Migrator.MigrateAsync(database, default)
        );
        Assert.Contains("29990101_Later", refusal.Message);
    }

    [Fact]
    public async Task An_alert_that_release_726beb6_left_both_pending_and_listed_becomes_pending()
    {
        await using var database = new Database(await Servers.NewDatabaseAsync());
        await using (NpgsqlConnection connection = await database.OpenAsync(default))
        await using (EsosDb db = EsosDb.On(connection))
        {
            await db.Database.MigrateAsync("Decisions");
            await db.Database.ExecuteSqlRawAsync(
                """
                INSERT INTO alerts (fleet_id, system_id, name, component, severity, since, out_mask, message_id)
                VALUES (1, 7, 6, '', 1, 0, 1, 42)
                """
            );
        }

        await Migrator.MigrateAsync(database, default);

        const string Mended =
            "SELECT system_id FROM alerts JOIN risks USING (fleet_id, system_id) WHERE message_id IS NULL";
        Assert.Equal(7, await database.ReadAsync(snapshot => snapshot.ScalarAsync<long>(Mended), default));
    }

    [Fact]
    public void The_stored_form_of_a_design_does_not_drift()
    {
        var fleet = new Fleet("tanks", ["a", "b"], 2)
        {
            Baselines = [BaselineSpec.Default, new(new Weibull(1.5, 900))],
        };

        Assert.Equal(
            """{"components":["a","b"],"failsAt":2,"timeUnit":"hour","baselines":["exponential 1","weibull 1.5 900"],"""
                + """ "since":null,"systems":"4f53cda18c2baa0c0354bb5f9a3ecbe5"}""".TrimStart(),
            StoredDesign.Of(fleet).ToJson()
        );
    }
}
