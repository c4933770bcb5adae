using System.Threading.RateLimiting;
using EsosStream.Commands.Import;
using EsosStream.Engine;
using EsosStream.Engine.Ingest;
using EsosStream.Formats.Accounts;
using EsosStream.Formats.Files;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Events;
using EsosStream.Storage.Alerts;

namespace EsosStream.Api;

internal sealed record UploadedEvent(
    string Fleet,
    string System,
    EventType Type,
    string? Component,
    DateTime Time,
    DateTime? Until,
    bool Retracted
);

/// <summary>How a file was read, and unless that was only a preview, what came of storing it.</summary>
/// <param name="Rejections">The first few, each with its row, column and cause.</param>
/// <param name="First">Its first events.</param>
internal sealed record UploadReceipt(
    long Records,
    string Summary,
    IReadOnlyList<string> Notes,
    long Rejected,
    IReadOnlyList<string> Rejections,
    IReadOnlyList<UploadedEvent> First
)
{
    /// <summary>What the file's records became, the values that they had, and what is implausible.</summary>
    public required Account Account { get; init; }

    public long? Stored { get; init; }

    public long? Repeated { get; init; }
}

/// <summary>POST /api/v1/uploads: reads a file as <c>esos import</c> does.</summary>
internal sealed class UploadRoute(Worker worker, EventsRoute events, RequestLimits limits, TimeProvider clock)
{
    private const int MostEvents = 1_000_000;

    public static void Map(IEndpointRouteBuilder api) =>
        api.MapPost(
                "/uploads",
                (
                    UploadRoute route,
                    HttpContext context,
                    string? file,
                    string? fleet,
                    bool? preview,
                    string? by,
                    string? note
                ) => route.TakeAsync(context, CheckedName(file), fleet, preview is true ? null : Signature.Of(by, note))
            )
            .WithName("upload")
            .WithTags("Events")
            .WithSummary("Takes a spreadsheet or a log as the body, or with preview=true says how it would be read");

    private static string CheckedName(string? file) =>
        Names.Fault(file) is null
        && file is { Length: <= 80 } and not ("." or "..")
        && !file.AsSpan().ContainsAny('/', '\\')
            ? file
            : throw new InputException("file must be the file's name, without a folder, of at most 80 characters.");

    private static UploadedEvent Shown(FleetEvent e) =>
        new(
            e.Fleet.Name,
            e.System,
            e.Event.Type,
            e.Event.Subject.Component is { } index ? e.Fleet.Components[index] : null,
            e.Event.Time.ToUtc(),
            e.Event.Until?.ToUtc(),
            e.Event.Retracted
        );

    /// <param name="signature">Null for a preview.</param>
    private async Task<UploadReceipt> TakeAsync(HttpContext context, string file, string? fleet, Signature? signature)
    {
        CancellationToken cancellation = context.RequestAborted;
        using var body = new RequestBody();
        await body.ReadAsync(context.Request, limits, cancellation);
        using RateLimitLease turn = await limits.Scanning.AcquireAsync(1, cancellation);
        using var spool = new EventSpool();
        UploadReceipt receipt = await Task.Run(
            () => Read(body.Bytes, file, string.IsNullOrEmpty(fleet) ? null : fleet, spool, cancellation),
            cancellation
        );
        return signature is null ? receipt : await StoreAsync(spool, file, receipt, signature);
    }

    /// <summary>
    /// Goes on if the sender leaves. In case the service stops, each part is stored with a log of how far it has come.
    /// </summary>
    private async Task<UploadReceipt> StoreAsync(
        EventSpool spool,
        string file,
        UploadReceipt receipt,
        Signature signature
    )
    {
        DateTimeOffset now = clock.GetUtcNow();
        var action = new UserAction(
            await worker.Database.ReadAsync(ActionTable.ReserveIdAsync, CancellationToken.None),
            now.UtcDateTime,
            signature.By,
            ActionKind.Uploaded,
            EventActions.Only(spool.Fleets),
            System: null,
            $"{file}: {receipt.Summary}",
            signature.Note
        );
        receipt = receipt with { Stored = 0, Repeated = 0 };
        long sent = 0;
        foreach ((string? import, ReadOnlyMemory<byte> lines) in spool.Chunks().DefaultIfEmpty())
        {
            sent += lines.Span.Count((byte)'\n');
            string unfinished =
                $"{file}: unfinished, with {sent} of {spool.Count} stored. If that stays, upload it again";
            var batch = new IngestBatch
            {
                Import = import is null ? null : (import, lines),
                Action = sent < spool.Count ? action with { Subject = unfinished } : action,
            };
            EventsReceipt part = await events.StoreAsync(
                lines,
                new(now),
                batch,
                signature: null,
                CancellationToken.None
            );
            receipt = receipt with
            {
                Stored = receipt.Stored + part.Stored,
                Repeated = receipt.Repeated + part.Repeated,
                Rejected = receipt.Rejected + part.Rejected.Count,
                Rejections =
                [
                    .. receipt.Rejections.Concat(part.Rejected.Select(line => line.Reason)).Take(Account.Kept),
                ],
            };
        }

        return receipt;
    }

    // Mappings may go by a file's name, so it keeps that, in a folder of its own which no message shows.
    private UploadReceipt Read(
        ReadOnlyMemory<byte> bytes,
        string file,
        string? fleet,
        EventSpool spool,
        CancellationToken cancellation
    )
    {
        if (bytes.Span is [0x1f, 0x8b, ..])
        {
            throw new InputException("Unpack the file first, or load it with esos import.");
        }

        DirectoryInfo folder = Directory.CreateTempSubdirectory("esos-upload-");
        string Shortened(string message) =>
            message.Replace(folder.FullName + Path.DirectorySeparatorChar, "", StringComparison.Ordinal);
        void Take(string path, FleetEvent e) =>
            spool.Add(
                file,
                spool.Count < MostEvents
                    ? e
                    : throw new InputException($"An upload may have {MostEvents:N0} events. Load it with esos import.")
            );
        try
        {
            string path = Path.Join(folder.FullName, file);
            File.WriteAllBytes(path, bytes.Span);
            Account account = EventFiles.Stream(
                [path],
                worker.Catalog,
                new() { Fleet = fleet },
                clock.GetUtcNow(),
                Take,
                cancellation
            );
            account = account with
            {
                Source = file,
                Notes = [.. account.Notes.Select(Shortened)],
                Warnings = [.. account.Warnings.Select(Shortened)],
                Rejections = [.. account.Rejections.Select(Shortened)],
            };
            return new(
                account.Records,
                spool.Describe(),
                [.. account.Notes, .. account.Warnings],
                account.Rejected,
                account.Rejections,
                [.. spool.First.Where(e => !e.Event.IsOwnEnd).Select(Shown)]
            )
            {
                Account = account,
            };
        }
        catch (InputException wrong)
        {
            throw new InputException(Shortened(wrong.Message), wrong);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
