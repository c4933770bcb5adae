using EsosStream.Monitoring;
using Microsoft.EntityFrameworkCore;
using Npgsql;

namespace EsosStream.Storage.Schema;

public static class Migrator
{
    /// <summary>Brings the schema up to date. Workers that start together do so one at a time.</summary>
    public static async Task MigrateAsync(Database database, CancellationToken cancellation)
    {
        // EF's own lock ends with each migration's commit, so another connection holds one over them all.
        await using Transaction lockHolder = await database.WriteAsync(cancellation);
        lockHolder.AllowIdling();
        lockHolder.Lock(LockKind.Setup, "schema");
        string encoding = await lockHolder.ScalarAsync<string>("SHOW server_encoding");
        if (encoding is not ("UTF8" or "SQL_ASCII"))
        {
            throw new FailureException(
                $"The database is encoded in {encoding}, which cannot hold every name. Create it with ENCODING 'UTF8'."
            );
        }

        await using NpgsqlConnection connection = await database.OpenAsync(cancellation);
        await using EsosDb db = EsosDb.On(connection);
        if (await IsBehindAsync(db, cancellation))
        {
            await db.Database.MigrateAsync(cancellation);
        }
    }

    /// <summary>For commands that work beside the service and leave the schema to it.</summary>
    public static async Task RequireCurrentAsync(Database database, CancellationToken cancellation)
    {
        if (!await IsCurrentAsync(database, cancellation))
        {
            throw new FailureException(
                "This database has not been set up by this release. "
                    + "Check --database, or start `esos serve` on it first."
            );
        }
    }

    public static async Task<bool> IsCurrentAsync(Database database, CancellationToken cancellation)
    {
        await using NpgsqlConnection connection = await database.OpenAsync(cancellation);
        await using EsosDb db = EsosDb.On(connection);
        return !await IsBehindAsync(db, cancellation);
    }

    private static async Task<bool> IsBehindAsync(EsosDb db, CancellationToken cancellation)
    {
        string[] applied = [.. await db.Database.GetAppliedMigrationsAsync(cancellation)];
        string[] known = [.. db.Database.GetMigrations()];
        if (applied.Except(known).FirstOrDefault() is { } unknown)
        {
            throw new FailureException(
                $"The database has the migration {unknown}, which this release does not know. "
                    + "Use the release that wrote it, or a database of its own."
            );
        }

        return known.Except(applied).Any();
    }
}
