using EsosStream.Formats.Fleets;
using EsosStream.Messaging.Kafka;
using EsosStream.Monitoring;
using EsosStream.Storage;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Schema;
using Microsoft.Extensions.Logging.Abstractions;

namespace EsosStream.Service;

/// <summary>What trying a connection showed. Nothing is changed.</summary>
internal sealed record ConnectionCheck(string Name, bool Works, string Detail)
{
    /// <summary>Tries whichever of the two is given.</summary>
    /// <param name="catalog">If given, also whether the service would take this file on this database, and whether its topics exist.</param>
    public static async Task<IReadOnlyList<ConnectionCheck>> RunAsync(
        FleetCatalog? catalog,
        string? database,
        KafkaSettings? kafka,
        CancellationToken cancellation
    ) =>
        [
            .. database is null ? (ConnectionCheck[])[] : [await PostgresAsync(catalog, database, cancellation)],
            .. kafka is null
                ? (ConnectionCheck[])[]
                : [await KafkaAsync(catalog is null ? [Topics.Events] : Topics.Consumed(catalog), kafka, cancellation)],
        ];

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
                true,
                await Database.UseAsync(connection, async database => !await Migrator.IsCurrentAsync(
                        database,
                        cancellation
                    )
                        ? "answers; the service will set up its tables"
                    : catalog is not null
                    && await FleetRegistry.PreviewAsync(new(database, catalog.Fleets), cancellation) is [_, ..] changed
                        ? $"answers; with this fleet file the service will rebuild {string.Join(", ", changed)}"
                    : "answers, and is set up")
            );
        }
        catch (Exception failure) when (failure is FailureException or InputException)
        {
            return new("PostgreSQL", false, failure.Message.Replace("PostgreSQL: ", "", StringComparison.Ordinal));
        }
    }

    private static async Task<ConnectionCheck> KafkaAsync(
        string[] topics,
        KafkaSettings kafka,
        CancellationToken cancellation
    )
    {
        async Task<string?> LookAsync(string[] names)
        {
            using var watch = new BrokerWatch(kafka, names, NullLogger.Instance, mayCreate: false);
            return await watch.LookAsync(cancellation);
        }

        return await LookAsync(topics) is { } problem ? new("Kafka", false, problem)
            : await LookAsync([Topics.Alerts, Topics.Rejected]) is null
                ? new(
                    "Kafka",
                    true,
                    $"answers, and has {string.Join(", ", [.. topics, Topics.Alerts, Topics.Rejected])}"
                )
            : new(
                "Kafka",
                true,
                $"answers, and has {string.Join(", ", topics)}; create {Topics.Alerts} and {Topics.Rejected} too, unless the brokers make topics on first use"
            );
    }
}
