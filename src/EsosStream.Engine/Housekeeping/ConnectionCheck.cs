using EsosStream.Engine.Fleets;
using EsosStream.Formats.Fleets;
using EsosStream.Messaging.Kafka;
using EsosStream.Messaging.Schemas;
using EsosStream.Monitoring;
using EsosStream.Storage;
using EsosStream.Storage.Schema;
using Microsoft.Extensions.Logging.Abstractions;

namespace EsosStream.Engine.Housekeeping;

/// <summary>What trying a connection showed. Nothing is changed.</summary>
public sealed record ConnectionCheck(string Name, bool Works, string Detail)
{
    /// <summary>Tries whichever of the three is given.</summary>
    /// <param name="catalog">
    /// If given, also whether the database would take this file, and whether its topics exist.
    /// </param>
    public static async Task<IReadOnlyList<ConnectionCheck>> RunAsync(
        FleetCatalog? catalog,
        string? database,
        KafkaSettings? kafka,
        RegistrySettings? registry,
        CancellationToken cancellation
    )
    {
        List<ConnectionCheck> checks = [];
        if (database is not null)
        {
            checks.Add(await PostgresAsync(catalog, database, cancellation));
        }

        if (kafka is not null)
        {
            checks.Add(
                await KafkaAsync(
                    catalog is null ? [kafka.Topics.Events] : kafka.Topics.Consumed(catalog),
                    kafka,
                    cancellation
                )
            );
        }

        if (registry is not null)
        {
            checks.Add(await RegistryAsync(registry, cancellation));
        }

        return checks;
    }

    private static async Task<ConnectionCheck> RegistryAsync(RegistrySettings settings, CancellationToken cancellation)
    {
        using var registry = new SchemaRegistry(settings);
        try
        {
            await registry.CheckAsync(cancellation);
            return new("Schema Registry", Works: true, "answers");
        }
        catch (FailureException failure)
        {
            return new("Schema Registry", Works: false, failure.Message);
        }
    }

    private static async Task<ConnectionCheck> PostgresAsync(
        FleetCatalog? catalog,
        string connection,
        CancellationToken cancellation
    )
    {
        try
        {
            return new(
                "PostgreSQL",
                Works: true,
                await OneOff.RunAsync(connection, database => DescribeAsync(database, catalog, cancellation))
            );
        }
        catch (Exception failure) when (failure is FailureException or InputException)
        {
            return new(
                "PostgreSQL",
                Works: false,
                failure.Message.Replace("PostgreSQL: ", "", StringComparison.Ordinal)
            );
        }
    }

    private static async Task<string> DescribeAsync(
        Database database,
        FleetCatalog? catalog,
        CancellationToken cancellation
    )
    {
        if (await database.ReadAsync(ServerState.IsReadOnlyAsync, cancellation))
        {
            throw new FailureException("it is a standby, or read-only. Name the primary, or all the hosts.");
        }

        if (!await Migrator.IsCurrentAsync(database, cancellation))
        {
            return "answers; the service will set up its tables";
        }

        if (catalog is null)
        {
            return "answers, and is set up";
        }

        List<string> warnings = [];
        var registry = new FleetRegistry(new(database, catalog)) { Warn = warnings.Add };
        IReadOnlyList<string> rebuilt = await database.ReadAsync(registry.PreviewAsync, cancellation);
        string detail =
            rebuilt.Count > 0
                ? $"answers; with this fleet file the service will rebuild {string.Join(", ", rebuilt)}"
                : "answers, and is set up";
        if (await database.ReadAsync(registry.FindLaterFileAsync, cancellation) is not null)
        {
            detail += "; a later fleet file is in force, and while a worker runs under it this one needs --roll-back";
        }

        return detail + string.Concat(warnings.Distinct().Select(warning => $"\nwarning: {warning}"));
    }

    private static async Task<ConnectionCheck> KafkaAsync(
        string[] topics,
        KafkaSettings kafka,
        CancellationToken cancellation
    )
    {
        using var brokers = new BrokerWatch(kafka, topics, NullLogger.Instance, mayCreate: false);
        string? problem = await brokers.LookAsync(cancellation);
        if (!brokers.Answer)
        {
            return new("Kafka", Works: false, problem!);
        }

        Access access = await new AccessTrial(kafka, brokers).RunAsync(topics, cancellation);
        string detail =
            access.Faults.Count > 0
                ? string.Join("; ", access.Faults.Distinct())
                : $"answers, and has {string.Join(", ", access.Present.DefaultIfEmpty("none of the topics"))}";
        return new(
            "Kafka",
            access.Faults.Count == 0,
            detail + string.Concat(access.Notes.Select(note => $"\n  note: {note}"))
        );
    }
}
