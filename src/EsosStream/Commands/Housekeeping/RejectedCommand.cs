using System.CommandLine;
using System.Text.Json;
using EsosStream.Api;
using EsosStream.Engine.Fleets;
using EsosStream.Engine.Housekeeping;
using EsosStream.Formats;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Messaging.Schemas;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Feeds;
using EsosStream.Storage;

namespace EsosStream.Commands.Housekeeping;

internal sealed class RejectedCommand : Command
{
    private const int ShownBytes = 200;

    private readonly Option<string> format = new Option<string>("--format")
    {
        Description = "json gives JSON Lines, with whole payloads.",
        DefaultValueFactory = _ => "text",
    }.AcceptOnlyFromAmong("text", "json");

    private readonly Argument<long[]> ids = new("ID")
    {
        Description = "The numbers that `esos rejected list` shows.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<string> by = new("--by")
    {
        Description = "Who does it. Default: your user name.",
        HelpName = "NAME",
    };
    private readonly Option<string> note = new("--note")
    {
        Description = "The reason, for the list of actions.",
        HelpName = "TEXT",
    };

    public RejectedCommand()
        : base("rejected", "See the events that were rejected, take them in after all, or dismiss them.")
    {
        Command list = new("list", "Show the rejected events, newest first.")
        {
            format,
            new Option<string>(ConnectionOptions.Fleets.Name) { Hidden = true },
        };
        Command retry = new("retry", "Read them again under the corrected fleet file, once the service runs with it.")
        {
            ConnectionOptions.Fleets,
            ConnectionOptions.Registry,
            ConnectionOptions.RegistryOption,
        };
        Command dismiss = new("dismiss", "Stop rejected events from marking their systems.") { ids, by, note };
        foreach (Option option in StoredData.Options)
        {
            list.Add(option);
            retry.Add(option);
            dismiss.Add(option);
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
                FleetCatalog catalog = FleetFiles.Load(parsed.Required(ConnectionOptions.Fleets));
                return StoredData.UseAsync(
                    parsed,
                    database =>
                        RetryAsync(new(database, catalog), ConnectionOptions.ReadRegistry(parsed), cancellation),
                    cancellation
                );
            }
        );
        dismiss.SetAction(
            (parsed, cancellation) =>
            {
                var signature = Signature.Of(parsed.GetValue(by) ?? Environment.UserName, parsed.GetValue(note));
                return StoredData.UseAsync(
                    parsed,
                    database =>
                        DismissAsync(database, [.. parsed.GetRequiredValue(ids).Distinct()], signature, cancellation),
                    cancellation
                );
            }
        );
        Add(list);
        Add(retry);
        Add(dismiss);
    }

    private static async Task<int> DismissAsync(
        Database database,
        long[] ids,
        Signature signature,
        CancellationToken cancellation
    )
    {
        int dismissed = await Rejections.DismissAsync(
            database,
            ids,
            marked: null,
            signature.By,
            signature.Note,
            cancellation
        );
        Console.WriteLine(
            $"{dismissed:N0} dismissed{(dismissed < ids.Length ? $"; {ids.Length - dismissed:N0} marked no system" : "")}."
        );
        return dismissed > 0 ? Cli.Done : Cli.Failed;
    }

    private static async Task<int> ListAsync(Database database, bool json, CancellationToken cancellation)
    {
        long count = 0;
        await foreach (List<RejectedEvent> page in Rejections.PagesAsync(database, cancellation))
        {
            page.ForEach(e => Console.WriteLine(json ? AsJson(e) : AsText(e)));
            count += page.Count;
        }

        await Console.Error.WriteLineAsync($"{count:N0} rejected.");
        return Cli.Done;
    }

    private static string AsJson(RejectedEvent e) =>
        JsonSerializer.Serialize(RejectedReport.Of(e, e.Payload.Length, Limits.MessageBytes), Json.Options);

    private static string AsText(RejectedEvent e)
    {
        var report = RejectedReport.Of(e, e.Payload.Length, ShownBytes);
        string rest = report.Truncated ? $"... ({report.Bytes:N0} bytes)" : "";
        return $"{report.Time:yyyy-MM-dd HH:mm:ss}Z {report.Origin}: {report.Reason} (id {e.Id})\n"
            + $"  {Names.Printable(report.Payload, ShownBytes)}{rest}";
    }

    private static async Task<int> RetryAsync(
        FleetStore store,
        RegistrySettings? registry,
        CancellationToken cancellation
    )
    {
        RetryResult result = await Rejections.RetryAsync(store, registry, cancellation);
        Console.WriteLine(
            $"{result.Taken:N0} taken in, with {result.Stored:N0} new events; {result.StillRejected:N0} still rejected."
        );
        return Cli.Done;
    }
}
