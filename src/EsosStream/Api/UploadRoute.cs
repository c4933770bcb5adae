using System.Threading.RateLimiting;
using EsosStream.Commands.Import;
using EsosStream.Engine;
using EsosStream.Formats.Accounts;
using EsosStream.Formats.Files;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Events;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Sources;

namespace EsosStream.Api;

/// <summary>An event as it was read from an upload.</summary>
/// <param name="Type">What happened.</param>
/// <param name="Time">When it happened.</param>
/// <param name="Until">When its outage ended.</param>
/// <param name="Retracted">Whether it takes an event back.</param>
internal sealed record UploadedEvent(
    string Fleet,
    string System,
    EventType Type,
    string? Component,
    DateTime Time,
    DateTime? Until,
    bool Retracted
)
{
    public static UploadedEvent Of(FleetEvent e) =>
        new(
            e.Fleet.Name,
            e.System,
            e.Event.Type,
            e.Event.Subject.NameIn(e.Fleet) is { } name and not "*" ? name : null,
            e.Event.Time.ToUtc(),
            e.Event.Until?.ToUtc(),
            e.Event.Retracted
        );
}

/// <summary>How a file was read, and unless that was only a preview, what came of storing it.</summary>
/// <param name="Records">How many records were read.</param>
/// <param name="Summary">What they became, in a sentence.</param>
/// <param name="Notes">What was assumed, for the user to check.</param>
/// <param name="Rejected">How many records could not be read.</param>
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

    /// <summary>The fleets that its events are of. A row that names a fleet goes there, whichever was asked for.</summary>
    public required IReadOnlyList<string> Fleets { get; init; }

    /// <summary>Set if it replaces an upload, or brings back events that an earlier one took back.</summary>
    public UploadChanges? Changes { get; init; }

    /// <summary>How many events were new. Null in a preview.</summary>
    public long? Stored { get; init; }

    /// <summary>How many were stored already. Null in a preview.</summary>
    public long? Repeated { get; init; }
}

/// <summary>Uploads: files that are read as <c>esos import</c> reads them, and that can be replaced or undone.</summary>
internal sealed class UploadRoute(Worker worker, EventsRoute events, RequestLimits limits, TimeProvider clock)
{
    private const int MostEvents = 1_000_000;

    public static void Map(IEndpointRouteBuilder api)
    {
        RouteGroupBuilder routes = api.MapGroup("").WithTags("Events");
        routes
            .MapPost(
                "/uploads",
                (
                    UploadRoute route,
                    HttpContext context,
                    string? file,
                    string? fleet,
                    string? sheet,
                    string? timeFormat,
                    long? replace,
                    bool? preview,
                    string? by,
                    string? note
                ) =>
                    route.TakeAsync(
                        context,
                        CheckedName(file),
                        new()
                        {
                            Fleet = string.IsNullOrEmpty(fleet) ? null : fleet,
                            Sheets = string.IsNullOrEmpty(sheet) ? [] : [sheet],
                            TimeFormat = string.IsNullOrEmpty(timeFormat) ? null : timeFormat,
                        },
                        replace,
                        preview is true ? null : Signature.Of(context, by, note)
                    )
            )
            .WithName("upload")
            .WithSummary("Takes a spreadsheet or a log as the body, or with preview=true says how it would be read");
        routes
            .MapDelete(
                "/uploads/{upload:long}",
                (UploadRoute route, HttpContext context, long upload, bool? preview, string? by, string? note) =>
                    route.UndoAsync(
                        upload,
                        preview is true ? null : Signature.Of(context, by, note),
                        context.RequestAborted
                    )
            )
            .WithName("undoUpload")
            .WithSummary("Takes back the events of an upload, but for those that another upload has too");
        routes
            .MapGet("/fleets/{fleet}/uploads", ListAsync)
            .WithName("listUploads")
            .WithSummary("The uploads that have not been replaced or undone, newest first");
    }

    private static Task<Page<Upload>> ListAsync(
        string fleet,
        [AsParameters] Paging page,
        Worker worker,
        CancellationToken cancellation
    )
    {
        string known = FleetRoutes.Find(worker, fleet).Fleet.Name;
        long? before = page.Position();
        return worker.Database.ReadAsync(
            snapshot => UploadTable.ListAsync(snapshot, known, before, page.Size()),
            cancellation
        );
    }

    private static string CheckedName(string? file) =>
        Names.Fault(file) is null
        && file is { Length: <= 80 } and not ("." or "..")
        && !file.AsSpan().ContainsAny('/', '\\')
            ? file
            : throw new InputException("file must be the file's name, without a folder, of at most 80 characters.");

    /// <param name="signature">Null for a preview.</param>
    private async Task<UploadReceipt> TakeAsync(
        HttpContext context,
        string file,
        InputSettings settings,
        long? replaced,
        Signature? signature
    )
    {
        CancellationToken cancellation = context.RequestAborted;
        using var body = new RequestBody();
        await body.ReadAsync(context.Request, limits, cancellation);
        using RateLimitLease turn = await limits.Uploading.AcquireAsync(1, cancellation);
        using var spool = new EventSpool();
        UploadReceipt receipt = await Task.Run(
            () => Read(body.Bytes, file, settings, spool, cancellation),
            cancellation
        );
        using var store = new UploadStore(worker, events, spool, replaced);
        await store.CompareAsync(cancellation);
        receipt = receipt with { Changes = store.Changes };
        if (signature is null)
        {
            return receipt;
        }

        string instead = replaced is null ? "" : $", in place of the earlier {store.WithdrawnFile}";
        List<EventsReceipt> parts = await store.StoreAsync(
            file,
            ActionOf(ActionKind.Uploaded, $"{file}: {receipt.Summary}{instead}", signature)
        );
        string[] refused = [.. parts.SelectMany(part => part.Rejected, (_, line) => line.Reason)];
        return receipt with
        {
            Stored = parts.Sum(part => part.Stored),
            Repeated = parts.Sum(part => part.Repeated),
            Rejected = receipt.Rejected + refused.Length,
            Rejections = [.. receipt.Rejections.Concat(refused).Take(Account.Kept)],
        };
    }

    /// <param name="signature">Null for a preview.</param>
    private async Task<UploadChanges> UndoAsync(long upload, Signature? signature, CancellationToken cancellation)
    {
        using RateLimitLease turn = await limits.Uploading.AcquireAsync(1, cancellation);
        using var nothing = new EventSpool();
        using var store = new UploadStore(worker, events, nothing, upload);
        await store.CompareAsync(cancellation);
        if (signature is not null)
        {
            string file = store.WithdrawnFile!;
            await store.StoreAsync(file, ActionOf(ActionKind.Retracted, $"The upload of {file}", signature));
        }

        return store.Changes!;
    }

    private UserAction ActionOf(ActionKind kind, string subject, Signature signature) =>
        new(
            Id: 0,
            clock.GetUtcNow().UtcDateTime,
            signature.By,
            kind,
            Fleet: null,
            System: null,
            subject,
            signature.Note
        );

    // Mappings may go by a file's name, so it keeps that, in a folder of its own which no message shows.
    private UploadReceipt Read(
        ReadOnlyMemory<byte> bytes,
        string file,
        InputSettings settings,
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
                settings,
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
                [.. spool.First.Where(e => !e.Event.IsOwnEnd).Select(UploadedEvent.Of)]
            )
            {
                Account = account,
                Fleets = [.. spool.Fleets.Distinct()],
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
