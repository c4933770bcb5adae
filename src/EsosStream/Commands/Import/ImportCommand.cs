using System.CommandLine;
using System.Text;
using EsosStream.Formats.Files;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Messages;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Events;
using EsosStream.Output;

namespace EsosStream.Commands.Import;

/// <summary><c>esos import</c>: reads files here, and posts their events to a running service.</summary>
internal sealed class ImportCommand : Command
{
    private const string UsualUrl = "http://127.0.0.1:8080";

    private static readonly Option<string> Url = new("--url")
    {
        Description = $"The running service, or ESOS_URL. [default: {UsualUrl}]",
        HelpName = "URL",
    };
    private static readonly Option<string> Token = new("--token")
    {
        Description = "The service's write token, or ESOS_WRITE_TOKEN.",
        HelpName = "TOKEN",
    };
    private static readonly Option<bool> DryRun = new("--dry-run")
    {
        Description = "Show how the files would be read, and send nothing.",
    };
    private static readonly Option<string> OutputFile = new("--output")
    {
        Description = "Write the events to a new JSON Lines file, and send nothing.",
        HelpName = "FILE",
    };

    public ImportCommand()
        : base("import", "Load history from files into a running service. Importing twice changes nothing.")
    {
        this.AddOptions(Url, Token, DryRun, OutputFile);
        InputOptions.AddTo(this, infersDesign: false);
        SetAction((parsed, cancellation) => Task.Run(() => RunAsync(parsed, cancellation), cancellation));
    }

    private static async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        string[] paths = InputOptions.Paths(parsed);
        string? output = parsed.GetValue(OutputFile);
        if (output is not null && (output.Length == 0 || Path.Exists(output)))
        {
            throw new InputException($"--output {Names.Quote(output)} must name a file that does not exist yet.");
        }

        bool sends = !parsed.GetValue(DryRun) && output is null;
        string? token = parsed.GetValue(Token) ?? Environment.GetEnvironmentVariable("ESOS_WRITE_TOKEN");
        using var service = new ServiceClient(
            parsed.Text(Url) ?? UsualUrl,
            string.IsNullOrWhiteSpace(token) ? null : token.Trim()
        );

        // Only a run that sends nothing, and names no service, may do without a design.
        FleetCatalog? catalog = InputOptions.Catalog(parsed)
            ?? await FleetsAsync(service, needed: sends || parsed.Text(Url) is not null, cancellation);
        using var spool = new EventSpool();
        ReadReport report = EventFiles.Stream(
            paths,
            catalog,
            InputOptions.Settings(parsed),
            DateTimeOffset.UtcNow,
            spool.Add,
            cancellation
        );
        InputLogs.Show(report);
        string ignored = report.Ignored > 0 ? $", {report.Ignored} of them ignored" : "";
        Console.WriteLine($"Read {report.Records} records{ignored}: {spool.Describe()}.");

        long rejected = report.Rejected;
        if (sends)
        {
            (long stored, long repeated, long refused) = await LongRun.WatchAsync("Sending events", progress =>
                SendAsync(spool, service, progress, cancellation).GetAwaiter().GetResult()
            );
            rejected += refused;
            Console.WriteLine($"{stored} stored, {repeated} repeated, {rejected} rejected.");
        }
        else if (parsed.GetValue(DryRun))
        {
            Preview(spool, rejected);
        }
        else
        {
            await using var file = new FileStream(output!, FileMode.CreateNew);
            foreach (ReadOnlyMemory<byte> chunk in spool.Chunks())
            {
                await file.WriteAsync(chunk, cancellation);
            }

            Console.WriteLine($"{spool.Count} written, {rejected} rejected. Nothing was sent.");
        }

        if (rejected > 0 && !InputOptions.SkipsRejected(parsed))
        {
            string others = sends ? "; the others are stored, and will count as repeated" : "";
            throw new InputException($"Some records were rejected. Mend them and run the import again{others}.");
        }

        return Cli.Done;
    }

    private static void Preview(EventSpool spool, long rejected)
    {
        foreach (FleetEvent e in spool.First)
        {
            Console.WriteLine(EventWriter.ToJson(e));
        }

        long unshown = spool.Count - spool.First.Count;
        string more = unshown > 0 ? $"... and {unshown} more. " : "";
        Console.WriteLine($"{more}{rejected} rejected. Nothing was sent.");
    }

    private static async Task<FleetCatalog?> FleetsAsync(
        ServiceClient service,
        bool needed,
        CancellationToken cancellation
    )
    {
        try
        {
            return await service.GetFleetsAsync(cancellation);
        }
        catch (FailureException) when (!needed)
        {
            await Console.Error.WriteLineAsync(
                "note: no service gave its fleets and there is no --fleets, so any component is accepted, "
                    + "and only the flags say how to read."
            );
            return null;
        }
    }

    private static async Task<(long Stored, long Repeated, long Rejected)> SendAsync(
        EventSpool spool,
        ServiceClient service,
        Action<double> progress,
        CancellationToken cancellation
    )
    {
        long stored = 0;
        long repeated = 0;
        long rejected = 0;
        long unmatched = 0;
        foreach (ReadOnlyMemory<byte> chunk in spool.Chunks())
        {
            Receipt receipt = await service.PostAsync(chunk, cancellation);
            string[] lines = receipt.Rejected.Count > 0 ? Encoding.UTF8.GetString(chunk.Span).Split('\n') : [];
            foreach (RefusedEvent refused in receipt.Rejected)
            {
                if (++rejected <= ReadReport.Kept)
                {
                    await Console.Error.WriteLineAsync(
                        $"rejected by the service: {Names.Printable(refused.Reason, 500)}: "
                            + $"{lines.ElementAtOrDefault(refused.Index)}"
                    );
                }
            }

            stored += receipt.Stored;
            repeated += receipt.Repeated;
            unmatched += receipt.Unmatched;
            progress((double)chunk.Span.Count((byte)'\n') / spool.Count);
        }

        if (unmatched > 0)
        {
            await Console.Error.WriteLineAsync(
                $"note: retractions that match no stored event, and are kept in case it still comes: {unmatched:N0}."
            );
        }

        return (stored, repeated, rejected);
    }
}
