using System.CommandLine;
using System.Text.Json;
using EsosStream.Formats;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Messaging;
using EsosStream.Monitoring;
using EsosStream.Storage;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Ingest;
using EsosStream.Storage.Rejections;

namespace EsosStream.Commands.Upkeep;

internal sealed class RejectedCommand : Command
{
    private const int ShownBytes = 200;

    private readonly Option<string> format = new Option<string>("--format")
    {
        Description = "json gives JSON Lines, with whole payloads.",
        DefaultValueFactory = _ => "text",
    }.AcceptOnlyFromAmong("text", "json");

    public RejectedCommand()
        : base("rejected", "See the events that were rejected, or take them in after all.")
    {
        Command list = new("list", "Show the rejected events, newest first.")
        {
            format,
            new Option<string>(ConnectionOptions.Fleets.Name) { Hidden = true },
        };
        Command retry = new("retry", "Read them again under the corrected fleet file, once the service runs with it.")
        {
            ConnectionOptions.Fleets,
        };
        foreach (Option option in StoredData.Options)
        {
            list.Add(option);
            retry.Add(option);
        }

        list.SetAction(
            (parsed, cancellation) =>
                StoredData.UseAsync(
                    parsed,
                    database => ListAsync(database, parsed.GetValue(format) == "json", cancellation),
                    cancellation
                )
        );
        retry.SetAction(
            (parsed, cancellation) =>
            {
                FleetCatalog catalog = FleetFile.Load(parsed.Required(ConnectionOptions.Fleets));
                return StoredData.UseAsync(
                    parsed,
                    database => RetryAsync(database, catalog, cancellation),
                    cancellation
                );
            }
        );
        Add(list);
        Add(retry);
    }

    private static async Task<int> ListAsync(Database database, bool json, CancellationToken cancellation)
    {
        long count = 0;
        await foreach (List<RejectedEvent> page in RejectedStore.AllAsync(database, cancellation))
        {
            foreach (
                RejectedReport report in page.Select(e =>
                    RejectedReport.Of(e, e.Payload.Length, json ? Limits.MessageBytes : ShownBytes)
                )
            )
            {
                count++;
                Console.WriteLine(
                    json
                        ? JsonSerializer.Serialize(report, Json.Options)
                        : $"{report.Time:yyyy-MM-dd HH:mm:ss}Z {report.Origin}: {report.Reason}\n  {Names.Printable(report.Payload, ShownBytes)}{(report.Truncated ? $"... ({report.Bytes:N0} bytes)" : "")}"
                );
            }
        }

        await Console.Error.WriteLineAsync($"{count:N0} rejected.");
        return Cli.Done;
    }

    private static async Task<int> RetryAsync(Database database, FleetCatalog catalog, CancellationToken cancellation)
    {
        var store = new FleetStore(database, catalog.Fleets);
        try
        {
            await store.CheckAsync(cancellation);
        }
        catch (FleetFileMismatchException mismatch)
        {
            throw new InputException(
                "The service has not been started with this fleet file. Restart `esos serve` with it, and then retry.",
                mismatch
            );
        }

        var ingestor = new Ingestor(store, TimeProvider.System);
        var intake = new Intake(catalog);
        long taken = 0,
            stored = 0,
            standing = 0;
        await foreach (List<RejectedEvent> page in RejectedStore.AllAsync(database, cancellation))
        {
            var batch = new IngestBatch();
            List<RejectedEvent> again = [];
            foreach (RejectedEvent e in page)
            {
                if (
                    intake.Read(
                        e.Payload,
                        new(DateTimeOffset.UtcNow) { Topic = e.Topic, DefaultFleet = e.Fleet },
                        batch,
                        e,
                        origin => origin.Origin
                    )
                    is [var first, ..]
                )
                {
                    again.Add(e with { Reason = first.Reason });
                }
            }

            // They are on record already. One leaves the record only after its events are durable.
            batch.ForgetRejected();
            stored += (await ingestor.StoreAsync(batch, cancellation)).Stored;
            await RejectedStore.SettleAsync(
                database,
                [.. page.Select(e => e.Id).Except(again.Select(e => e.Id))],
                again,
                cancellation
            );
            (taken, standing) = (taken + page.Count - again.Count, standing + again.Count);
        }

        Console.WriteLine($"{taken:N0} taken in, with {stored:N0} new events; {standing:N0} still rejected.");
        return Cli.Done;
    }
}
