using System.CommandLine;
using System.Runtime.InteropServices;
using EsosStream.Formats;
using EsosStream.Formats.Accounts;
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
    private static readonly Option<string> Token = new("--token")
    {
        Description = "The service's write or send token, or ESOS_WRITE_TOKEN.",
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

    private static readonly Option<bool> Replace = new("--replace")
    {
        Description = "Take back what earlier imports of this file said, and it no longer does. Try it with --dry-run.",
    };

    private static readonly Option<string> ImportName = new("--as")
    {
        Description = "The name by which the service remembers this import. [default: the file's full path]",
        HelpName = "NAME",
    };

    public ImportCommand()
        : base("import", "Load history from files into a running service. Importing twice changes nothing.")
    {
        this.AddOptions(ServiceClient.UrlOption, Token, DryRun, OutputFile, Replace, ImportName);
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

        bool replaces = parsed.GetValue(Replace);
        if (
            replaces
            && (paths.Length > 1 || output is not null || (paths is ["-"] && parsed.GetValue(ImportName) is null))
        )
        {
            throw new InputException("--replace takes one file, and no --output. For standard input it needs --as.");
        }

        bool sends = !parsed.GetValue(DryRun) && output is null;
        using var service = ServiceClient.Of(parsed, Token, "ESOS_WRITE_TOKEN");

        // Only a run that sends nothing, and names no service, may do without a design.
        FleetCatalog? catalog = InputOptions.Catalog(parsed)
            ?? await FleetsAsync(
                service,
                needed: sends || replaces || parsed.Text(ServiceClient.UrlOption) is not null,
                cancellation
            );
        using var spool = new EventSpool();
        Dictionary<string, string> names = [];
        string NameOf(string path) =>
            CollectionsMarshal.GetValueRefOrAddDefault(names, path, out _) ??= parsed.GetValue(ImportName)
                ?? Shortened(Path.GetFullPath(path));
        Account account = EventFiles.Stream(
            paths,
            catalog,
            InputOptions.Settings(parsed),
            DateTimeOffset.UtcNow,
            (path, e) => spool.Add(NameOf(path), e),
            cancellation
        );
        AccountTable.Show(account);
        string ignored = account.Ignored > 0 ? $", {account.Ignored} of them ignored" : "";
        Console.WriteLine($"Read {account.Records} records{ignored}: {spool.Describe()}.");

        var sender = new EventSender(service) { Rejected = account.Rejected };
        if (replaces)
        {
            RequireWhole(spool, account.Rejected > 0 && !InputOptions.SkipsRejected(parsed));
            await ReplaceAsync(
                spool,
                names.Values.Single(),
                new(catalog!),
                service,
                sends ? sender : null,
                cancellation
            );
        }
        else if (sends)
        {
            await sender.SendAsync(spool, cancellation);
        }
        else if (parsed.GetValue(DryRun))
        {
            Preview(spool, account.Rejected);
        }
        else
        {
            await spool.SaveAsync(output!, cancellation);
            Console.WriteLine($"{spool.Count} written, {account.Rejected} rejected. Nothing was sent.");
        }

        if (sender.Rejected > 0 && !InputOptions.SkipsRejected(parsed))
        {
            string others = sends ? "; the others are stored, and will count as repeated" : "";
            throw new InputException($"Some records were rejected. Mend them and run the import again{others}.");
        }

        return Cli.Done;
    }

    private static string Shortened(string path) => path[Math.Max(0, path.Length - Limits.NameLength)..];

    // Whatever the file fails to say would be taken back.
    private static void RequireWhole(EventSpool spool, bool hasRejections)
    {
        string? why = (hasRejections, spool) switch
        {
            (true, _) => "the rejected records would count as gone; mend them, or give --skip-rejected",
            (_, { Count: 0 }) => "the file has no events, so everything would be taken back",
            (_, { Samples: > 0 }) => "samples cannot be taken back; retract the events that they gave",
            _ => null,
        };
        if (why is not null)
        {
            throw new InputException($"Nothing was replaced: {why}.");
        }
    }

    /// <param name="sender">Null for a dry run.</param>
    private static async Task ReplaceAsync(
        EventSpool file,
        string name,
        ImportChanges changes,
        ServiceClient service,
        EventSender? sender,
        CancellationToken cancellation
    )
    {
        List<byte[]> imported = await service.GetImportedAsync(name, cancellation);
        if (imported.Count == 0)
        {
            await Console.Error.WriteLineAsync(
                $"note: the service remembers no import named {Names.Printable(name, Limits.NameLength)}, "
                    + "so nothing is taken back. If the file had another path, give that with --as."
            );
        }

        imported.ForEach(body => changes.AddEarlier(body, stands: false));
        changes.Compare(file);
        changes.Show(listsAll: sender is null);
        if (sender is null)
        {
            Console.WriteLine("Nothing was sent.");
            return;
        }

        using var spool = new EventSpool();
        foreach (FleetEvent e in changes.Sent)
        {
            spool.Add(name, e);
        }

        await sender.SendAsync(spool, cancellation);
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
}
